/// Published field tests, fitted from values that are a factor of 5 off.

#include <algorithm>
#include <fracflow/cases.hpp>

#include "support/field_tests.hpp"

namespace test {
namespace {

FitResult field_fit(const Case& input, const Words& keys) {
  FitSettings settings;
  for (const std::string& key : keys) settings.free.push_back(FreeKey::parse(key));
  FitResult result = fit(input, settings);
  MESSAGE(fmt::format("{} trials, RMSE {:.4g}\n{}", result.trials, result.rmse, to_string(result)));
  INFO(result.message);
  REQUIRE(result.converged());
  return result;
}

bool warns_of(const FitResult& result, std::string_view text) {
  return std::ranges::any_of(
      result.notes, [&](const Note& note) { return note.warns() && contains(note.text, text); });
}

}  // namespace

TEST_CASE("the fit of Gringarten's well on a vertical fracture" *
          doctest::skip(!exists(field_data))) {
  const Case input = gringarten_case(R"(
mesh = { box = [[-2500, -2500], [2500, 2500]], size = 300, thickness = 25 }
fluid = { viscosity = 6.5e-4 }
rock = [{ permeability = 35.5e-15, storage = 0.72e-10 }]
fracture = [{ points = [[-44, 0], [44, 0]], transmissivity = 1e-3, exchange = inf }]
)");
  const FitResult found = field_fit(input, {"rock.permeability", "rock.storage"});
  CHECK(found.parameters[0].value == near(7.11e-15, 0.03));
  CHECK_FALSE(warns_of(found, "told apart"));
}

TEST_CASE("the fit of Clark's step-drawdown test" * doctest::skip(!exists(field_data))) {
  const Case input = clark_case(196, R"(
mesh = { box = [[-300, -300], [300, 300]], size = 60, thickness = 1 }
fluid = { potential = "head" }
rock = [{ conductivity = 12.5e-3, storage = 0.05 }]
)");
  const FitResult found = field_fit(input, {"rock.conductivity", "well.loss", "rock.storage"});
  CHECK(found.parameters[0].value == near(2.5e-3, 0.05));
  CHECK(found.parameters[1].value == near(980, 0.05));
  CHECK_FALSE(warns_of(found, "told apart"));
}

TEST_CASE("the fit of the recovery at Hardinxveld" * doctest::skip(!exists(field_data))) {
  const Case input = field_case(R"(
mesh = { box = [[-3000, -3000], [3000, 3000]], size = 500, thickness = 27 }
fluid = { potential = "head" }
rock = [{ conductivity = 1.126e-4, storage = 1.56e-5 }]
well = [{ name = "w", at = [0, 0], radius = 0.155, skin = 1.39, rate = [[0, -0.021389], [1200, 0]] }]
time = { end = 3000 }
observed = [{ of = "well_pressure.w", file = "hardinxveld.csv", as = "drawdown" }]
)");
  const FitResult found = field_fit(input, {"rock.conductivity", "rock.storage", "well.skin"});
  CHECK(found.rmse <= 0.009);
  CHECK(27 * found.parameters[0].value == near(1.52e-2, 0.02));
  CHECK(warns_of(found, "rock.storage and well.skin cannot be told apart"));
}

TEST_CASE("the fit of the fractured rock in Nevada" * doctest::skip(!exists(field_data))) {
  // One of five fractures, between its halves of two slabs, with a fifth of the rate. The
  // skin is free, as in Moench's model: without it the best RMSE is 0.169.
  const Case input = field_case(R"(
mesh = { box = [[-800, -800, -40], [800, 800, 40]], size = 200, size_at_wells = 2 }
fluid = { potential = "head" }
rock = [{ conductivity = 2e-6, storage = 7e-4 }]
well = [{ name = "w", at = [0, 0, 0], in = "fracture", radius = 0.11, rate = -0.00716, storage = 1.5e-3 }]
time = { end = 252000, tolerance = 1e-2 }
probe = [{ name = "p", in = "fracture", points = [[110, 0, 0]] }]
observed = [{ of = "well_pressure.w", file = "nevada_pumped.csv", as = "drawdown" },
            { of = "probe.p", file = "nevada_110m.csv", as = "drawdown" }]
[[fracture]]
points = [[-800, -800, 0], [800, -800, 0], [800, 800, 0], [-800, 800, 0]]
transmissivity = 1.7e-4
storage = 1.35e-3
exchange = 3.7e-7
)");
  const FitResult found =
      field_fit(input, {"fracture.transmissivity", "fracture.storage", "fracture.exchange",
                        "rock.storage", "well.storage", "well.skin"});
  CHECK(found.misfits[0].readings + found.misfits[1].readings == 138);
  CHECK(found.rmse <= 0.159);
}

}  // namespace test
