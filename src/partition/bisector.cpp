#include "partition/bisector.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>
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

/// Counts the vertices in bins along a direction, and the links that each plane between bins cuts.
Bisector::Plane Bisector::best_plane(Patch patch, Share share, const Direction& direction) {
  const int n = count_of(patch.vertices);
  const int bins =
      std::min(static_cast<int>(5 * (dimension_ == 2 ? std::sqrt(n) : std::cbrt(n))), 16384);
  float low = std::numeric_limits<float>::max();
  float high = -low;
  for (int v = 0; v < n; ++v) {
    const std::array<float, 3>& x = patch.vertices[v].x;
    heights_[v] = direction[0] * x[0] + direction[1] * x[1] + direction[2] * x[2];
    low = std::min(low, heights_[v]);
    high = std::max(high, heights_[v]);
  }
  const float density = high - low > 1e-20F ? (static_cast<float>(bins) - 0.5F) / (high - low) : 0;
  vertices_in_bin_.assign(bins, 0);
  cut_change_at_bin_.assign(bins, 0);
  for (int v = 0; v < n; ++v)
    ++vertices_in_bin_[bins_[v] = static_cast<std::uint16_t>((heights_[v] - low) * density)];
  for (const Link& link : patch.links) {
    const int change = bins_[link.a] < bins_[link.b] ? 1 : -1;
    cut_change_at_bin_[bins_[link.a]] += change;
    cut_change_at_bin_[bins_[link.b]] -= change;
  }

  Plane best;
  for (int bin = 0, left = 0, cut = 0; bin < bins && left <= share.most; ++bin) {
    left += vertices_in_bin_[bin];
    cut += cut_change_at_bin_[bin];
    if (left < share.least || left > share.most) continue;
    const double lean = static_cast<double>(left - share.wanted) / n;
    const double cost = (cut + 0.5) * (1 + 8 * lean * lean);
    if (cost < best.cost) best = {cost, bin};
  }
  return best;
}

bool Bisector::choose_plane(Patch patch, Share share) {
  // Diagonals shorten cuts a little in 2D. That pays neither for small patches, nor for the first
  // few, which all the others wait for.
  constexpr std::array<Direction, 5> candidates{
      {{0, 0, 1}, {1, 0, 0}, {0, 1, 0}, {1, -1, 0}, {1, 1, 0}}};
  const int n = count_of(patch.vertices);
  const std::span<const Direction> directions =
      dimension_ == 3 ? std::span(candidates).first(3)
                      : std::span(candidates).subspan(1, n < 100 || n > 100'000 ? 2 : 4);

  make_room(heights_, n);
  make_room(bins_, n);
  Plane best;
  for (const Direction& direction : directions) {
    const Plane plane = best_plane(patch, share, direction);
    if (plane.cost >= best.cost) continue;
    best = plane;
    for (int v = 0; v < n; ++v) sides_[v] = bins_[v] > plane.last_bin ? 1 : 0;
  }
  return best.last_bin >= 0;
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
  // The left part closes up in place, while the rest waits in the spare arrays.
  const auto right_size = std::count(sides_.begin(), sides_.begin() + count_of(patch.vertices), 1);
  make_room(spare_vertices_, right_size);
  std::array<int, 2> vertices{};
  const std::array<Vertex*, 2> vertex_lists{patch.vertices.data(), spare_vertices_.data()};
  for (int v = 0; v < count_of(patch.vertices); ++v) {
    numbers_[v] = vertices[sides_[v]]++;
    vertex_lists[sides_[v]][numbers_[v]] = patch.vertices[v];
  }
  std::copy_n(spare_vertices_.begin(), vertices[1], patch.vertices.begin() + vertices[0]);

  int left = 0;
  spare_links_.clear();
  spare_links_.reserve(patch.links.size());
  cut_links_.clear();
  for (const Link link : patch.links) {
    const Link renumbered{numbers_[link.a], numbers_[link.b], link.half_face};
    if (sides_[link.a] != sides_[link.b]) {
      cut_links_.push_back(link);
    } else if (sides_[link.a] == 0) {
      patch.links[left++] = renumbered;
    } else {
      spare_links_.push_back(renumbered);
    }
  }
  std::ranges::copy(cut_links_, std::ranges::copy(spare_links_, patch.links.begin() + left).out);
  return {{patch.vertices.first(vertices[0]), patch.links.first(left)},
          {patch.vertices.last(vertices[1]), patch.links.subspan(left, spare_links_.size())}};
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
    std::partition(patch.links.begin(), patch.links.end(),
                   [](const Link& link) { return link.a == link.b; });
    return;
  }
  const Halves halves = split(patch, {n / 2, n / 3, n - n / 3});
  dissect(halves.left);
  dissect(halves.right);
}

}  // namespace fracflow::detail
