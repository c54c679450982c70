#pragma once

#include <array>
#include <vector>

#include "mesh/point.hpp"

namespace fracflow::detail {

/// Its ends, in thousandths of a box's longest side from its low corner.
using Stroke = std::array<int, 6>;

/// For each of `fractures`: its trace in 2D, and its rim in 3D. `grid` has their cells.
[[nodiscard]] std::vector<std::vector<Stroke>> outlines_of(const Mesh& grid, int fractures,
                                                           const Box& box);

}  // namespace fracflow::detail
