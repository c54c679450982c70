#pragma once

#include "formats/msh_file.hpp"

namespace fracflow::detail {

/// Whether the solver cannot take the elements as they are: they are of several shapes, or tapered,
/// or they are quadrilaterals in space with no rock.
[[nodiscard]] bool needs_splitting(const MshFile& mesh);

/// Splits every rectangle into triangles and every brick into tetrahedra, so that neighbours agree
/// on the diagonal of their common face. The parts keep their element's number and its block.
void split_into_simplices(MshFile& mesh);

}  // namespace fracflow::detail
