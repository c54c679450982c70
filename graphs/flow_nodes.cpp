/// The offline phase and the time step inside a host's graph. Messages wait in a queue, and a
/// limiter lets the next one in when the last has come out.

#include <fracflow/flow_nodes.hpp>

#include "api/engine.hpp"
#include "graphs/offline.hpp"
#include "graphs/time_step.hpp"

namespace fracflow {
namespace {

namespace flow = tbb::flow;
using detail::Wiring;

/// A wiring that takes one message at a time.
template <class Output>
struct Gated {
  Gated(flow::graph& graph, detail::Host& host, const std::function<void(double)>& enter,
        const std::function<Output()>& leave)
      : wiring(graph, host),
        waiting(graph),
        gate(graph, 1),
        entry(graph, flow::serial,
              [this, &host, enter](double message) {
                host.prepare_blas();
                enter(message);
                wiring.rewind();
                return flow::continue_msg();
              }),
        exit(graph, [this, leave](flow::continue_msg) {
          wiring.rethrow();
          Output output = leave();
          gate.decrementer().try_put({});
          return output;
        }) {
    flow::make_edge(waiting, gate);
    flow::make_edge(gate, entry);
  }

  void enclose(Wiring::Node& first, Wiring::Node& last) {
    flow::make_edge(entry, *first.flow);
    flow::make_edge(*last.flow, exit);
  }

  Wiring wiring;
  flow::queue_node<double> waiting;
  flow::limiter_node<double> gate;
  flow::function_node<double> entry;
  flow::continue_node<Output> exit;
};

}  // namespace

struct OfflineNode::Nodes {
  Nodes(flow::graph& graph, detail::Engine& engine)
      : gated(
            graph, engine.host(),
            [this, &engine](double size) { rock = engine.condensation(step_size = size); },
            [this] { return step_size; }) {
    Wiring::Node& start = gated.wiring.add_join("offline");
    Wiring::Node& end = gated.wiring.add_join("bases ready");
    const detail::OfflineNodes offline =
        wire_offline(gated.wiring, start, engine.member().layout().parts,
                     [this](int) -> detail::Condensation& { return *rock; });
    for (Wiring::Node* basis : offline.bases) gated.wiring.edge(*basis, end);
    gated.enclose(start, end);
  }

  double step_size = 0;
  std::shared_ptr<detail::Condensation> rock;
  Gated<double> gated;
};

OfflineNode::OfflineNode(flow::graph& graph, Simulation& simulation)
    : composite_node(graph),
      nodes_(std::make_unique<Nodes>(graph, detail::Engine::of(simulation))) {
  set_external_ports(std::tie(nodes_->gated.waiting), std::tie(nodes_->gated.exit));
}

OfflineNode::~OfflineNode() = default;

struct StepNode::Nodes {
  Nodes(flow::graph& graph, detail::Engine& engine)
      : batch({&engine.member()}, engine.bases()),
        gated(
            graph, engine.host(), [this](double time) { batch.set_course({time}); },
            [this, &engine] { return engine.result_of(batch); }) {
    const detail::StepNodes step = wire_time_step(gated.wiring, batch, false);
    gated.enclose(step.first, step.last);
  }

  detail::Batch batch;
  Gated<Result> gated;
};

StepNode::StepNode(flow::graph& graph, Simulation& simulation)
    : composite_node(graph),
      nodes_(std::make_unique<Nodes>(graph, detail::Engine::of(simulation))) {
  set_external_ports(std::tie(nodes_->gated.waiting), std::tie(nodes_->gated.exit));
}

StepNode::~StepNode() = default;

}  // namespace fracflow
