#pragma once

#include "discretisation/domain.hpp"

namespace fracflow::detail {

/// A cell of the network for each place where a well meets a fracture. The wells must be checked.
[[nodiscard]] std::vector<int> fracture_cells_met(const Domain& domain, const Problem& problem);

/// Makes `domain.bores`, and adds their elements to the network. Throws InputError for a well, or
/// an open interval, that meets nothing.
void place_wells(Domain& domain, const Problem& problem);

}  // namespace fracflow::detail
