#pragma once

/// Fracture grids that do not match the rock's faces.

#include <functional>

#include "discretisation/fracture_grid.hpp"

namespace fracflow::detail {

/// The grid of one fracture, with its own numbers for nodes, cells and faces.
struct OwnGrid {
  std::vector<Point> nodes;
  /// The rock's node at each node, or -1. Fractures are joined through these.
  std::vector<int> rock_nodes;
  std::vector<int> cells;
  std::vector<std::vector<Overlap>> overlaps;
  /// As in FractureGrid.
  std::vector<FaceNodes> in_rock;
};

/// `faces` has the fracture's faces, with the nodes in the mesh's order. `is_shared` tells the
/// rock's nodes that lie on another fracture too. Throws InputError.
[[nodiscard]] OwnGrid make_own_grid(const Mesh& rock, const Fracture& fracture,
                                    const std::vector<int>& faces,
                                    const std::function<bool(int node)>& is_shared);

}  // namespace fracflow::detail
