/// The offline phase, the time step and transport inside a host's graph.

#include <fracflow/error.hpp>
#include <fracflow/flow_nodes.hpp>

#include "graphs/offline.hpp"
#include "graphs/solver.hpp"
#include "graphs/time_step.hpp"
#include "graphs/transport.hpp"
#include "stepping/fields.hpp"

namespace fracflow {
namespace {

namespace flow = tbb::flow;
using detail::Wiring;

/// A wiring that takes one message at a time; the others wait their turn. A queue_node before a
/// limiter_node would start a task as it is built, and could let results overtake each other.
template <class Output, class Input = double>
class Gated : public flow::graph_node {
 public:
  using Exit = flow::multifunction_node<flow::continue_msg, std::tuple<Output>>;

  Gated(flow::graph& graph, detail::Executor& executor, std::function<void(const Input&)> enter,
        const std::function<Output()>& leave)
      : graph_node(graph),
        wiring(graph, executor),
        entry(graph, flow::serial, [this](const Input& message) { arrive(message); }),
        exit(graph, flow::serial,
             [this, leave](flow::continue_msg, typename Exit::output_ports_type& ports) {
               wiring.rethrow();
               if (!wiring.is_spoilt() && has_more && has_more()) return Wiring::fire(*first_);
               std::get<0>(ports).try_put(leave());
               depart();
             }),
        executor_(executor),
        enter_(std::move(enter)) {}

  void enclose(Wiring::Node& first, Wiring::Node& last) {
    first_ = &first;
    flow::make_edge(*last.flow, exit);
  }

  Wiring wiring;
  flow::function_node<Input> entry;
  Exit exit;
  /// Whether the message in hand needs another round.
  std::function<bool()> has_more;
  std::function<void()> after_reset;

 private:
  void reset_node(flow::reset_flags) override {
    line_.clear();
    if (after_reset) after_reset();
  }

  void arrive(const Input& message) {
    std::unique_lock lock(mutex_);
    line_.push_back(message);
    if (line_.size() == 1) begin(std::move(lock));
  }

  void depart() {
    std::unique_lock lock(mutex_);
    line_.pop_front();
    if (!line_.empty()) begin(std::move(lock));
  }

  void begin(std::unique_lock<std::mutex> lock) {
    const Input message = line_.front();
    lock.unlock();
    executor_.prepare_blas();
    enter_(message);
    wiring.rewind();
    Wiring::fire(*first_);
  }

  detail::Executor& executor_;
  std::function<void(const Input&)> enter_;
  Wiring::Node* first_ = nullptr;
  std::mutex mutex_;
  /// The first is the one in hand.
  std::deque<Input> line_;
};

}  // namespace

struct OfflineNode::Nodes {
  Nodes(flow::graph& graph, detail::Solver& solver)
      : gated(
            graph, solver.executor(),
            [this, &solver](double size) { rock = solver.condensation_of_step(step_size = size); },
            [this] { return step_size; }) {
    Wiring::Node& start = gated.wiring.add_join("offline");
    Wiring::Node& end = gated.wiring.add_join("bases ready");
    const detail::OfflineNodes offline =
        wire_offline(gated.wiring, start, solver.discrete().layout().parts,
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
      nodes_(std::make_unique<Nodes>(graph, detail::Solver::of(simulation))) {
  set_external_ports(std::tie(nodes_->gated.entry),
                     std::tie(flow::output_port<0>(nodes_->gated.exit)));
}

OfflineNode::~OfflineNode() = default;

struct StepNode::Nodes {
  Nodes(flow::graph& graph, detail::Solver& solver)
      : stepper({&solver.discrete()}, solver.bases()),
        gated(
            graph, solver.executor(), [this](double time) { stepper.set_course({time}); },
            [this, &solver] { return solver.result_of(stepper); }) {
    solver.admit();
    const detail::StepNodes step = wire_time_step(gated.wiring, stepper, false);
    gated.enclose(step.first, step.last);
    gated.has_more = [this] { return stepper.has_step(stepper.step_in_hand() + 1); };
  }

  detail::TimeStepper stepper;
  Gated<Result> gated;
};

StepNode::StepNode(flow::graph& graph, Simulation& simulation)
    : composite_node(graph),
      nodes_(std::make_unique<Nodes>(graph, detail::Solver::of(simulation))) {
  set_external_ports(std::tie(nodes_->gated.entry),
                     std::tie(flow::output_port<0>(nodes_->gated.exit)));
}

StepNode::~StepNode() = default;

struct TransportNode::Nodes {
  Nodes(flow::graph& graph, detail::Solver& solver)
      : problem(solver.discrete()),
        backlog(problem.state()),
        gated(
            graph, solver.executor(), [this](const Result& given) { take(given); },
            [this] { return give(); }) {
    if (problem.carrier() == nullptr || problem.carrier()->backlog() != nullptr) {
      throw InputError(problem.carrier() == nullptr
                           ? "a TransportNode has nothing to carry; give the problem a tracer or "
                             "heat"
                           : "the simulation has a TransportNode already; use that one");
    }
    const detail::TransportNodes transport =
        wire_transport(gated.wiring, *problem.carrier(), "", [this](int) { return begin_next(); });
    gated.enclose(transport.first, transport.last);
    gated.has_more = [this] { return !due.empty(); };
    gated.after_reset = [this] { backlog.give_up(problem); };
    problem.carrier()->set_backlog(&backlog);
  }
  Nodes(const Nodes&) = delete;
  Nodes& operator=(const Nodes&) = delete;
  ~Nodes() {
    backlog.give_up(problem);
    problem.carrier()->set_backlog(nullptr);
  }

  void take(const Result& given) {
    result = {.status = given.status, .work = given.work};
    failure = given.converged() ? std::nullopt : std::optional(given.steps.back());
    due = backlog.take_up_to(detail::Fields::of(given.solution).state());
    end = due.empty() ? 0 : due.back().round.moment.to;
  }

  bool begin_next() {
    if (due.empty()) return false;
    detail::FlowStep next = std::move(due.front());
    due.pop_front();
    const std::shared_ptr<const detail::State> from = backlog.carried_to(next.start);
    const auto step = [this, flow = next.end](const std::shared_ptr<const detail::State>& state,
                                              bool) {
      backlog.finish(flow, state);
      if (state->step > 0) result.steps.push_back(state->report);
    };
    problem.carrier()->begin(
        std::move(next), from,
        {.step = step, .output = [this](const StepReport& at) { result.outputs.push_back(at); }});
    return true;
  }

  Result give() {
    if (!failure && gated.wiring.is_spoilt())
      failure = {.status = Status::cancelled, .time = end, .advice = "the step was cancelled"};
    if (failure) result.status = result.steps.emplace_back(*failure).status;
    result.solution = solution_of(backlog.latest());
    return std::move(result);
  }

  detail::DiscreteProblem& problem;
  detail::Backlog backlog;
  /// Of the message in hand.
  std::deque<detail::FlowStep> due;
  double end = 0;
  std::optional<StepReport> failure;
  Result result;
  Gated<Result, Result> gated;
};

TransportNode::TransportNode(flow::graph& graph, Simulation& simulation)
    : composite_node(graph),
      nodes_(std::make_unique<Nodes>(graph, detail::Solver::of(simulation))) {
  set_external_ports(std::tie(nodes_->gated.entry),
                     std::tie(flow::output_port<0>(nodes_->gated.exit)));
}

TransportNode::~TransportNode() = default;

}  // namespace fracflow
