///     for each subdomain:  assemble → order → factor → basis ─┬→ merge → … → a block's basis
///                                                 its sibling ─┘

#include "graphs/offline.hpp"

namespace fracflow::detail {

OfflineNodes wire_offline(Wiring& wiring, Wiring::Node& start, const Decomposition& parts,
                          const std::function<Condensation&(int round)>& rock) {
  const auto stage = [&](const char* name, bool (Condensation::*work)(int),
                         int k) -> Wiring::Node& {
    return wiring.add(numbered(name, k),
                      [rock, work, k](int round) { return (rock(round).*work)(k); });
  };
  const Tree& tree = parts.tree;
  OfflineNodes nodes{Wiring::Nodes(tree.size()), {}};
  Wiring::Nodes bases(tree.size());
  for (int i = 0; i < tree.subdomains(); ++i) {
    Wiring::Node& assemble = stage("assemble", &Condensation::assemble, i);
    Wiring::Node& order = stage("order", &Condensation::order, i);
    Wiring::Node& factor = stage("factor", &Condensation::factor, i);
    Wiring::Node& basis = stage("basis", &Condensation::basis, i);
    wiring.edge(start, assemble);
    wiring.edge(assemble, order);
    wiring.edge(order, factor);
    wiring.edge(factor, basis);
    nodes.factored[tree.leaves[i]] = &factor;
    bases[tree.leaves[i]] = &basis;
  }
  for (int t = 0; t < tree.size(); ++t) {
    if (!parts.is_merge(t)) continue;
    nodes.factored[t] = bases[t] = &stage("merge", &Condensation::merge, t);
    for (const int half : parts.fronts[t].children) wiring.edge(*bases[half], *bases[t]);
  }
  for (const Decomposition::Block& block : parts.blocks) nodes.bases.push_back(bases[block.node]);
  // Without rock there is nothing more to wait for.
  if (nodes.bases.empty()) nodes.bases.push_back(&start);
  return nodes;
}

bool run_offline(Executor& executor, const Decomposition& parts, Condensation& rock) {
  bool finished = false;
  run_graph(executor, [&](Wiring& wiring) {
    Wiring::Node& start = wiring.add_join("offline");
    Wiring::Node& end = wiring.add_work("bases ready", [&](int) { finished = true; });
    const OfflineNodes offline =
        wire_offline(wiring, start, parts, [&](int) -> Condensation& { return rock; });
    for (Wiring::Node* basis : offline.bases) wiring.edge(*basis, end);
    return Wiring::Nodes{&start};
  });
  return finished;
}

}  // namespace fracflow::detail
