#include "report/outlines.hpp"

#include <algorithm>
#include <cmath>
#include <set>

#include "discretisation/rock_faces.hpp"
#include "mesh/shape.hpp"

namespace fracflow::detail {

std::vector<std::vector<Stroke>> outlines_of(const Mesh& grid, int fractures, const Box& box) {
  const double longest = std::ranges::max(box.high - box.low);
  const auto stroke_between = [&](int a, int b) {
    std::array<std::array<int, 3>, 2> ends{};
    for (int k = 0; k < 3; ++k) {
      ends[0][k] = static_cast<int>(std::lround(1000 * (grid.nodes[a][k] - box.low[k]) / longest));
      ends[1][k] = static_cast<int>(std::lround(1000 * (grid.nodes[b][k] - box.low[k]) / longest));
    }
    const auto [from, to] = std::minmax(ends[0], ends[1]);
    return Stroke{from[0], from[1], from[2], to[0], to[1], to[2]};
  };
  const ShapeInfo& shape = info(grid.shape);
  std::vector<std::set<Stroke>> rims(fractures);
  // An edge between two cells comes twice, and so cancels.
  const auto toggle = [&](int cell, const Stroke& stroke) {
    if (std::equal(stroke.begin(), stroke.begin() + 3, stroke.begin() + 3)) return;
    std::set<Stroke>& rim = rims[grid.regions[cell]];
    if (!rim.insert(stroke).second) rim.erase(stroke);
  };
  for (int cell = 0; cell < grid.cell_count(); ++cell) {
    if (shape.dimension == 1)
      toggle(cell, stroke_between(grid.cells[2 * cell], grid.cells[2 * cell + 1]));
    for (int j = 0; j < shape.faces && shape.dimension == 2; ++j) {
      const FaceNodes edge = nodes_of_half_face(grid, cell * shape.faces + j);
      toggle(cell, stroke_between(edge.nodes[0], edge.nodes[1]));
    }
  }
  std::vector<std::vector<Stroke>> outlines;
  outlines.reserve(rims.size());
  for (const std::set<Stroke>& rim : rims) outlines.emplace_back(rim.begin(), rim.end());
  return outlines;
}

}  // namespace fracflow::detail
