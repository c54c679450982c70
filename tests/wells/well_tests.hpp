#pragma once

/// Well tests in an unbounded layer, as case files with the sizes and steps that fracflow chooses.

#include <fmt/ranges.h>

#include <algorithm>
#include <fracflow/cases.hpp>

#include "support/program.hpp"

namespace test {

/// A value of a closed form, with its derivative by the logarithm of time.
struct Tabled {
  double time;
  double value;
  double derivative;
};

/// The derivative is taken between times that are this factor earlier and later.
inline constexpr double derivative_span = 1.05;

inline std::string times_around(std::span<const Tabled> table) {
  std::vector<double> times;
  for (const Tabled& row : table)
    times.insert(times.end(), {row.time / derivative_span, row.time, row.time * derivative_span});
  return fmt::format("[{}]", fmt::join(times, ", "));
}

/// A square layer around the origin, with a unit transmissivity, storativity and thickness, whose
/// sides are not felt by the time `end`.
inline Case unit_layer(double end) {
  const double half = 8 * std::sqrt(end) + 10;
  return Case::from_text(fmt::format(R"(
mesh = {{ box = [[{0}, {0}], [{1}, {1}]], size = {2}, thickness = 1 }}
fluid = {{ potential = "head" }}
rock = [{{ conductivity = 1, storage = 1 }}]
time = {{ end = {3} }}
)",
                                     -half, half, half / 12, end));
}

inline double value_at(const RunResult& result, const std::string& quantity, double time) {
  const auto at = std::ranges::lower_bound(result.times, time * (1 - 1e-9));
  REQUIRE(at != result.times.end());
  REQUIRE(*at == near(time, 1e-9));
  return result.quantities.at(quantity)[at - result.times.begin()];
}

inline RunResult run_quietly(const Case& input) {
  RunResult result = run(input);
  REQUIRE(result.converged());
  CHECK(most_iterations(result) <= 20);
  for (const StepReport& step : result.steps) {
    for (const std::string& warning : step.warnings) FAIL_CHECK(warning);
  }
  return result;
}

/// Checks `factor` times a quantity to 2 %, and its derivative to 3 %.
inline void check_table(Case input, const std::string& quantity, double factor,
                        std::span<const Tabled> table) {
  const RunResult result = run_quietly(input.set("output.times", times_around(table)));
  double worst = 0;
  double worst_derivative = 0;
  for (const auto [time, value, derivative] : table) {
    const auto at = [&](double t) { return factor * value_at(result, quantity, t); };
    const double slope =
        (at(time * derivative_span) - at(time / derivative_span)) / (2 * std::log(derivative_span));
    const std::string row = fmt::format("time {}", time);
    INFO(row);
    CHECK(at(time) == near(value, 0.02));
    CHECK(slope == near(derivative, 0.03));
    worst = std::max(worst, std::abs(at(time) / value - 1));
    worst_derivative = std::max(worst_derivative, std::abs(slope / derivative - 1));
  }
  MESSAGE(fmt::format("{} cells, {} steps: {:.2f} %, derivative {:.2f} %", result.sizes.rock_cells,
                      result.steps.size(), 100 * worst, 100 * worst_derivative));
}

}  // namespace test
