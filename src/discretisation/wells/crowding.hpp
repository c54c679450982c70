#pragma once

#include "discretisation/domain.hpp"
#include "discretisation/wells/screen.hpp"

namespace fracflow::detail {

/// A link is calibrated for ground that goes on all around it. This finds what interrupts that
/// nearer than the cells of a screen's `links` reach: a fracture, an intersection, the end of the
/// ground, or another well. It looks only around a point, such as where a bore crosses a fracture.
[[nodiscard]] Crowding crowding_at(const Domain& domain, const Problem& problem, const Well& well,
                                   const Ground& ground, const Screen& screen,
                                   std::span<const BoreLink> links);

}  // namespace fracflow::detail
