/// Published field tests, at their fitted values. The data is read in place, from
/// ../shared/well-tests.

#include "wells/well_tests.hpp"

namespace test {
namespace {

const std::filesystem::path field_data = source_path("../shared/well-tests");

double rmse_of(std::string_view text, int readings) {
  const RunResult result = run_quietly(Case::from_text(text, field_data / "case.toml"));
  REQUIRE(result.misfits.at(0).readings == readings);
  MESSAGE(fmt::format("{} cells, {} steps: RMSE {:.4g}", result.sizes.rock_cells,
                      result.steps.size(), result.misfits[0].rmse));
  return result.misfits[0].rmse;
}

}  // namespace

TEST_CASE("Gringarten's well on a vertical fracture" * doctest::skip(!exists(field_data))) {
  CHECK(rmse_of(R"(
mesh = { box = [[-2500, -2500], [2500, 2500]], size = 200, thickness = 25 }
fluid = { viscosity = 6.5e-4, compressibility = 3e-9 }
rock = [{ permeability = 7.063e-15, porosity = 0.12 }]
fracture = [{ points = [[-44.1, 0], [44.1, 0]], transmissivity = 1e-3, exchange = inf }]
well = [{ name = "w", at = [0, 0], radius = 0.0825, rate = -9.715e-4 }]
time = { end = "240 h" }
[[observed]]
of = "well_pressure.w"
file = "gringarten.csv"
column = "pressure_change"
as = "drawdown"
)",
                26) < 0.02 * 1.379e6);
}

TEST_CASE("Clark's step-drawdown test" * doctest::skip(!exists(field_data))) {
  // Only r² S is known, and the radius is taken as 0.15 m.
  CHECK(rmse_of(R"(
mesh = { box = [[-300, -300], [300, 300]], size = 25, thickness = 1 }
fluid = { potential = "head" }
rock = [{ conductivity = 2.535e-3, storage = 0.2524 }]
time = { end = 64800 }
observed = [{ of = "well_pressure.w", file = "clark.csv", as = "drawdown" }]
[[well]]
name = "w"
at = [0, 0]
radius = 0.15
loss = 1003
rate = [[0, -0.01511574], [10800, -0.01959491], [21600, -0.02804398], [32400, -0.03774306],
        [43200, -0.04738426], [54000, -0.05809028]]
)",
                175) < 0.02 * 22.3);
}

}  // namespace test
