#include "support/geometries.hpp"

namespace test {

TEST_CASE("seeded 3D networks of 50 to 500 fractures solve") {
  for (int seed = 1; seed <= 200; seed += runs_all_tests() ? 1 : 66) {
    const int count = 50 + (seed - 1) * 450 / 199;
    INFO("seed ", seed);
    // Every third has two upright sets, whose fractures meet at shallow angles.
    const io::Case input = case_from(fmt::format(
        R"(mesh = {{ box = [[0, 0, 0], [100, 100, 100]], size = 15 }}
fluid = {{ viscosity = 1e-3 }}
rock = [{{ permeability = 1e-17 }}]
boundary = [{{ on = "xmin", pressure = 1e5 }}, {{ on = "xmax", pressure = 0 }}]
fracture = [{{ random = {{ count = {}, seed = {}, length = [8, 50]{} }}, aperture = 1e-4 }}])",
        count, seed, seed % 3 == 0 ? ", strikes = [20, 100], spread = 5" : ""));
    const Result result = solve_case(input);
    CHECK(result.converged());
    CHECK(worst_imbalance(result) < 1e-8);
    // Fractures can only add to the rock's own flow.
    CHECK(result.steps[0].boundary_outflow[1] > 1e-7);
    double meshed = 0;
    for (const Fracture& fracture : input.problem.fractures)
      meshed += meshed_extent(*input.mesh, fracture.faces);
    CHECK(meshed == near(input.generated->network_size, 5e-3));
  }
}

}  // namespace test
