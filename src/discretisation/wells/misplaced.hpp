#pragma once

#include "discretisation/domain.hpp"
#include "model/well.hpp"

namespace fracflow::detail {

/// Where the legs enter a box in 3D, or begin within it.
[[nodiscard]] std::optional<Point> first_point_in(const Box& box, std::span<const PathLeg> legs);

/// Throws InputError, with the likely reason, unless the bore has links in each open interval.
void check_meets_ground(const Domain& domain, const Problem& problem, const Well& well,
                        const Bore& bore);

}  // namespace fracflow::detail
