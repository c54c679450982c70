/// Published field tests, at their fitted values.

#include "support/field_tests.hpp"

#include "wells/well_tests.hpp"

namespace test {
namespace {

double rmse_of(const Case& input, int readings) {
  const RunResult result = run_quietly(input);
  REQUIRE(result.misfits.at(0).readings == readings);
  MESSAGE(fmt::format("{} cells, {} steps: RMSE {:.4g}", result.sizes.rock_cells,
                      result.steps.size(), result.misfits[0].rmse));
  return result.misfits[0].rmse;
}

}  // namespace

TEST_CASE("Gringarten's well on a vertical fracture" * doctest::skip(!exists(field_data))) {
  const Case input = gringarten_case(R"(
mesh = { box = [[-2500, -2500], [2500, 2500]], size = 200, thickness = 25 }
fluid = { viscosity = 6.5e-4, compressibility = 3e-9 }
rock = [{ permeability = 7.063e-15, porosity = 0.12 }]
fracture = [{ points = [[-44.1, 0], [44.1, 0]], transmissivity = 1e-3, exchange = inf }]
)");
  CHECK(rmse_of(input, 26) < 0.02 * 1.379e6);
}

TEST_CASE("Clark's step-drawdown test" * doctest::skip(!exists(field_data))) {
  const Case input = clark_case(1003, R"(
mesh = { box = [[-300, -300], [300, 300]], size = 25, thickness = 1 }
fluid = { potential = "head" }
rock = [{ conductivity = 2.535e-3, storage = 0.2524 }]
)");
  CHECK(rmse_of(input, 175) < 0.02 * 22.3);
}

}  // namespace test
