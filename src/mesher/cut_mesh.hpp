#pragma once

#include "mesher/geometry.hpp"
#include "mesher/size_grid.hpp"

namespace fracflow::detail {

/// The cutting mesher: a graded mesh of the box, cut along each feature of a tidied geometry in
/// turn. It is serial, and has no input but these. Throws InputError if memory would not do.
[[nodiscard]] CoveredMesh cut_mesh(const Geometry& geometry, const SizeGrid& sizes);

}  // namespace fracflow::detail
