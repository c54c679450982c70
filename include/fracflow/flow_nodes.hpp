#pragma once

/// A simulation's graphs as nodes of the host's own oneTBB flow graph. They run in that graph's
/// arena, whatever Runtime::threads says.
///
/// The simulation and the graph must outlive the nodes, and the host must call `wait_for_all`
/// before it destroys them. The simulation may be used between an output message and the next
/// input message, except for set_options. After an exception or `graph.cancel()`, call
/// `graph.reset()`; the simulation then stands at its last finished step.

#include <oneapi/tbb/flow_graph.h>

#include <fracflow/simulation.hpp>
#include <memory>
#include <tuple>

namespace fracflow {

/// The offline phase. Takes a step size, builds its factorisations and bases, and passes it on.
/// It must not run while a StepNode of the same simulation does.
class OfflineNode : public tbb::flow::composite_node<std::tuple<double>, std::tuple<double>> {
 public:
  OfflineNode(tbb::flow::graph& graph, Simulation& simulation);
  ~OfflineNode() override;

 private:
  struct Nodes;
  std::unique_ptr<Nodes> nodes_;
};

/// One time step. Takes the time to reach and gives the step's Result, building the basis first if
/// it is missing. Times that arrive during a step wait their turn.
class StepNode : public tbb::flow::composite_node<std::tuple<double>, std::tuple<Result>> {
 public:
  StepNode(tbb::flow::graph& graph, Simulation& simulation);
  ~StepNode() override;

 private:
  struct Nodes;
  std::unique_ptr<Nodes> nodes_;
};

/// The tracer and the heat of a StepNode's steps. While it exists, the StepNode solves only the
/// flow, and may go on to the next step at once. Give it each of that node's Results, in order; it
/// passes them on with their concentrations and temperatures. Without it, a StepNode does both.
///
/// Make it while the graph is idle. Until it is destroyed, Simulation::solution may lack what it
/// adds; after that the simulation stands at the last step that it finished.
class TransportNode : public tbb::flow::composite_node<std::tuple<Result>, std::tuple<Result>> {
 public:
  /// Throws InputError if the problem has neither a tracer nor heat.
  TransportNode(tbb::flow::graph& graph, Simulation& simulation);
  ~TransportNode() override;

 private:
  struct Nodes;
  std::unique_ptr<Nodes> nodes_;
};

}  // namespace fracflow
