#pragma once

/// What is asked of a mesh, before and after it is made.

#include "mesher/geometry.hpp"

namespace fracflow::detail {

/// Throws InputError if a mesh of so many cells could not be solved in this machine's memory.
void check_room(const Geometry& geometry, double cells);

/// Throws InputError unless the cells add up to the domain, within a relative tolerance.
void check_filled(const Geometry& geometry, const Mesh& mesh, double tolerance);

/// In 2D: throws InputError unless each fracture's faces end just where its segments do.
void check_unbroken(const Geometry& geometry, const CoveredMesh& covered);

}  // namespace fracflow::detail
