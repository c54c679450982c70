#include "mesh/locator.hpp"

#include <numeric>
#include <utility>

#include "linalg/small_matrix.hpp"
#include "linalg/vector.hpp"
#include "mesh/shape.hpp"
#include "parallel/for_each.hpp"

namespace fracflow::detail {
namespace {

constexpr int run_length = 32;
/// Of a cell's width: distances that differ by less are equal.
constexpr double slack = 1e-6;

struct Gap {
  double distance;
  double width;
  /// From the cell to the point.
  Point across;
};

/// The distance to the cell: exact beside or inside it, and otherwise a little too long.
Gap gap_to_cell(const Mesh& mesh, int cell, const Point& x) {
  const ShapeInfo& shape = info(mesh.shape);
  const std::span<const int> nodes = nodes_of(mesh.cells, mesh.shape, cell);
  const Point& corner = mesh.nodes[nodes[0]];
  std::array<Point, 3> edges{};
  SmallMatrix<3> metric{};
  double width = 0;
  for (int a = 0; a < shape.dimension; ++a) {
    edges[a] = mesh.nodes[nodes[shape.axes[a]]] - corner;
    for (int b = 0; b <= a; ++b) metric[a][b] = metric[b][a] = dot(edges[a], edges[b]);
    width = std::max(width, std::sqrt(metric[a][a]));
  }
  invert(metric, shape.dimension);
  Point local{};
  for (int a = 0; a < shape.dimension; ++a) {
    for (int b = 0; b < shape.dimension; ++b) local[a] += metric[a][b] * dot(edges[b], x - corner);
    local[a] = std::clamp(local[a], 0.0, 1.0);
  }
  if (shape.simplex) local = 1 / std::max(1.0, local[0] + local[1] + local[2]) * local;
  const Point across = x - corner - local[0] * edges[0] - local[1] * edges[1] - local[2] * edges[2];
  return {norm(across), width, across};
}

}  // namespace

bool cell_holds(const Mesh& mesh, int cell, const Point& x) {
  const Gap gap = gap_to_cell(mesh, cell, x);
  return gap.distance <= slack * gap.width;
}

Point nearest_point_in(const Mesh& mesh, int cell, const Point& x) {
  return x - gap_to_cell(mesh, cell, x).across;
}

struct Locator::Nearest {
  int cell = -1;
  double distance = Box::far;
};

Locator::Locator(const Mesh& mesh, int space_dimension, std::vector<int> order)
    : mesh_(mesh),
      reach_(mesh.dimension() < space_dimension ? 1 : slack),
      order_(std::move(order)) {
  if (order_.empty()) {
    order_.resize(mesh.cell_count());
    std::iota(order_.begin(), order_.end(), 0);
  }
  std::vector<Box> boxes((order_.size() + run_length - 1) / run_length);
  for_each_range(count_of(boxes), 1024, [&](int begin, int end) {
    for (int run = begin; run < end; ++run) {
      Box& box = boxes[run];
      for (int k = run * run_length; k < std::min((run + 1) * run_length, count_of(order_)); ++k) {
        for (const int node : nodes_of(mesh.cells, mesh.shape, order_[k])) {
          box.include(mesh.nodes[node]);
        }
      }
      const Point margin = reach_ * box.diameter() * Point{1, 1, 1};
      box = {box.low - margin, box.high + margin};
    }
  });
  levels_.push_back(std::move(boxes));
  while (levels_.back().size() > run_length) {
    const std::vector<Box>& below = levels_.back();
    std::vector<Box> above((below.size() + run_length - 1) / run_length);
    for (std::size_t k = 0; k < below.size(); ++k) {
      above[k / run_length].include(below[k].low);
      above[k / run_length].include(below[k].high);
    }
    levels_.push_back(std::move(above));
  }
}

void Locator::search(const Point& x, int level, int first, Nearest& nearest) const {
  const int end =
      std::min(first + run_length, level < 0 ? count_of(order_) : count_of(levels_[level]));
  for (int k = first; k < end; ++k) {
    if (level >= 0) {
      if (levels_[level][k].holds(x)) search(x, level - 1, k * run_length, nearest);
      continue;
    }
    const int cell = order_[k];
    const auto [distance, width, across] = gap_to_cell(mesh_, cell, x);
    if (!(distance <= reach_ * width)) continue;
    const bool tie = std::abs(distance - nearest.distance) <= slack * width;
    if (tie ? cell < nearest.cell : distance < nearest.distance) nearest = {cell, distance};
  }
}

int Locator::find(const Point& x) const {
  Nearest nearest;
  search(x, count_of(levels_) - 1, 0, nearest);
  return nearest.cell;
}

}  // namespace fracflow::detail
