/// The node "iterate" runs the scheme of src/interface/schemes.cpp up to its next request, and
/// fires that phase. The phase's last node fires "iterate" again.
///
///     assemble fractures → iterate ─┬→ gather the rock's load ─────────────────────────┐
///                             ↑     ├→ law, for each group of elements ────────────────┤
///                             │     ├→ vectors, for each slice ────────────────────────┤
///                             │     ├→ apply S, for each block ────────────────────────┤
///                             │     ├→ interface factor, up the branches ──────────────┤
///                             │     ├→ interface forward, up; interface backward, down ┤
///                             │     └→ solved                                          │
///                             └────────────────────────────────────────────────────────┘

#include "graphs/ldd_cycle.hpp"

#include <map>
#include <memory>

namespace fracflow::detail {
namespace {

using Node = Wiring::Node;
using Branches = std::vector<InterfacePlan::Branch>;

/// Makes the nodes of one problem's cycle. They may fire many times a step, so they are told the
/// step, and do not count it.
struct CycleNodes {
  Wiring& wiring;
  Stepper& stepper;
  Cycle& cycle;
  std::string suffix;

  Node& add(const std::string& name, const std::function<void(int step)>& work = {}) const {
    Node& node = work ? wiring.add_work(name + suffix, work) : wiring.add_join(name + suffix);
    node.clock = [&steps = stepper] { return steps.step_in_hand(); };
    return node;
  }
  /// Does part `k` of what the scheme has asked for.
  Node& worker(const char* name, int k) const {
    return add(numbered(name, k), [&asking = cycle, k](int) { asking.work(k); });
  }
};

/// A phase begins with all its `first` nodes, and is over after `last`.
struct PhaseNodes {
  Wiring::Nodes first;
  Node* last = nullptr;
};

/// What the scheme has asked for in the step in hand.
struct Requests {
  Phase latest = Phase::done;
  bool gathered = false;

  /// "gather" waits for the rock too, so it must be fired once a step even if nothing asks for it.
  Phase next(bool spoilt) {
    Phase phase = spoilt ? Phase::done : latest;
    if (phase == Phase::done && !gathered) phase = Phase::gather;
    gathered = phase != Phase::done && (gathered || phase == Phase::gather);
    return phase;
  }
};

PhaseNodes wire_gather(const CycleNodes& nodes, Node& loads,
                       const std::shared_ptr<const Requests>& requests) {
  Node& wanted = nodes.add("load wanted");
  Node& gather = nodes.add("gather", [&cycle = nodes.cycle, requests](int) {
    if (requests->latest == Phase::gather) cycle.work(0);
  });
  nodes.wiring.edge(wanted, gather);
  nodes.wiring.edge(loads, gather);
  return {{&wanted}, &gather};
}

PhaseNodes wire_side_by_side(const CycleNodes& nodes, const char* name, int count,
                             const char* last_name) {
  PhaseNodes phase{{}, &nodes.add(last_name)};
  for (int k = 0; k < count; ++k)
    nodes.wiring.edge(*phase.first.emplace_back(&nodes.worker(name, k)), *phase.last);
  if (count == 0) phase.first = {phase.last};
  return phase;
}

bool has_no_children(const InterfacePlan::Branch& branch) {
  return branch.first_front != branch.top_front;
}

/// A node for each branch, which waits for its children's.
PhaseNodes wire_upwards(const CycleNodes& nodes, const char* name, const Branches& branches) {
  Wiring::Nodes up(branches.size());
  PhaseNodes phase;
  for (int b = count_of(branches) - 1; b >= 0; --b) {
    up[b] = &nodes.worker(name, b);
    if (branches[b].parent >= 0) nodes.wiring.edge(*up[b], *up[branches[b].parent]);
    if (has_no_children(branches[b])) phase.first.push_back(up[b]);
  }
  return {phase.first, up.back()};
}

PhaseNodes wire_solve(const CycleNodes& nodes, const Branches& branches) {
  const PhaseNodes forward = wire_upwards(nodes, "interface forward", branches);
  Node& swept = nodes.add("interface swept");
  Wiring::Nodes down(branches.size());
  for (int b = count_of(branches) - 1; b >= 0; --b) {
    down[b] = &nodes.add(numbered("interface backward", b),
                         [&cycle = nodes.cycle, b](int) { cycle.work_downwards(b); });
    const int parent = branches[b].parent;
    nodes.wiring.edge(parent >= 0 ? *down[parent] : *forward.last, *down[b]);
    if (has_no_children(branches[b])) nodes.wiring.edge(*down[b], swept);
  }
  return {forward.first, &swept};
}

}  // namespace

Node& wire_ldd_cycle(Wiring& wiring, Node& begin, Node& loads, Stepper& stepper, int member) {
  const InterfacePlan& plan = *stepper.layout().plan;
  const CycleNodes nodes{wiring, stepper, stepper.cycle(member),
                         stepper.size() > 1 ? numbered(", member", member) : ""};
  const auto requests = std::make_shared<Requests>();

  Node& assemble = nodes.add("assemble fractures", [&stepper, member, requests](int n) {
    *requests = {};
    stepper.assemble_fractures(n, member);
  });
  Node& iterate = nodes.add("iterate", [&stepper, member, requests](int n) {
    requests->latest = stepper.iterate(n, member);
  });
  Node& solved = nodes.add("solved");
  std::map<Phase, PhaseNodes> phases{
      {Phase::gather, wire_gather(nodes, loads, requests)},
      {Phase::law, wire_side_by_side(nodes, "law", plan.groups(), "law updated")},
      {Phase::apply, wire_side_by_side(nodes, "apply", count_of(plan.blocks()), "applied")},
      {Phase::factor, wire_upwards(nodes, "interface factor", plan.branches())},
      {Phase::solve, wire_solve(nodes, plan.branches())},
      {Phase::done, {{&solved}}}};
  if (plan.slices() > 1)
    phases[Phase::vectors] = wire_side_by_side(nodes, "vectors", plan.slices(), "vectors done");

  wiring.edge(begin, assemble);
  wiring.jump(assemble, iterate);
  for (const auto& [phase, its] : phases) {
    wiring.choice(iterate, its.first);
    if (phase != Phase::done) wiring.jump(*its.last, iterate);
  }
  iterate.route = [phases, requests](int, bool spoilt) {
    return &phases.at(requests->next(spoilt)).first;
  };
  return solved;
}

}  // namespace fracflow::detail
