#pragma once

/// What the solver needs of a host's mesh. Each check throws InputError.

#include <fracflow/mesh.hpp>
#include <span>

namespace fracflow::detail {

/// The shape, the array sizes, the node numbers and the coordinates.
void check_arrays(const Mesh& mesh);
/// That a cell is not flat, and a rectangle or brick not tapered.
void check_cell(const Mesh& mesh, int cell);
/// The same as the end of a sentence, or null.
[[nodiscard]] const char* cell_fault(const Mesh& mesh, int cell);
[[nodiscard]] const char* cell_fault(std::span<const Point> points, std::span<const int> nodes,
                                     Shape kind);

}  // namespace fracflow::detail
