#pragma once

#include "mesher/size_grid.hpp"
#include "mesher/triangulation.hpp"

namespace fracflow::detail {

/// The longest edge that a cell may have, over its wanted size: a little above the diagonal of a
/// square or a cube.
[[nodiscard]] inline double longest_edge(int dimension) { return dimension == 2 ? 1.5 : 1.75; }

/// A regular mesh of the geometry's box, bisected down to the wanted sizes. The box's sides are
/// the marks from 0, in the order xmin, xmax, ymin and so on.
[[nodiscard]] Triangulation graded_box(const Geometry& geometry, const SizeGrid& sizes);

}  // namespace fracflow::detail
