#pragma once

#include "discretisation/domain.hpp"

namespace fracflow::detail {

/// Throws InputError, with the likely reason, unless the bore has links in each open interval.
void check_meets_ground(const Domain& domain, const Problem& problem, const Well& well,
                        const Bore& bore);

}  // namespace fracflow::detail
