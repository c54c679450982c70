///     plan → offline ─┬→ forward → reduce … → loads ─┐
///      ↑              └→ begin ──────────────→ LDD cycle → expand … → backward → collect → output
///      └ the next round, after loads; an automatic step, after collect
///
/// A round is a step, or one of its two stages.
/// A subdomain goes from its backward sweep to its next forward sweep without waiting for the rest.
/// The next step's offline phase overlaps this one's cycle, and output overlaps the next step.
/// So does transport, whose graph stands between collect and output.

#include "graphs/time_step.hpp"

#include "graphs/ldd_cycle.hpp"
#include "graphs/offline.hpp"
#include "graphs/transport.hpp"

namespace fracflow::detail {

namespace {

/// Plans each round as soon as it is known.
void wire_next_round(Wiring& wiring, Stepper& stepper, Wiring::Node& plan, Wiring::Node& loads,
                     Wiring::Node& collect) {
  const auto route = [&stepper, next = Wiring::Nodes{&plan}, planned = std::make_shared<int>(0)](
                         int n, bool spoilt) -> const Wiring::Nodes* {
    if (spoilt || *planned > n || !stepper.has_step(n + 1)) return nullptr;
    *planned = n + 1;
    return &next;
  };
  const auto plan_after = [&](Wiring::Node& node) {
    wiring.choice(node, {&plan});
    node.route = route;
  };
  if (!stepper.adds_slugs()) plan_after(loads);
  if (stepper.adds_slugs() || stepper.is_automatic()) plan_after(collect);
}

}  // namespace

StepNodes wire_time_step(Wiring& wiring, Stepper& stepper, bool loop) {
  const Decomposition& parts = stepper.layout().parts;
  const auto stage = [&](const char* name, void (Stepper::*work)(int, int),
                         int k) -> Wiring::Node& {
    return wiring.add(numbered(name, k), [&stepper, work, k](int n) {
      if (stepper.keeps_flow(n)) return false;
      (stepper.*work)(n, k);
      return true;
    });
  };
  const auto edge_to_next_step = [&](Wiring::Node& from, Wiring::Node& to) {
    if (loop) wiring.edge_to_next_round(from, to);
  };

  Wiring::Node& plan = wiring.add_work("plan", [&stepper](int n) { stepper.plan(n); });
  Wiring::Node& begin = wiring.add_join("begin");
  Wiring::Node& loads = wiring.add_join("loads");
  Wiring::Node& scatter = wiring.add_join("scatter");
  Wiring::Node& collect = wiring.add_work("collect", [&stepper](int n) { stepper.collect(n); });
  Wiring::Node& output = wiring.add_work("output", [&stepper](int n) { stepper.output(n); });
  output.closes_round = true;
  begin.route = [&stepper](int, bool) {
    stepper.next_step_in_hand();
    return nullptr;
  };

  const OfflineNodes offline = wire_offline(
      wiring, plan, parts, [&stepper](int n) -> Condensation& { return stepper.rock(n); });
  for (Wiring::Node* basis : offline.bases) wiring.edge(*basis, begin);
  wiring.edge(begin, loads);
  for (int m = 0; m < stepper.size(); ++m)
    wiring.edge(wire_ldd_cycle(wiring, begin, loads, stepper, m), scatter);

  Wiring::Nodes up(parts.tree.size());
  Wiring::Nodes down(parts.tree.size());
  for (int t = parts.tree.root(); t >= 0; --t) {
    if (parts.block_of[t] < 0) continue;
    const Tree::Node& node = parts.tree.nodes[t];
    up[t] = node.is_leaf() ? &stage("forward", &Stepper::forward, node.first)
                           : &stage("reduce", &Stepper::reduce, t);
    down[t] = node.is_leaf() ? &stage("backward", &Stepper::backward, node.first)
                             : &stage("expand", &Stepper::expand, t);
    wiring.edge(*offline.factored[t], *up[t]);
    wiring.edge(*up[t], parts.is_block(t) ? loads : *up[node.parent]);
    wiring.edge(parts.is_block(t) ? scatter : *down[node.parent], *down[t]);
    if (!node.is_leaf()) continue;
    edge_to_next_step(*down[t], *up[t]);
    wiring.edge(*down[t], collect);
  }
  if (parts.blocks.empty()) wiring.edge(scatter, collect);
  wiring.edge(collect, output);
  for (int m = 0; m < stepper.size(); ++m) {
    if (stepper.carrier(m) == nullptr) continue;
    const TransportNodes transport = wire_transport(
        wiring, *stepper.carrier(m), stepper.size() > 1 ? numbered(", member", m) : "",
        [&stepper, m](int n) { return stepper.has_handed_over(n, m); });
    wiring.edge(collect, transport.first);
    wiring.edge(transport.last, output);
  }
  edge_to_next_step(collect, begin);
  edge_to_next_step(output, collect);
  if (loop) wire_next_round(wiring, stepper, plan, loads, collect);
  return {plan, output};
}

void run_steppers(Executor& executor, const std::vector<Stepper*>& steppers) {
  run_graph(executor, [&](Wiring& wiring) {
    Wiring::Nodes entries;
    for (Stepper* stepper : steppers) {
      if (stepper->has_step(0)) entries.push_back(&wire_time_step(wiring, *stepper, true).first);
    }
    return entries;
  });
}

std::string draw_time_step(Executor& executor, Stepper& stepper) {
  tbb::flow::graph graph;
  Wiring wiring(graph, executor);
  static_cast<void>(wire_time_step(wiring, stepper, true));
  return wiring.dot();
}

}  // namespace fracflow::detail
