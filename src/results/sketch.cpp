#include "results/sketch.hpp"

#include <cmath>
#include <iterator>
#include <numeric>
#include <tuple>

#include "mesh/shape.hpp"

namespace fracflow::detail {
namespace {

/// The nodes of a triangle, or of a segment, which has -1 for its third.
using SketchCell = std::array<int, 3>;

/// The cosines of the angles by which a step of coarsening may change a fracture's shape.
struct ShapeTolerance {
  /// The turn of an outline at a node that goes.
  double corner;
  /// The tilt of a triangle.
  double tilt;
};
constexpr ShapeTolerance faithful{0.9995, 0.95};
constexpr ShapeTolerance rough{0.6, 0};

bool is_within(const Point& a, const Point& b, double cosine) {
  return dot(a, b) > cosine * norm(a) * norm(b);
}

/// One fracture, with nodes of its own.
struct SketchedFracture {
  /// In the grid, ascending.
  std::vector<int> nodes;
  std::vector<SketchCell> cells;

  [[nodiscard]] int position_of(int node) const {
    const auto found = std::ranges::lower_bound(nodes, node);
    return found != nodes.end() && *found == node ? static_cast<int>(found - nodes.begin()) : -1;
  }
};

/// `cells` have the grid's nodes.
SketchedFracture sketched_fracture(std::vector<SketchCell> cells) {
  SketchedFracture fracture{{}, std::move(cells)};
  for (const SketchCell& corners : fracture.cells)
    std::ranges::copy_if(corners, std::back_inserter(fracture.nodes), [](int n) { return n >= 0; });
  std::ranges::sort(fracture.nodes);
  fracture.nodes.erase(std::unique(fracture.nodes.begin(), fracture.nodes.end()),
                       fracture.nodes.end());
  fracture.nodes.shrink_to_fit();
  for (SketchCell& corners : fracture.cells) {
    for (int& node : corners) node = fracture.position_of(node);
  }
  return fracture;
}

SketchedFracture sketched_fracture(const Mesh& grid, std::span<const int> grid_cells) {
  std::vector<SketchCell> cells;
  for (const int cell : grid_cells) {
    const std::span<const int> n = nodes_of(grid.cells, grid.shape, cell);
    cells.push_back({n[0], n[1], n.size() > 2 ? n[2] : -1});
    if (n.size() == 4) cells.push_back({n[0], n[2], n[3]});
  }
  return sketched_fracture(std::move(cells));
}

/// Merges pairs of neighbouring nodes, the closest first, which about halves a fracture.
class Halving {
 public:
  Halving(const Mesh& grid, const SketchedFracture& fracture, ShapeTolerance tolerance)
      : grid_(grid), fracture_(fracture), tolerance_(tolerance), nodes_(fracture.nodes.size()) {
    std::vector<std::pair<int, int>> sides;
    for (int p = 0; p < std::ssize(fracture.cells); ++p) {
      const auto [a, b, c] = fracture.cells[p];
      sides.emplace_back(std::minmax(a, b));
      if (c < 0) continue;
      sides.emplace_back(std::minmax(b, c));
      sides.emplace_back(std::minmax(c, a));
      for (const int node : {a, b, c}) nodes_[node].triangles.push_back(p);
    }
    std::ranges::sort(sides);
    for (std::size_t k = 0, end = 0; k < sides.size(); k = end) {
      while (end < sides.size() && sides[end] == sides[k]) ++end;
      const auto [a, b] = sides[k];
      edges_.emplace_back(norm(place(a) - place(b)), a, b);
      if (end - k == 2) continue;
      nodes_[a].along_rim.push_back(b);
      nodes_[b].along_rim.push_back(a);
    }
    std::ranges::sort(edges_);
  }

  /// Stops early when no more than `wanted` cells are left.
  [[nodiscard]] SketchedFracture result(std::ptrdiff_t wanted) && {
    std::ptrdiff_t left = std::ssize(fracture_.cells);
    for (auto [length, from, to] : edges_) {
      if (left <= wanted) break;
      if (nodes_[from].becomes >= 0 || nodes_[to].becomes >= 0) continue;
      if (!may_move(from, to)) {
        std::swap(from, to);
        if (!may_move(from, to)) continue;
      }
      nodes_[from].becomes = nodes_[to].becomes = to;
      left -= nodes_[from].along_rim.empty() ? 2 : 1;
    }
    std::vector<SketchCell> cells;
    for (const SketchCell& corners : fracture_.cells) {
      const auto [a, b, c] = moved(corners);
      if (a != b && b != c && c != a)
        cells.push_back({fracture_.nodes[a], fracture_.nodes[b], c < 0 ? c : fracture_.nodes[c]});
    }
    return sketched_fracture(std::move(cells));
  }

 private:
  struct Node {
    std::vector<int> triangles;
    /// Its neighbours on the outline. All of a trace is outline.
    std::vector<int> along_rim;
    /// Set once it is one of a pair.
    int becomes = -1;
  };

  [[nodiscard]] const Point& place(int node) const { return grid_.nodes[fracture_.nodes[node]]; }
  [[nodiscard]] int moved(int node) const {
    return node < 0 || nodes_[node].becomes < 0 ? node : nodes_[node].becomes;
  }
  [[nodiscard]] SketchCell moved(const SketchCell& p) const {
    return {moved(p[0]), moved(p[1]), moved(p[2])};
  }
  [[nodiscard]] Point normal_of(const SketchCell& p) const {
    return cross(place(p[1]) - place(p[0]), place(p[2]) - place(p[0]));
  }

  [[nodiscard]] bool may_move(int from, int to) const {
    if (const std::vector<int>& rim = nodes_[from].along_rim; !rim.empty()) {
      if (rim.size() != 2 || (rim[0] != to && rim[1] != to) ||
          !is_within(place(from) - place(moved(rim[0])), place(moved(rim[1])) - place(from),
                     tolerance_.corner))
        return false;
    }
    return std::ranges::all_of(nodes_[from].triangles, [&](int triangle) {
      const SketchCell before = moved(fracture_.cells[triangle]);
      SketchCell after = before;
      std::ranges::replace(after, from, to);
      const bool vanishes = after[0] == after[1] || after[1] == after[2] || after[2] == after[0];
      return vanishes || is_within(normal_of(before), normal_of(after), tolerance_.tilt);
    });
  }

  const Mesh& grid_;
  const SketchedFracture& fracture_;
  ShapeTolerance tolerance_;
  std::vector<Node> nodes_;
  /// Their lengths and ends.
  std::vector<std::tuple<double, int, int>> edges_;
};

void coarsen(const Mesh& grid, SketchedFracture& fracture, std::ptrdiff_t wanted,
             ShapeTolerance tolerance) {
  while (std::ssize(fracture.cells) > wanted) {
    const std::size_t before = fracture.cells.size();
    fracture = Halving(grid, fracture, tolerance).result(wanted);
    if (50 * (before - fracture.cells.size()) < before) return;
  }
}

/// The cells of each fracture that has any, the most important first.
std::vector<std::vector<int>> cells_by_fracture(const Mesh& grid, std::span<const int> ranking) {
  if (grid.regions.empty()) return {};
  std::vector<std::vector<int>> cells(std::ranges::max(grid.regions) + 1);
  std::vector<double> sizes(cells.size());
  for (int cell = 0; cell < std::ssize(grid.regions); ++cell) {
    cells[grid.regions[cell]].push_back(cell);
    sizes[grid.regions[cell]] += grid.measure(cell);
  }
  std::vector<int> by_size(cells.size());
  std::iota(by_size.begin(), by_size.end(), 0);
  std::ranges::stable_sort(by_size, {}, [&](int f) { return -sizes[f]; });
  std::vector<std::vector<int>> ranked;
  for (const int f : ranking.empty() ? std::span<const int>(by_size) : ranking) {
    if (f < std::ssize(cells) && !cells[f].empty()) ranked.push_back(std::move(cells[f]));
  }
  return ranked;
}

std::vector<SketchedFracture> sketched_within_budget(const Mesh& grid,
                                                     const std::vector<std::vector<int>>& fractures,
                                                     int budget) {
  std::vector<SketchedFracture> sketched;
  std::vector<double> counts;
  counts.reserve(fractures.size());
  for (const std::vector<int>& cells : fractures)
    counts.push_back(
        static_cast<double>(sketched.emplace_back(sketched_fracture(grid, cells)).cells.size()));
  const double whole = std::reduce(counts.begin(), counts.end());
  double total = whole;
  for (const ShapeTolerance tolerance : {faithful, rough}) {
    if (total <= budget) break;
    total = 0;
    for (std::size_t f = 0; f < sketched.size(); ++f) {
      // The rest of the budget is for small fractures, whose outlines need more than their share.
      coarsen(grid, sketched[f], std::lround(0.75 * budget * counts[f] / whole), tolerance);
      total += static_cast<double>(sketched[f].cells.size());
    }
  }
  for (; total > budget && sketched.size() > 1; sketched.pop_back())
    total -= static_cast<double>(sketched.back().cells.size());
  return sketched;
}

}  // namespace

Sketch::Sketch(const Mesh& grid, std::span<const int> ranking, int budget) {
  const std::vector<std::vector<int>> fractures = cells_by_fracture(grid, ranking);
  const std::vector<SketchedFracture> sketched = sketched_within_budget(grid, fractures, budget);
  left_out_ = static_cast<int>(fractures.size() - sketched.size());
  mesh_.shape = grid.dimension() == 2 ? Shape::triangle : Shape::segment;
  // Nodes are numbered as they are met, so that neighbours in the list are close, and pack well.
  for (std::size_t f = 0; f < sketched.size(); ++f) {
    const SketchedFracture& fracture = sketched[f];
    std::vector<int> numbers(fracture.nodes.size(), -1);
    for (const SketchCell& corners : fracture.cells) {
      for (const int node : std::span(corners).first(info(mesh_.shape).nodes)) {
        if (numbers[node] < 0) {
          numbers[node] = static_cast<int>(mesh_.nodes.size());
          mesh_.nodes.push_back(grid.nodes[fracture.nodes[node]]);
        }
        mesh_.cells.push_back(numbers[node]);
      }
      mesh_.regions.push_back(grid.regions[fractures[f][0]]);
    }
    for (const int cell : fractures[f]) {
      for (const int node : nodes_of(grid.cells, grid.shape, cell)) {
        if (const int kept = fracture.position_of(node); kept >= 0)
          shares_.push_back({numbers[kept], cell, grid.measure(cell)});
      }
    }
  }
}

std::vector<double> Sketch::at_nodes(std::span<const double> values) const {
  std::vector<double> means(mesh_.nodes.size());
  std::vector<double> weights(means.size());
  for (const Share& share : shares_) {
    if (std::isnan(values[share.cell])) continue;
    means[share.node] += share.weight * values[share.cell];
    weights[share.node] += share.weight;
  }
  for (std::size_t n = 0; n < means.size(); ++n)
    means[n] = weights[n] > 0 ? means[n] / weights[n] : NAN;
  return means;
}

}  // namespace fracflow::detail
