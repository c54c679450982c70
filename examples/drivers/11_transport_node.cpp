// A tracer as a node of the host's own flow graph. It takes step n while the flow takes step n + 1.
//   build/examples/11_transport_node
//
//   times → step → transport → print

#include <fracflow/flow_nodes.hpp>
#include <fracflow/fracflow.hpp>
#include <iostream>

int main() {
  using namespace fracflow;
  const Mesh mesh = box_mesh(Shape::triangle, {0, 0, 0}, {2, 1, 0}, {32, 16, 1});
  Problem problem{.rock = {.conductivity = 0.1, .storage = 0.01, .porosity = 0.2}};
  problem.fractures = {{.faces = faces_on(mesh, {{0, 0.5, 0}, {1.5, 0.5, 0}}),
                        .coefficients = {.transmissivity = 1, .aperture = 0.01}}};
  problem.boundaries = {
      {.on = Boundary::On::xmin, .value = 1, .concentration = scheduled({0, 0.5}, {1, 0})},
      {.on = Boundary::On::xmax}};
  problem.tracer = {.diffusion = 1e-3};
  Simulation simulation(mesh, problem);

  namespace flow = tbb::flow;
  flow::graph graph;
  StepNode step(graph, simulation);
  TransportNode transport(graph, simulation);
  double recovered = 0;
  flow::function_node<Result> print(graph, flow::serial, [&](const Result& result) {
    const TransportReport& tracer = *result.solution.report().tracer;
    recovered = tracer.left / tracer.entered;
    std::cout << "time " << result.solution.time() << ": " << tracer.boundaries[1].value
              << " at the outlet, " << 100 * recovered << " % recovered\n";
  });
  flow::make_edge(step, transport);
  flow::make_edge(transport, print);
  for (const double time : uniform_times(3, 12)) flow::input_port<0>(step).try_put(time);
  graph.wait_for_all();
  return recovered > 0.5 && recovered < 1 ? 0 : 1;
}
