#pragma once

/// Lowest-order Raviart-Thomas elements on every shape, hybridised. A cell with the flux mass
/// matrix M, the pressure p and the face pressures π has the outflows q = M⁻¹(p·1 − π).

#include <fracflow/field.hpp>
#include <type_traits>

#include "linalg/small_matrix.hpp"
#include "mesh/point.hpp"
#include "mesh/shape.hpp"
#include "model/checked_field.hpp"

namespace fracflow::detail {

using CellMatrix = SmallMatrix<max_faces>;
using CellVector = std::array<double, max_faces>;

struct CellGeometry {
  double measure = 0;
  /// At the centroid, the velocity of a unit outflow through each face.
  std::array<Point, max_faces> basis{};
};

inline CellGeometry cell_geometry(std::span<const Point> points, std::span<const int> nodes,
                                  Shape shape) {
  const ShapeInfo& cell = info(shape);
  CellGeometry geometry{measure_of(points, nodes, shape)};
  std::array<Point, 3> edges{};
  for (int a = 0; a < cell.dimension; ++a)
    edges[a] = points[nodes[cell.axes[a]]] - points[nodes[0]];
  // Each is (the face's centroid − the cell's) / measure.
  if (cell.simplex) {
    const Point centre = 1.0 / cell.nodes * (edges[0] + edges[1] + edges[2]);
    const double factor = 1 / (cell.dimension * geometry.measure);
    geometry.basis[0] = factor * centre;
    for (int a = 0; a < cell.dimension; ++a) geometry.basis[a + 1] = factor * (centre - edges[a]);
  } else {
    for (int j = 0; j < cell.faces; ++j) {
      geometry.basis[j] = (j % 2 == 0 ? -0.5 : 0.5) / geometry.measure * edges[j / 2];
    }
  }
  return geometry;
}

/// Whether a simplex has under a thousandth or so of the measure of a regular one as wide.
inline bool is_sliver(const CellGeometry& geometry, int dimension) {
  const double squared_measure = geometry.measure * geometry.measure;
  double width = 0;
  for (int j = 0; j <= dimension; ++j)
    width += squared_measure * dot(geometry.basis[j], geometry.basis[j]);
  return squared_measure < 1e-6 * width * width * (dimension == 3 ? width : 1) && dimension > 1;
}

/// ∫ φᵢ·R φⱼ, exactly: the product of the means, plus that of the parts that vary.
inline CellMatrix mass_matrix(const CellGeometry& geometry, Shape shape,
                              const Tensor& resistivity) {
  const ShapeInfo& cell = info(shape);
  CellMatrix mass{};
  double trace = 0;
  for (int i = 0; i < cell.faces; ++i) {
    const Point resisted = geometry.measure * (resistivity * geometry.basis[i]);
    for (int j = 0; j <= i; ++j) mass[i][j] = mass[j][i] = dot(resisted, geometry.basis[j]);
    trace += mass[i][i];
  }
  if (cell.simplex) {
    const double varying = trace / ((cell.dimension + 1) * (cell.dimension + 2));
    for (int i = 0; i < cell.faces; ++i) {
      for (int j = 0; j < cell.faces; ++j) mass[i][j] += varying;
    }
    // The resistance across a sliver may be below the round-off of that along it, and must not come
    // out negative. Beside those of the cells around it, this floor is nothing.
    if (is_sliver(geometry, cell.dimension)) {
      for (int i = 0; i < cell.faces; ++i) mass[i][i] += 1e-13 * trace;
    }
  } else {
    for (int low = 0; low < cell.faces; low += 2) {
      const double varying = mass[low][low] / 3;
      for (const int i : {low, low + 1}) {
        for (const int j : {low, low + 1}) mass[i][j] += varying;
      }
    }
  }
  return mass;
}

/// Calls `kernel` with the shape of a rock cell as a constant, so that its loops unroll.
template <class Kernel>
void with_shape(Shape shape, const Kernel& kernel) {
  switch (shape) {
    case Shape::triangle:
      return kernel(std::integral_constant<Shape, Shape::triangle>());
    case Shape::rectangle:
      return kernel(std::integral_constant<Shape, Shape::rectangle>());
    case Shape::tetrahedron:
      return kernel(std::integral_constant<Shape, Shape::tetrahedron>());
    default:
      return kernel(std::integral_constant<Shape, Shape::brick>());
  }
}

}  // namespace fracflow::detail
