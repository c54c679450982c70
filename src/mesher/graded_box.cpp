#include "mesher/graded_box.hpp"

#include <algorithm>
#include <utility>

namespace fracflow::detail {

namespace {

Triangulation::Edge longest_of(const Triangulation& mesh, int c) {
  const Triangulation::Simplex& cell = mesh.cell(c);
  Triangulation::Edge longest{};
  for (int i = 0; i < cell.count; ++i) {
    for (int j = 0; j < i; ++j)
      longest = std::max(longest, mesh.edge(cell.nodes[i], cell.nodes[j]));
  }
  return longest;
}

/// Rivara's bisection: longer edges beside it go first, so that cells keep their shapes.
void bisect(Triangulation& mesh, const Triangulation::Edge& edge) {
  for (std::vector<int> around;;) {
    mesh.find_cells_around(Triangulation::Simplex(edge.a, edge.b), around);
    Triangulation::Edge longest = edge;
    for (const int c : around) longest = std::max(longest, longest_of(mesh, c));
    if (longest == edge) break;
    bisect(mesh, longest);
  }
  mesh.split(edge, 0.5);
}

}  // namespace

Triangulation graded_box(const Geometry& geometry, const SizeGrid& sizes) {
  const auto& [low, high] = geometry.box;
  std::array<int, 3> counts{};
  for (int a = 0; a < geometry.dimension; ++a)
    counts[a] = static_cast<int>(std::ceil((high[a] - low[a]) / geometry.size * (1 - 1e-9)));
  Triangulation mesh(box_mesh(geometry.shape(), low, high, counts), [&](const Point& x) {
    // Every stage of cutting comes here often.
    geometry.check_stop();
    return sizes.at(x);
  });
  for (int n = 0; n < mesh.node_limit(); ++n) {
    for (int side = 0; side < 2 * geometry.dimension; ++side) {
      if (mesh.node(n).x[side / 2] == (side % 2 == 0 ? low : high)[side / 2])
        mesh.node(n).marks.add(side);
    }
  }
  for (std::vector<int> cells; !(cells = mesh.take_changed_cells()).empty();) {
    for (const int c : cells) {
      const Triangulation::Edge edge = longest_of(mesh, c);
      if (edge.length > longest_edge(geometry.dimension) * sizes.at(mesh.centroid(c)))
        bisect(mesh, edge);
    }
  }
  return mesh;
}

}  // namespace fracflow::detail
