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
    logarithm +=
        std::log(norm(centroid_of(mesh.nodes, face_of(nodes, mesh.shape, j)) - centre)) / shape.faces;
  }
  logarithm *= 2.0 / 3;
  for (const int node : nodes) logarithm += std::log(norm(mesh.nodes[node] - centre)) / (3 * shape.nodes);
  const double reach = std::exp(logarithm);

  constexpr double pi = std::numbers::pi;
  const double radial = shape.dimension == 1   ? (reach - radius) / 2
                        : shape.dimension == 2 ? std::log(reach / radius) / (2 * pi)
                                               : (1 / radius - 1 / reach) / (4 * pi);
  // A well as wide as its cell sets the cell's pressure.
  return 1 / std::max(radial / conductivity - 1 / conductance, 1e-3 / conductance);
}

}  // namespace fracflow::detail
