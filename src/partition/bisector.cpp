#include "partition/bisector.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>
#include <tuple>
#include <utility>

#include "linalg/vector.hpp"

namespace fracflow::detail {
namespace {

/// The order within a patch this small hardly changes the fill.
constexpr int smallest_patch = 8;

struct Extent {
  std::array<float, 3> low;
  std::array<float, 3> high;
};

Extent extent_of(std::span<const Vertex> vertices) {
  Extent extent{vertices[0].x, vertices[0].x};
  for (const Vertex& vertex : vertices) {
    for (int a = 0; a < 3; ++a) {
      extent.low[a] = std::min(extent.low[a], vertex.x[a]);
      extent.high[a] = std::max(extent.high[a], vertex.x[a]);
    }
  }
  return extent;
}

template <class T>
void make_room(std::vector<T>& scratch, std::size_t size) {
  if (scratch.size() < size) scratch.resize(size);
}

}  // namespace

/// Tries the planes between bins along each axis, by histograms of vertices and of cut links.
bool Bisector::choose_plane(Patch patch, Share share) {
  const int n = count_of(patch.vertices);
  const double across = dimension_ == 2 ? std::sqrt(n) : std::cbrt(n);
  const int bins = std::min(static_cast<int>(5 * across), 16384);
  const Extent extent = extent_of(patch.vertices);
  std::array<float, 3> density{};
  for (int a = 0; a < dimension_; ++a) {
    const float length = extent.high[a] - extent.low[a];
    density[a] = length > 1e-20F ? (static_cast<float>(bins) - 0.5F) / length : 0;
  }

  make_room(bins_, n);
  vertices_in_bin_.assign(dimension_ * bins, 0);
  cut_change_at_bin_.assign(dimension_ * bins, 0);
  for (int v = 0; v < n; ++v) {
    for (int a = 0; a < dimension_; ++a) {
      const int bin =
          a * bins + static_cast<int>((patch.vertices[v].x[a] - extent.low[a]) * density[a]);
      bins_[v][a] = static_cast<std::uint16_t>(bin);
      ++vertices_in_bin_[bin];
    }
  }
  for (const Link& link : patch.links) {
    for (int a = 0; a < dimension_; ++a) {
      ++cut_change_at_bin_[std::min(bins_[link.a][a], bins_[link.b][a])];
      --cut_change_at_bin_[std::max(bins_[link.a][a], bins_[link.b][a])];
    }
  }

  int best = -1;
  double least_cost = std::numeric_limits<double>::max();
  for (int a = 0; a < dimension_; ++a) {
    int left = 0;
    int cut = 0;
    for (int bin = a * bins; bin < (a + 1) * bins && left <= share.most; ++bin) {
      left += vertices_in_bin_[bin];
      cut += cut_change_at_bin_[bin];
      if (left < share.least || left > share.most) continue;
      const double lean = static_cast<double>(left - share.wanted) / n;
      const double cost = (cut + 0.5) * (1 + 8 * lean * lean);
      if (cost < least_cost) std::tie(least_cost, best) = std::pair(cost, bin);
    }
  }
  if (best < 0) return false;
  const int axis = best / bins;
  for (int v = 0; v < n; ++v) sides_[v] = bins_[v][axis] > best ? 1 : 0;
  return true;
}

void Bisector::choose_median(Patch patch, int wanted) {
  const Extent extent = extent_of(patch.vertices);
  int axis = 0;
  for (int a = 1; a < dimension_; ++a) {
    if (extent.high[a] - extent.low[a] > extent.high[axis] - extent.low[axis]) axis = a;
  }
  const std::span<int> order(numbers_.data(), patch.vertices.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::nth_element(order, order.begin() + wanted, {},
                           [&](int v) { return std::pair(patch.vertices[v].x[axis], v); });
  for (int k = 0; k < count_of(order); ++k) sides_[order[k]] = k < wanted ? 0 : 1;
}

/// Moves the vertices that have most of their neighbours on the other side. Those of one side may
/// move together: a link between two of them only stays uncut.
void Bisector::smooth(Patch patch, Share share) {
  const int n = count_of(patch.vertices);
  int left = static_cast<int>(std::count(sides_.begin(), sides_.begin() + n, 0));
  std::vector<int>& gains = numbers_;
  for (int pass = 0; pass < 4; ++pass) {
    std::fill_n(gains.begin(), n, 0);
    for (const Link& link : patch.links) {
      const int gain = sides_[link.a] != sides_[link.b] ? 1 : link.a != link.b ? -1 : 0;
      gains[link.a] += gain;
      gains[link.b] += gain;
    }
    const int from = pass % 2;
    bool more_to_gain = false;
    for (int v = 0; v < n; ++v) {
      if (gains[v] <= 0) continue;
      more_to_gain = true;
      if (sides_[v] != from || left == (from == 0 ? share.least : share.most)) continue;
      sides_[v] = from == 0 ? 1 : 0;
      left += from == 0 ? -1 : 1;
    }
    if (!more_to_gain) break;
  }
}

Halves Bisector::rearrange(Patch patch) {
  make_room(spare_vertices_, patch.vertices.size());
  make_room(spare_links_, patch.links.size());
  // The left part closes up in place, while the rest waits in the spare arrays.
  std::array<int, 2> vertices{};
  const std::array<Vertex*, 2> vertex_lists{patch.vertices.data(), spare_vertices_.data()};
  for (int v = 0; v < count_of(patch.vertices); ++v) {
    numbers_[v] = vertices[sides_[v]]++;
    vertex_lists[sides_[v]][numbers_[v]] = patch.vertices[v];
  }
  std::copy_n(spare_vertices_.begin(), vertices[1], patch.vertices.begin() + vertices[0]);

  std::array<int, 2> links{};
  const std::array<Link*, 2> link_lists{patch.links.data(), spare_links_.data()};
  int cut = 0;
  for (const Link link : patch.links) {
    const int side = sides_[link.a];
    if (side == sides_[link.b]) {
      link_lists[side][links[side]++] = {numbers_[link.a], numbers_[link.b], link.half_face};
    } else {
      spare_links_[patch.links.size() - ++cut] = link;
    }
  }
  std::copy_n(spare_links_.begin(), links[1], patch.links.begin() + links[0]);
  std::copy_n(spare_links_.begin() + count_of(patch.links) - cut, cut, patch.links.end() - cut);
  return {{patch.vertices.first(vertices[0]), patch.links.first(links[0])},
          {patch.vertices.last(vertices[1]), patch.links.subspan(links[0], links[1])},
          patch.links.last(cut)};
}

Halves Bisector::split(Patch patch, Share share) {
  make_room(sides_, patch.vertices.size());
  make_room(numbers_, patch.vertices.size());
  if (!choose_plane(patch, share)) choose_median(patch, share.wanted);
  smooth(patch, share);
  return rearrange(patch);
}

void Bisector::dissect(Patch patch) {
  const int n = count_of(patch.vertices);
  if (n <= smallest_patch) {
    // An outer face touches one cell, so eliminating it first fills nothing.
    std::ranges::partition(patch.links, [](const Link& link) { return link.a == link.b; });
    return;
  }
  const Halves halves = split(patch, {n / 2, n / 3, n - n / 3});
  dissect(halves.left);
  dissect(halves.right);
}

}  // namespace fracflow::detail
