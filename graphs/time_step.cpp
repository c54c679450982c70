///     plan → offline ─┬→ forward → reduce … → loads ─┐
///      ↑              └→ begin ──────────────→ LDD cycle → expand … → backward → collect → output
///      └ the next step, after loads
///
/// A subdomain goes from its backward sweep to its next forward sweep without waiting for the rest.
/// The next step's offline phase overlaps this one's cycle, and output overlaps the next step.

#include "graphs/time_step.hpp"

#include "graphs/ldd_cycle.hpp"
#include "graphs/offline.hpp"

namespace fracflow::detail {

StepNodes wire_time_step(Wiring& wiring, Batch& batch, bool loop) {
  const Decomposition& parts = batch.layout().parts;
  const auto stage = [&](const char* name, void (Batch::*work)(int, int), int k) -> Wiring::Node& {
    return wiring.add_work(numbered(name, k), [&batch, work, k](int n) { (batch.*work)(n, k); });
  };
  const auto edge_to_next_step = [&](Wiring::Node& from, Wiring::Node& to) {
    if (loop) wiring.edge_to_next_round(from, to);
  };

  Wiring::Node& plan = wiring.add_work("plan", [&batch](int n) { batch.plan(n); });
  Wiring::Node& begin = wiring.add_join("begin");
  Wiring::Node& loads = wiring.add_join("loads");
  Wiring::Node& scatter = wiring.add_join("scatter");
  Wiring::Node& collect = wiring.add_work("collect", [&batch](int n) { batch.collect(n); });
  Wiring::Node& output = wiring.add_work("output", [&batch](int n) { batch.output(n); });
  output.closes_round = true;
  begin.route = [&batch](int, bool) {
    batch.next_step_in_hand();
    return nullptr;
  };

  const OfflineNodes offline =
      wire_offline(wiring, plan, parts, [&batch](int n) -> Condensation& { return batch.rock(n); });
  for (Wiring::Node* basis : offline.bases) wiring.edge(*basis, begin);
  wiring.edge(begin, loads);
  for (int m = 0; m < batch.size(); ++m)
    wiring.edge(wire_ldd_cycle(wiring, begin, loads, batch, m), scatter);

  Wiring::Nodes up(parts.tree.size());
  Wiring::Nodes down(parts.tree.size());
  for (int t = parts.tree.root(); t >= 0; --t) {
    if (parts.block_of[t] < 0) continue;
    const Tree::Node& node = parts.tree.nodes[t];
    up[t] = node.is_leaf() ? &stage("forward", &Batch::forward, node.first)
                           : &stage("reduce", &Batch::reduce, t);
    down[t] = node.is_leaf() ? &stage("backward", &Batch::backward, node.first)
                             : &stage("expand", &Batch::expand, t);
    wiring.edge(*offline.factored[t], *up[t]);
    wiring.edge(*up[t], parts.is_block(t) ? loads : *up[node.parent]);
    wiring.edge(parts.is_block(t) ? scatter : *down[node.parent], *down[t]);
    if (!node.is_leaf()) continue;
    edge_to_next_step(*down[t], *up[t]);
    wiring.edge(*down[t], collect);
  }
  if (parts.blocks.empty()) wiring.edge(scatter, collect);
  wiring.edge(collect, output);
  edge_to_next_step(collect, begin);
  edge_to_next_step(output, collect);
  if (loop) {
    wiring.choice(loads, {&plan});
    loads.route = [&batch, next = Wiring::Nodes{&plan}](int n, bool spoilt) {
      return !spoilt && batch.has_step(n + 1) ? &next : nullptr;
    };
  }
  return {plan, output};
}

void run_batches(Host& host, const std::vector<Batch*>& batches) {
  run_graph(host, [&](Wiring& wiring) {
    Wiring::Nodes entries;
    for (Batch* batch : batches) {
      if (batch->has_step(0)) entries.push_back(&wire_time_step(wiring, *batch, true).first);
    }
    return entries;
  });
}

std::string draw_time_step(Host& host, Batch& batch) {
  tbb::flow::graph graph;
  Wiring wiring(graph, host);
  static_cast<void>(wire_time_step(wiring, batch, true));
  return wiring.dot();
}

}  // namespace fracflow::detail
