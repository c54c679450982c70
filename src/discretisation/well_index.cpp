#include "discretisation/well_index.hpp"

#include <numbers>

#include "mesh/point.hpp"
#include "mesh/shape.hpp"

namespace fracflow::detail {

double well_index(const Mesh& mesh, int cell, double radius, double conductivity,
                  double conductance) {
  const ShapeInfo& shape = info(mesh.shape);
  const std::span<const int> nodes = nodes_of(mesh.cells, mesh.shape, cell);
  const Point centre = mesh.centroid(cell);
  // The distance to the faces, as a geometric mean over their centroids and corners that has
  // Simpson's weights.
  double logarithm = 0;
  for (int j = 0; j < shape.faces; ++j) {
    logarithm += std::log(norm(centroid_of(mesh.nodes, face_of(nodes, mesh.shape, j)) - centre)) /
                 shape.faces;
  }
  logarithm *= 2.0 / 3;
  for (const int node : nodes)
    logarithm += std::log(norm(mesh.nodes[node] - centre)) / (3 * shape.nodes);
  const double reach = std::exp(logarithm);

  // A unit rate raises the pressure at a distance r by radial(r) / K, plus a constant.
  constexpr double pi = std::numbers::pi;
  const auto radial = [&](double r) {
    return shape.dimension == 1   ? -r / 2
           : shape.dimension == 2 ? -std::log(r) / (2 * pi)
                                  : 1 / (4 * pi * r);
  };
  double in_cell = radial(reach) + conductivity / conductance;
  // As in Peaceman's analysis: on regular grids the cell's pressure is met this much nearer.
  const double nearer = shape.simplex ? 0.8 : 0.96;
  if (shape.dimension == 2) in_cell += radial(nearer);
  if (shape.dimension == 3) in_cell /= nearer;
  // A well as wide as its cell sets the cell's pressure.
  return 1 / std::max((radial(radius) - in_cell) / conductivity, 1e-3 / conductance);
}

}  // namespace fracflow::detail
