#include <atomic>

#include "support/checks.hpp"
#include "support/crossing_fractures.hpp"

namespace test {
namespace {

double varied_law(double u, const Site& site) { return (1 + site.x[1]) * u * u / (1 + u); }

Problem with_law(const Mesh& mesh, const Law& law) {
  Problem problem = crossing_fractures(mesh);
  for (Fracture& fracture : problem.fractures) fracture.coefficients.law = law;
  return problem;
}

}  // namespace

TEST_CASE("a law on arrays gives the bits of one on numbers, from few calls") {
  const auto mesh = std::make_shared<const Mesh>(crossing_mesh(Shape::tetrahedron, 8));
  std::atomic<std::size_t> calls = 0;
  std::atomic<std::size_t> speeds = 0;
  const Law law = Law::on_arrays([&](auto u, auto sites, auto m) {
    ++calls;
    speeds += u.size();
    for (std::size_t k = 0; k < u.size(); ++k) m[k] = varied_law(u[k], sites[k]);
  });
  const Objective outflow = [](const Solution&) { return ObjectiveSlopes{{1, 0, 0, 0}}; };
  for (const Scheme scheme : {Scheme::moldd, Scheme::newton}) {
    const auto gradient = [&](const Law& of) {
      return transmissivity_gradient(mesh, with_law(*mesh, of), {0.1}, outflow, {.scheme = scheme});
    };
    const GradientResult expected = gradient(Law::custom(varied_law));
    const GradientResult result = gradient(law);
    REQUIRE(result.converged());
    CHECK(relative_difference(result.solution, expected.solution) == 0);
    CHECK(result.by_cell == expected.by_cell);
  }
  CHECK(speeds > 30 * calls);
  CHECK(law.function()(2, {}) == varied_law(2, {}));
}

TEST_CASE("all fractures change at once, or none does") {
  const Mesh mesh = crossing_mesh(Shape::triangle);
  Simulation simulation(mesh, crossing_fractures(mesh));
  const Problem wanted = with_law(mesh, Law::forchheimer(2));
  std::vector coefficients{wanted.fractures[0].coefficients, wanted.fractures[1].coefficients};
  simulation.set_fractures(coefficients);

  check_refused([&] { simulation.set_fractures({{}}); }, {"for all 2"});
  coefficients[0].transmissivity = 77.0;
  coefficients[1].transmissivity = -1.0;
  check_refused([&] { simulation.set_fractures(coefficients); }, {"tips", "-1"});
  CHECK(simulation.problem().fractures[0].coefficients.transmissivity({}) == 2);
  CHECK(relative_difference(simulation.step_to(1).solution, solve(mesh, wanted, {1}).solution) <
        1e-12);
}

}  // namespace test
