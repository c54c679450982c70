#pragma once

/// The sizes of transport's own steps. A step should be short beside the time in which the rates of
/// change themselves change, be that a front's passage or the age of a diffusion profile. That is
/// judged apart in the rock and in the network, since either may hold nearly everything.

#include <array>

namespace fracflow::detail {

/// What one step hands to the next.
struct TransportPace {
  /// When the data last jumped.
  double changed_at = 0;
  /// The size of the last step, and the most that the next should have; 0 after a jump.
  double last = 0;
  double allowed = 0;
  /// In the rock and in the network, the sum of all changes.
  std::array<double, 2> moved{};
};

/// What a step shows of the rock or the network, as sums of amounts over their nodes.
struct StepMotion {
  double change = 0;
  /// How far the change is from what the rates of the step before foretold.
  double surprise = 0;
  /// What round-off and the linear solver may add to either.
  double noise = 0;
};

/// The pace after a step to the time `now`. `tolerance` is that of TimeOptions.
[[nodiscard]] TransportPace pace_after(TransportPace pace, const std::array<StepMotion, 2>& motions,
                                       double length, double now, double tolerance);

/// The first step after a jump, for results that must be right from `horizon` after it, in a run
/// that lasts until `end`.
[[nodiscard]] double first_transport_step(double horizon, double end, double tolerance);
/// The end of an automatic step of at most about `length`, on the way to `target`.
[[nodiscard]] double step_towards(double now, double length, double target);

}  // namespace fracflow::detail
