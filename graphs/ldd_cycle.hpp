#pragma once

#include "graphs/wiring.hpp"
#include "stepping/stepper.hpp"

namespace fracflow::detail {

/// One member's iterations on the interface. They start after `begin`, take the rock's load after
/// `loads`, and end in the node returned.
[[nodiscard]] Wiring::Node& wire_ldd_cycle(Wiring& wiring, Wiring::Node& begin, Wiring::Node& loads,
                                           Stepper& stepper, int member);

}  // namespace fracflow::detail
