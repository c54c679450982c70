#pragma once

/// A run's quantities over time, and how far they are from what was measured.

#include <fracflow/cases/run.hpp>
#include <fracflow/solution.hpp>
#include <map>
#include <span>
#include <string>
#include <vector>

#include "case/case.hpp"

namespace fracflow::detail {

/// Times that were converted from other units differ by this much from those that are meant.
inline constexpr double same_time = 1e-9;

/// One quantity over time.
struct Curve {
  /// At time 0.
  double initial = 0;
  /// Increasing.
  std::vector<double> times{};
  std::vector<double> values{};

  /// NaN outside the run. `changes` are the times at which the data jump: nothing is interpolated
  /// across one, and a time that is on one belongs to what ends there.
  [[nodiscard]] double at(double time, std::span<const double> changes) const;
};

/// Each of quantities_of, by its label.
[[nodiscard]] std::map<std::string, double> quantities_at(const CaseInput& input,
                                                          const Solution& solution);

/// Each of quantities_of, at each step and output time.
struct Series {
  /// `start` is the solution at time 0.
  void begin(const CaseInput& input, const Solution& start);
  void add(const CaseInput& input, const Solution& solution);
  /// `probes` has a value for each probe of one point, and then those of transport.
  void add(const CaseInput& input, const StepReport& step, std::span<const double> probes);

  [[nodiscard]] Curve curve(const CaseInput& input, const Quantity& quantity) const;

  std::vector<double> initial;
  std::vector<double> times;
  /// Time after time.
  std::vector<double> values;
  /// The same of yields_of, for the tracer and then for heat.
  std::vector<double> yields;
};

/// For each reading, the run's value less the measured one; NaN where the run has none.
[[nodiscard]] std::vector<double> residuals_of(const CaseInput& input, const Series& series,
                                               const Observation& observation);

[[nodiscard]] Misfit misfit_of(const CaseInput& input, const Series& series,
                               const Observation& observation);
/// That of the tables; empty if the case states no unit.
[[nodiscard]] std::string si_unit_of(const CaseInput& input, const Quantity& quantity);
/// A line for the console.
[[nodiscard]] std::string misfit_text(const CaseInput& input, const Series& series,
                                      const Observation& observation);

/// history.csv
[[nodiscard]] std::string history_text(const CaseInput& input, const Series& series);

}  // namespace fracflow::detail
