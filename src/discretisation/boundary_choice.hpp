#pragma once

#include <fracflow/problem.hpp>
#include <vector>

#include "discretisation/fracture_grid.hpp"
#include "mesh/point.hpp"

namespace fracflow::detail {

/// Sets Wall::boundary, and returns the entry, or -1, for each half-face of the fracture grid.
/// Throws InputError for an entry that picks nothing.
[[nodiscard]] std::vector<int> choose_boundaries(const Mesh& rock, const Box& box,
                                                 const FaceTable& table, const FractureGrid& grid,
                                                 const std::vector<Boundary>& entries,
                                                 RockFaces& faces);

/// "case.toml:7: boundary 'inlet'", for messages.
[[nodiscard]] std::string describe(const Boundary& boundary);

}  // namespace fracflow::detail
