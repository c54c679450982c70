#pragma once

/// The log-log plot of a well test: the change of pressure since a change of rate, and its
/// derivative by the superposition time, which is level in radial flow whatever the rates before.

#include <span>
#include <vector>

#include "results/series.hpp"

namespace fracflow::detail {

struct FlowPeriod {
  double start = 0;
  double end = 0;
  /// Positive injects.
  double rate = 0;
};

/// The periods of one rate, up to `end`: a pumped well's own, and else those of all wells together.
/// Empty if no well has a rate.
[[nodiscard]] std::vector<FlowPeriod> flow_periods(const Problem& problem, const Quantity& of,
                                                   double end);

struct Diagnostic {
  /// Since the period's start.
  std::vector<double> elapsed;
  /// Positive in the direction in which the change of rate drives it.
  std::vector<double> change;
  /// NaN where there is none.
  std::vector<double> derivative;
};

/// Of the last of `periods`, by Bourdet's rule: from the nearest readings on either side that are
/// at least `smoothing` away in the logarithm of the elapsed time.
[[nodiscard]] Diagnostic diagnose(const Curve& curve, std::span<const FlowPeriod> periods,
                                  double smoothing);

}  // namespace fracflow::detail
