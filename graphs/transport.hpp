#pragma once

#include "graphs/wiring.hpp"
#include "stepping/carrier.hpp"

namespace fracflow::detail {

struct TransportNodes {
  Wiring::Node& first;
  Wiring::Node& last;
};

/// Both ends fire once a round. `is_due` tells if the carrier has a step to take in it, and may
/// give it one. `suffix` ends the nodes' names.
[[nodiscard]] TransportNodes wire_transport(Wiring& wiring, Carrier& carrier,
                                            const std::string& suffix,
                                            std::function<bool(int round)> is_due);

}  // namespace fracflow::detail
