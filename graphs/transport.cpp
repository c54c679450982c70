///     transport ─┬→ currents in rock … ──┬→ along the flow → next leg ─┬→ tracer ─┬→ close leg
///                └→ currents in network ─┘                     ↑       └→ heat ───┘     │  ↓
///                                                              └────────────────────────┘ carried
///
/// It needs only its own step's flow, so it runs beside the next step's.

#include "graphs/transport.hpp"

#include <memory>

namespace fracflow::detail {

TransportNodes wire_transport(Wiring& wiring, Carrier& carrier, const std::string& suffix,
                              std::function<bool(int round)> is_due) {
  using Node = Wiring::Node;
  struct InHand {
    int round = 0;
    bool is_due = false;
  };
  const auto in_hand = std::make_shared<InHand>();
  // These do not fire once a round, so they are told which it is.
  const auto add = [&](const std::string& name, std::function<bool()> work) -> Node& {
    Node& node = wiring.add(name + suffix, [work = std::move(work)](int) { return work(); });
    node.clock = [in_hand] { return in_hand->round; };
    return node;
  };
  const auto always = [](auto work) { return [work] { return work(), true; }; };

  Node& first = wiring.add("transport" + suffix, [in_hand, is_due = std::move(is_due)](int round) {
    return in_hand->is_due = is_due(round);
  });
  Wiring::Nodes gauges{&add("currents in network", [&carrier] { return carrier.read_network(); })};
  for (int part = 0; part < carrier.rock_parts(); ++part) {
    gauges.push_back(&add(numbered("currents in rock", part),
                          [&carrier, part] { return carrier.read_rock(part); }));
  }
  Node& sort = add("along the flow", [&carrier] { return carrier.sort(); });
  Node& choose = add("next leg", always([&carrier] { carrier.choose_leg(); }));
  Node& close = add("close leg", always([&carrier] { carrier.close(); }));
  Node& last = wiring.add_join("carried" + suffix);
  close.closes_round = last.closes_round = true;

  wiring.choice(first, gauges);
  wiring.choice(first, {&last});
  for (Node* gauge : gauges) wiring.edge(*gauge, sort);
  wiring.jump(sort, choose);
  for (const int kind : {tracer_kind, heat_kind}) {
    if (!carrier.has(kind)) continue;
    Node& advance = add(kind == tracer_kind ? "tracer" : "heat",
                        always([&carrier, kind] { carrier.advance(kind); }));
    wiring.edge(choose, advance);
    wiring.edge(advance, close);
  }
  wiring.choice(close, {&choose, &last});

  first.route = [in_hand, gauges, done = Wiring::Nodes{&last}](int round, bool spoilt) {
    in_hand->round = round;
    return !spoilt && in_hand->is_due ? &gauges : &done;
  };
  close.route = [&carrier, again = Wiring::Nodes{&choose}, done = Wiring::Nodes{&last}](
                    int, bool spoilt) { return !spoilt && carrier.is_busy() ? &again : &done; };
  return {first, last};
}

}  // namespace fracflow::detail
