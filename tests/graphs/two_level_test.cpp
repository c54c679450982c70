#include <fracflow/flow_nodes.hpp>
#include <fracflow/robin_to_neumann.hpp>

#include "graphs/sweep.hpp"
#include "support/checks.hpp"
#include "support/crossing_fractures.hpp"

namespace test {

TEST_CASE(
    "iterating on the cuts gives the same bits on any threads, cached, resumed or in a host's "
    "graph") {
  // With many subdomains the interface has more than one slice.
  const Mesh mesh = box_mesh(Shape::tetrahedron, {0, 0, 0}, {2, 1, 1}, {32, 16, 8});
  const Problem problem = crossing_fractures(mesh);
  const Options options{.tolerance = 1e-4, .subdomains = 1500, .cuts = Cuts::iterated};
  const std::vector<double> times{0.125, 0.25};
  Simulation serial(mesh, problem, options, {.threads = 1});
  REQUIRE(contains(serial.graph(), "vectors 1"));
  const Solution first = serial.step_to(times[0]).solution;
  const Result whole = serial.step_to(times[1]);
  REQUIRE(whole.converged());
  const std::vector<std::byte> bits = whole.solution.save();

  const Scratch cache;
  CHECK(solve(mesh, problem, times, options, {.threads = 8, .cache = cache.path().string()})
            .solution.save() == bits);
  Simulation resumed(mesh, problem, options, {.cache = cache.path().string()});
  resumed.restore(first.save());
  tbb::flow::graph graph;
  StepNode step(graph, resumed);
  tbb::flow::input_port<0>(step).try_put(times[1]);
  graph.wait_for_all();
  CHECK(resumed.solution().save() == bits);
  CHECK(resumed.work().subdomain_factorizations == 0);
}

TEST_CASE("sweeps, saved states and the operator S do not mind how the cuts are treated") {
  const Mesh mesh = crossing_mesh(Shape::tetrahedron);
  const Options iterated{.tolerance = 1e-11, .subdomains = 9, .cuts = Cuts::iterated};
  const Options eliminated{.tolerance = 1e-11};
  detail::SweepFamily family{std::make_shared<const Mesh>(mesh), {}};
  for (const double beta : {0.0, 1.0, 100.0}) {
    family.members.push_back({crossing_fractures(mesh), iterated, {0.1, 0.2}});
    family.members.back().problem.fractures[0].coefficients.law = Law::forchheimer(beta);
  }
  const Work work = detail::sweep(family, {}, [&](int member, const Result& result) {
    Simulation alone(mesh, family.members[member].problem, eliminated);
    CHECK(relative_difference(result.solution, alone.run({0.1, 0.2}).solution) < 1e-9);
    Simulation resumed(mesh, family.members[member].problem, iterated);
    resumed.restore(alone.solution().save());
    CHECK(relative_difference(resumed.step_to(0.3).solution, alone.step_to(0.3).solution) < 1e-9);

    std::vector<double> lambda(alone.sizes().fracture_cells);
    lambda[member] = 1;
    CHECK(relative_difference(RobinToNeumann(resumed, 0.1).apply(lambda),
                              RobinToNeumann(alone, 0.1).apply(lambda)) < 1e-9);
  });
  CHECK(work.subdomain_factorizations == 9);
}

}  // namespace test
