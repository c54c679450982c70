#include "mesh/shape.hpp"

#include <fmt/format.h>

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

std::string to_text(const Point& x, int dimension) {
  return dimension == 2 ? fmt::format("({:.10g}, {:.10g})", x[0], x[1])
                        : fmt::format("({:.10g}, {:.10g}, {:.10g})", x[0], x[1], x[2]);
}

}  // namespace detail
}  // namespace fracflow
