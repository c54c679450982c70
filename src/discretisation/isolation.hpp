#pragma once

/// A cluster that touches no conducting rock, and whose pressure nothing fixes, has no solution of
/// its own. It is left out, unless water is put into it: by a well, by a source, or by a boundary
/// if it can store. Then it stays, and Connectivity refuses it if it is ill posed.

#include "discretisation/domain.hpp"

namespace fracflow::detail {

/// Moves them from `domain.network` to `domain.left_out`. `boundary_of` is what the network was
/// made with. The network may be left empty.
void leave_out_isolated(Domain& domain, const std::vector<int>& boundary_of,
                        const Problem& problem);

/// Throws InputError if a cell that was left out has since been given a source.
void check_left_out(const Domain& domain, const Problem& problem);

}  // namespace fracflow::detail
