#pragma once

#include "graphs/wiring.hpp"

namespace fracflow::detail {

struct OfflineNodes {
  /// For each node of the tree, up to the blocks: the one after which its factor can be swept.
  Wiring::Nodes factored;
  /// For each block: the one after which its basis is there.
  Wiring::Nodes bases;
};

/// The offline phase, after `start`. `rock` gives the condensation of a round.
[[nodiscard]] OfflineNodes wire_offline(Wiring& wiring, Wiring::Node& start,
                                        const Decomposition& parts,
                                        const std::function<Condensation&(int round)>& rock);

/// The offline phase as a graph of its own. False if it was stopped.
bool run_offline(Executor& executor, const Decomposition& parts, Condensation& rock);

}  // namespace fracflow::detail
