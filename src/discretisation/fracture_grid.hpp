#pragma once

#include <fracflow/problem.hpp>
#include <vector>

#include "discretisation/rock_faces.hpp"

namespace fracflow::detail {

/// An entry of Q, the L² projection from fracture cells to a rock face: |face ∩ cell| / |face|.
struct Overlap {
  int cell;
  double weight;
};

/// The cells of all fractures: the mortar grid.
struct FractureGrid {
  /// Its regions are positions in Problem::fractures, and do not decrease.
  Mesh mesh;
  /// For each face of RockFaces::on_fractures.
  std::vector<std::vector<Overlap>> overlaps;
  /// For each cell, the one of those faces that it overlaps most.
  std::vector<int> nearest_face;
  /// For each half-face, the rock's node or edge that it lies in; without nodes if there is none.
  std::vector<FaceNodes> in_rock;
};

[[nodiscard]] FractureGrid make_fracture_grid(const Mesh& rock, const RockFaces& faces,
                                              const std::vector<Fracture>& fractures);
/// `cells` must increase.
[[nodiscard]] FractureGrid part_of_grid(const FractureGrid& grid, const std::vector<int>& cells);

}  // namespace fracflow::detail
