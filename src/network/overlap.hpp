#pragma once

/// Whether a map and a domain are in the same place.

#include "mesh/polygon.hpp"
#include "network/network_file.hpp"

namespace fracflow::detail {

/// Whether any fracture reaches into the box, or touches it. In 2D the same must hold for
/// `outline`, unless that is empty.
[[nodiscard]] bool any_within(const FractureMap& fractures, int dimension, const Box& box,
                              const Polygon& outline);

/// The diameter of what two boxes share over that of what they span: 1 if they are equal.
[[nodiscard]] double likeness(const Box& a, const Box& b);

}  // namespace fracflow::detail
