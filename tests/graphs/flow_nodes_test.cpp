#include <oneapi/tbb/task_arena.h>

#include <fracflow/flow_nodes.hpp>
#include <thread>

#include "examples/paper/paper_case.hpp"
#include "support/checks.hpp"

namespace test {

TEST_CASE("the nodes give run's bits, in order, in the host's own arena") {
  const paper::Case setup;
  std::atomic<bool> strayed = false;
  const auto before_node = [&, host = std::this_thread::get_id()](std::string_view) {
    if (std::this_thread::get_id() != host) strayed = true;
  };
  tbb::task_arena(1).execute([&] {
    Simulation simulation = setup.simulation({}, {.before_node = before_node});
    tbb::flow::graph graph;
    OfflineNode offline(graph, simulation);
    StepNode step(graph, simulation);
    tbb::flow::queue_node<Result> results(graph);
    tbb::flow::make_edge(step, results);

    tbb::flow::input_port<0>(offline).try_put(0.2);
    graph.wait_for_all();
    CHECK(simulation.work().subdomain_factorizations == 2);
    CHECK(simulation.work().subdomain_solves == 0);
    for (const double time : setup.times()) tbb::flow::input_port<0>(step).try_put(time);
    graph.wait_for_all();

    Result result;
    for (int n = 1; n <= setup.steps; ++n) {
      REQUIRE(results.try_get(result));
      CHECK(result.solution.step() == n);
    }
    CHECK(result.work.subdomain_factorizations == 2);
    CHECK(result.solution.save() == setup.run().solution.save());
  });
  CHECK(!strayed);
}

TEST_CASE("the nodes serve a network without rock") {
  const Mesh mesh{Shape::triangle, {{0, 0, 0}, {3, 4, 0}}};
  Simulation simulation(
      mesh, {.fractures = {{"pipe", {0, 1}, {.storage = 2}}},
             .boundaries = {{.on = Boundary::On::xmin, .kind = Boundary::Kind::rate, .value = 5}}});
  tbb::flow::graph graph;
  OfflineNode offline(graph, simulation);
  StepNode step(graph, simulation);
  tbb::flow::make_edge(offline, step);
  for (const double time : {1, 3}) {
    tbb::flow::input_port<0>(offline).try_put(time);
    graph.wait_for_all();
    CHECK(simulation.solution().fracture_pressure()[0] == near(5 * time / (2 * 5), 1e-12));
  }
}

TEST_CASE("a whole run may be the body of a host's node, even a cancelled one") {
  tbb::flow::graph graph;
  std::vector<std::byte> bits;
  tbb::flow::function_node<int> body(graph, tbb::flow::serial, [&](int) {
    graph.cancel();
    bits = paper::Case().run().solution.save();
  });
  body.try_put(0);
  graph.wait_for_all();
  CHECK(bits == paper::Case().run().solution.save());
}

}  // namespace test
