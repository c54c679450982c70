/// The node "iterate" runs the scheme of src/interface/schemes.cpp up to its next request, and
/// fires that phase. The phase's last node fires "iterate" again.
///
///     assemble fractures → iterate ─┬→ gather the rock's load ─────────────────────────┐
///                             ↑     ├→ law, for each group of elements ────────────────┤
///                             │     ├→ apply S, for each block ────────────────────────┤
///                             │     ├→ interface factor, up the branches ──────────────┤
///                             │     ├→ interface forward, up; interface backward, down ┤
///                             │     └→ solved                                          │
///                             └────────────────────────────────────────────────────────┘

#include "graphs/ldd_cycle.hpp"

#include <array>
#include <memory>

namespace fracflow::detail {
namespace {

struct Switchboard {
  std::array<Wiring::Nodes, 6> entries;
  Phase requested = Phase::done;
  bool gathered = false;

  Wiring::Nodes& of(Phase phase) { return entries[static_cast<int>(phase)]; }

  /// "gather" waits for the rock too, so it must be fired once a step even if nothing asks for it.
  const Wiring::Nodes* route(bool spoilt) {
    Phase phase = spoilt ? Phase::done : requested;
    if (phase == Phase::done && !gathered) phase = Phase::gather;
    gathered = phase != Phase::done && (gathered || phase == Phase::gather);
    return &of(phase);
  }
};

}  // namespace

Wiring::Node& wire_ldd_cycle(Wiring& wiring, Wiring::Node& begin, Wiring::Node& loads, Batch& batch,
                             int member) {
  const InterfacePlan& plan = *batch.layout().plan;
  Cycle& cycle = batch.cycle(member);
  const auto board = std::make_shared<Switchboard>();
  const std::string suffix = batch.size() > 1 ? numbered(", member", member) : "";
  const auto add = [&](const std::string& name,
                       const std::function<void(int)>& work = {}) -> Wiring::Node& {
    Wiring::Node& node =
        work ? wiring.add_work(name + suffix, work) : wiring.add_join(name + suffix);
    node.clock = [&batch] { return batch.step_in_hand(); };
    return node;
  };
  const auto worker = [&](const char* name, int k) -> Wiring::Node& {
    return add(numbered(name, k), [&cycle, k](int) { cycle.work(k); });
  };

  Wiring::Node& assemble = add("assemble fractures", [&batch, member, board](int n) {
    board->gathered = false;
    batch.assemble_fractures(n, member);
  });
  Wiring::Node& iterate = add(
      "iterate", [&batch, member, board](int n) { board->requested = batch.iterate(n, member); });
  iterate.route = [board](int, bool spoilt) { return board->route(spoilt); };
  wiring.edge(begin, assemble);
  wiring.jump(assemble, iterate);

  Wiring::Node& wanted = add("load wanted");
  Wiring::Node& gather = add("gather", [&cycle, board](int) {
    if (board->requested == Phase::gather) cycle.work(0);
  });
  board->of(Phase::gather) = {&wanted};
  wiring.edge(wanted, gather);
  wiring.edge(loads, gather);
  wiring.jump(gather, iterate);

  const auto side_by_side = [&](Phase phase, const char* name, int count, Wiring::Node& end) {
    for (int k = 0; k < count; ++k)
      wiring.edge(*board->of(phase).emplace_back(&worker(name, k)), end);
    if (count == 0) board->of(phase) = {&end};
    wiring.jump(end, iterate);
  };
  side_by_side(Phase::law, "law", plan.groups(), add("law updated"));
  side_by_side(Phase::apply, "apply", count_of(plan.blocks()), add("applied"));

  const std::vector<InterfacePlan::Branch>& branches = plan.branches();
  Wiring::Node& swept = add("interface swept");
  Wiring::Nodes factor(branches.size());
  Wiring::Nodes up(branches.size());
  Wiring::Nodes down(branches.size());
  for (int b = count_of(branches) - 1; b >= 0; --b) {
    factor[b] = &worker("interface factor", b);
    up[b] = &worker("interface forward", b);
    down[b] =
        &add(numbered("interface backward", b), [&cycle, b](int) { cycle.work_downwards(b); });
    if (const int parent = branches[b].parent; parent >= 0) {
      wiring.edge(*factor[b], *factor[parent]);
      wiring.edge(*up[b], *up[parent]);
      wiring.edge(*down[parent], *down[b]);
    }
    if (branches[b].first_front == branches[b].top_front) continue;
    board->of(Phase::factor).push_back(factor[b]);
    board->of(Phase::solve).push_back(up[b]);
    wiring.edge(*down[b], swept);
  }
  wiring.edge(*up.back(), *down.back());
  wiring.jump(*factor.back(), iterate);
  wiring.jump(swept, iterate);

  Wiring::Node& solved = add("solved");
  board->of(Phase::done) = {&solved};
  for (const Wiring::Nodes& entries : board->entries) wiring.choice(iterate, entries);
  return solved;
}

}  // namespace fracflow::detail
