#pragma once

#include "discretisation/wells/bore.hpp"
#include "discretisation/wells/screen.hpp"

namespace fracflow::detail {

/// The cells that a bore has taken a part of. Were that part to store water, the pressure's
/// derivative would be 3 % off when it has spread five radii.
[[nodiscard]] std::vector<Bore::Hollow> hollows_in(const Ground& ground, Medium in,
                                                   std::span<const PathLeg> legs, double radius);

}  // namespace fracflow::detail
