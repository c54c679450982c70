#pragma once

/// What is made from the states of a step: see round.hpp.

#include <memory>

#include "stepping/round.hpp"
#include "stepping/state.hpp"

namespace fracflow::detail {

/// In the old values of a second stage; the first has the rest.
[[nodiscard]] inline double weight_of_start(double gamma) { return 1 - (1 - gamma) / gamma; }

/// The old values of a second stage. Each subdomain's are needed as soon as it has left the first.
void set_old_values(SubdomainState& old, const SubdomainState& start, const SubdomainState& stage,
                    double gamma);
void set_old_values(InterfaceState& old, const State& start, const State& stage, double gamma);

/// Makes a second stage's report that of its step, by adding the first's work and warnings.
void merge_reports(StepReport& report, const StepReport& stage);
/// `stage` is null if the step has only one.
void add_volumes(StepReport& report, const StepReport* stage, const Round& round);

/// A finished step.
struct StepStates {
  const Round& round;
  const State& start;
  /// Null if it has only one.
  const State* stage;
  const State& end;

  /// Whether `time` differs from the end's by more than rounding.
  [[nodiscard]] bool is_within(double time) const {
    return time < round.moment.to * (1 - time_rounding);
  }
  /// Within the step, to its order. Both keep the mass balance.
  [[nodiscard]] StepReport report_at(double time) const;
  [[nodiscard]] std::shared_ptr<const State> state_at(double time) const;
};

}  // namespace fracflow::detail
