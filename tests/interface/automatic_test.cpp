#include "examples/paper/paper_case.hpp"
#include "support/checks.hpp"

namespace test {
namespace {

void check_defaults(const paper::Case& setup, int most) {
  const Result moldd = setup.run();
  const Result newton = setup.run({.scheme = Scheme::newton, .tolerance = 1e-10});
  const Result itldd = setup.run({.scheme = Scheme::itldd});
  REQUIRE(moldd.converged());
  REQUIRE(newton.converged());
  REQUIRE(itldd.converged());
  MESSAGE("most iterations in a step: MoLDD ", most_iterations(moldd), " (",
          moldd.work.interface_factorizations, " factorisations), ItLDD ", most_iterations(itldd),
          ", Newton ", most_iterations(newton));
  CHECK(most_iterations(moldd) <= most);
  CHECK(relative_difference(moldd.solution, newton.solution) < 1e-6);
  CHECK(relative_difference(itldd.solution, newton.solution) < 1e-6);
  CHECK(worst_imbalance(moldd) < 1e-10);
}

double flow_error(const Solution& solution, const Solution& exact) {
  double error = 0;
  double size = 0;
  for (std::size_t c = 0; c < exact.fracture_flow().size(); ++c) {
    error += std::pow(solution.fracture_flow()[c][1] - exact.fracture_flow()[c][1], 2);
    size += std::pow(exact.fracture_flow()[c][1], 2);
  }
  return std::sqrt(error / size);
}

}  // namespace

TEST_CASE("the defaults converge for any strength of inertia") {
  for (const double transmissivity : {1.0, 1e4}) {
    for (const double beta : {1e-2, 1.0, 1e2, 1e4, 1e6, 1e8}) {
      for (const double storage : {0.01, 1.0}) {
        INFO("K ", transmissivity, ", beta ", beta, ", storage ", storage);
        check_defaults({.n = 32,
                        .law = Law::forchheimer(beta),
                        .transmissivity = transmissivity,
                        .fracture_storage = storage},
                       20);
      }
    }
  }
}

TEST_CASE("the defaults converge from rest with the Cross, power and Carreau laws") {
  const std::vector<Law> laws{Law::cross(1, 1, 1.5),   Law::cross(1e3, 10, 1.2),
                              Law::cross(100, 100, 1), Law::cross(100, 1, 4.5),
                              Law::power(1, 1.5),      Law::power(100, 1.3),
                              Law::power(1e4, 4),      Law::carreau(100, 1e4, 1.4)};
  for (std::size_t k = 0; k < laws.size(); ++k) {
    INFO("law ", k);
    check_defaults({.n = 32, .law = laws[k]}, 30);
    check_defaults({.n = 6, .law = laws[k], .shape = Shape::tetrahedron}, 30);
  }
}

TEST_CASE("each named law is its formula") {
  const std::vector<std::pair<Law, double (*)(double)>> pairs{
      {Law::forchheimer(3), [](double u) { return 3 * u; }},
      {Law::cross(2, 3, 1.5), [](double u) { return 2 / (1 + 3 * std::sqrt(u)); }},
      {Law::power(2, 4), [](double u) { return 2 * u * u; }},
      {Law::carreau(2, 3, 1.5), [](double u) { return 2 / std::sqrt(std::sqrt(1 + 3 * u * u)); }}};
  for (const auto& [law, formula] : pairs) {
    const Options tight{.tolerance = 1e-12};
    CHECK(relative_difference(paper::Case{.law = law}.run(tight).solution,
                              paper::Case{.law = Law::custom(formula)}.run(tight).solution) <
          1e-10);
  }
}

TEST_CASE("a linear law takes one solve a step and one factorisation") {
  const Result result = paper::Case{.law = Law()}.run();
  CHECK(paper::iterations(result) == std::vector(5, 1));
  CHECK(result.work.interface_factorizations == 1);
  CHECK(relative_difference(
            result.solution,
            paper::Case{.law = Law()}.run({.L_u = 0.1, .tolerance = 1e-13}).solution) < 1e-11);
}

TEST_CASE("the error estimate bounds the error, and slow contraction is reported") {
  const paper::Case setup{.steps = 1};
  const Solution exact = setup.run({.tolerance = 1e-13}).solution;
  for (const Scheme scheme : {Scheme::moldd, Scheme::itldd}) {
    const Result result = setup.run({.scheme = scheme, .tolerance = 1e-5});
    CHECK(result.steps[0].error_estimate <= 1e-5);
    CHECK(flow_error(result.solution, exact) <= 1e-5);
    CHECK(result.steps[0].warnings.empty());
  }
  const Result slow = setup.run(
      {.scheme = Scheme::itldd, .L_u = 1, .L_p = 1e4, .tolerance = 1e-5, .max_iterations = 100000});
  REQUIRE(slow.converged());
  const double error = flow_error(slow.solution, exact);
  CHECK(error > 1e-3);
  CHECK(slow.steps[0].error_estimate > error / 2);
  CHECK(slow.steps[0].error_estimate < error * 5);
  REQUIRE(slow.steps[0].warnings.size() == 1);
  CHECK(contains(slow.steps[0].warnings[0], "contracts slowly"));
}

TEST_CASE("a fracture with no flow along it passes the test") {
  const paper::Case setup{.law = Law::forchheimer(10), .shape = Shape::rectangle};
  Problem problem = setup.problem(setup.mesh());
  problem.boundaries.resize(2);
  for (const Options& options : {Options(), Options{.scheme = Scheme::itldd},
                                 Options{.scheme = Scheme::newton}, Options{.L_u = 1}}) {
    const Result result = solve(setup.mesh(), problem, {steady}, options);
    REQUIRE(result.converged());
    CHECK(result.solution.fracture_pressure()[3] == near(0.5, 1e-7));
  }
}

TEST_CASE("divergence is a status with advice, and the simulation goes on") {
  const paper::Case setup{.law = Law::forchheimer(100), .fracture_storage = 1};
  Simulation simulation = setup.simulation({.L_u = 1});
  const Result failed = simulation.run(setup.times());
  CHECK(failed.status == Status::diverged);
  REQUIRE(failed.steps.size() == 1);
  CHECK(contains(failed.steps[0].advice, "L_u"));
  CHECK(failed.solution.step() == 0);

  simulation.set_options({.max_iterations = 2});
  CHECK(simulation.run(setup.times()).status == Status::max_iterations);
  simulation.set_options({});
  CHECK(simulation.run(setup.times()).solution.save() == setup.run().solution.save());
}

TEST_CASE("a law that is not monotone over the speeds met is reported") {
  const auto hump = [](double at) {
    return Law::custom([at](double u) { return 5 * std::exp(-std::pow(u / at, 4)); });
  };
  const Result met = paper::Case{.steps = 1, .law = hump(0.05)}.run();
  REQUIRE(!met.steps[0].warnings.empty());
  CHECK(contains(met.steps[0].warnings[0], "fracture 'main': the law is not monotone"));
  CHECK(paper::Case{.steps = 1, .law = hump(50)}.run().steps[0].warnings.empty());
  const Result falling =
      paper::Case{.steps = 1, .law = Law::custom([](double u) { return -0.9 * u; })}.run();
  CHECK(!falling.converged());
  // (1 − 0.9 u) u is greatest at u = 0.556.
  CHECK((contains(falling.steps[0].warnings.at(0), "at u = 0.5") ||
         contains(falling.steps[0].warnings[0], "at u = 0.6")));
  check_refused(
      [] {
        static_cast<void>(
            paper::Case{.law = Law::custom([](double u) { return std::sqrt(0.01 - u); })}.run());
      },
      {"fracture 'main'", "NaN"});
}

}  // namespace test
