#pragma once

/// What is asked of a mesh, before and after it is made.

#include "mesher/geometry.hpp"

namespace fracflow::detail {

/// Throws InputError if a mesh of so many cells could not be cut, or solved, in the memory at hand.
void check_room(const Geometry& geometry, double cells);
/// The same for Gmsh, which takes more.
void check_room_for_gmsh(const Geometry& geometry, double cells);

/// Throws InputError unless the cells add up to the domain, within a relative tolerance.
void check_filled(const Geometry& geometry, const Mesh& mesh, double tolerance);

/// In 2D: throws InputError unless each fracture's faces end just where its segments do.
void check_unbroken(const Geometry& geometry, const CoveredMesh& covered);

}  // namespace fracflow::detail
