#include "mesh/mesh_check.hpp"

#include <fmt/format.h>

#include <fracflow/error.hpp>

#include "mesh/point.hpp"
#include "mesh/shape.hpp"

namespace fracflow::detail {

void check_arrays(const Mesh& mesh) {
  const ShapeInfo& shape = info(mesh.shape);
  if (shape.dimension < 2) {
    throw InputError("the mesh must be of triangles, rectangles, tetrahedra or bricks");
  }
  if (mesh.cells.size() % shape.nodes != 0 ||
      mesh.cells.size() > static_cast<std::size_t>(std::numeric_limits<int>::max())) {
    throw InputError(
        fmt::format("the mesh's cells have {} node numbers; give {} for each cell, and fewer than "
                    "2³¹ in all",
                    mesh.cells.size(), shape.nodes));
  }
  if (mesh.nodes.empty())
    throw InputError("the mesh has no nodes; give those of its cells or fractures");
  for (std::size_t k = 0; k < mesh.cells.size(); ++k) {
    if (static_cast<std::size_t>(mesh.cells[k]) >= mesh.nodes.size()) {
      throw InputError(fmt::format("cell {} of the mesh has node {}; number the {} nodes from 0",
                                   k / shape.nodes, mesh.cells[k], mesh.nodes.size()));
    }
  }
  for (std::size_t k = 0; k < mesh.nodes.size(); ++k) {
    const Point& x = mesh.nodes[k];
    if (!std::isfinite(x[0] + x[1] + x[2]) || (shape.dimension == 2 && x[2] != mesh.nodes[0][2])) {
      throw InputError(
          fmt::format("node {} of the mesh is at {}; give finite coordinates, with z = 0 in 2D", k,
                      to_text(x, 3)));
    }
  }
}

const char* cell_fault(const Mesh& mesh, int cell) {
  return cell_fault(mesh.nodes, nodes_of(mesh.cells, mesh.shape, cell), mesh.shape);
}

const char* cell_fault(std::span<const Point> points, std::span<const int> nodes, Shape kind) {
  const ShapeInfo& shape = info(kind);
  const auto at = [&](int k) -> const Point& { return points[nodes[k]]; };
  double squared_edges = 1;
  for (int a = 0; a < shape.dimension; ++a) {
    const Point edge = at(shape.axes[a]) - at(0);
    squared_edges *= dot(edge, edge);
  }
  const double measure = measure_of(points, nodes, kind);
  if (!(measure * measure > 1e-24 * squared_edges))
    return "degenerate: it is flat; mend the mesh there";
  if (shape.simplex) return nullptr;
  for (int face = 0; face < (shape.dimension == 2 ? 1 : shape.faces); ++face) {
    const std::array<int, 4> loop =
        shape.dimension == 2 ? std::array{0, 1, 2, 3} : shape.nodes_of_face[face];
    const Point side = at(loop[1]) - at(loop[0]);
    const Point gap = at(loop[2]) - at(loop[3]) - side;
    if (norm(gap) > 1e-6 * norm(side) + 1e-14 * norm(at(0))) {
      return "tapered or twisted; use parallel sides, or triangles or tetrahedra";
    }
  }
  return nullptr;
}

void check_cell(const Mesh& mesh, int cell) {
  if (const char* fault = cell_fault(mesh, cell)) {
    throw InputError(fmt::format("cell {} of the mesh, at {}, is {}", cell,
                                 to_text(mesh.centroid(cell), mesh.dimension()), fault));
  }
}

}  // namespace fracflow::detail
