#pragma once

#include <span>

#include "linalg/front.hpp"

namespace fracflow::detail {

/// Subtracts Bᵀ A⁻¹ B from `matrix`. `factor` is all of A's, which has `size` rows. B's entries add
/// up. It is fastest if neighbouring columns have neighbouring rows.
void subtract_condensed(const Factor& factor, int size, std::span<const SparseEntry> b,
                        FrontMatrix& matrix);

}  // namespace fracflow::detail
