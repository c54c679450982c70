#include "mesh/shape.hpp"

#include <fmt/core.h>

#include "mesh/point.hpp"

namespace fracflow {

int dimension_of(Shape shape) { return detail::info(shape).dimension; }
int nodes_per_cell(Shape shape) { return detail::info(shape).nodes; }
int faces_per_cell(Shape shape) { return detail::info(shape).faces; }
Shape face_shape(Shape shape) { return detail::info(shape).face; }

Point Mesh::centroid(int cell) const {
  return detail::centroid_of(nodes, detail::nodes_of(cells, shape, cell));
}

double Mesh::measure(int cell) const {
  return detail::measure_of(nodes, detail::nodes_of(cells, shape, cell), shape);
}

namespace detail {

Point centroid_of(std::span<const Point> points, std::span<const int> nodes) {
  // Summing offsets keeps the digits of map coordinates, and is exact along a flat direction.
  const Point& first = points[nodes[0]];
  Point offset{};
  for (const int node : nodes.subspan(1)) offset = offset + (points[node] - first);
  return first + (1.0 / static_cast<double>(nodes.size())) * offset;
}

double measure_of(std::span<const Point> points, std::span<const int> nodes, Shape shape) {
  const ShapeInfo& cell = info(shape);
  const auto edge = [&](int axis) { return points[nodes[cell.axes[axis]]] - points[nodes[0]]; };
  switch (cell.dimension) {
    case 0:
      return 1;
    case 1:
      return norm(edge(0));
    case 2:
      return norm(cross(edge(0), edge(1))) / (cell.simplex ? 2 : 1);
    default:
      return std::abs(dot(cross(edge(0), edge(1)), edge(2))) / (cell.simplex ? 6 : 1);
  }
}

std::string to_text(const Point& x, int dimension) {
  return dimension == 2 ? fmt::format("({:.10g}, {:.10g})", x[0], x[1])
                        : fmt::format("({:.10g}, {:.10g}, {:.10g})", x[0], x[1], x[2]);
}

}  // namespace detail
}  // namespace fracflow
