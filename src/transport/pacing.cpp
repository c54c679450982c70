#include "transport/pacing.hpp"

#include <algorithm>
#include <cmath>

#include "model/schedule.hpp"

namespace fracflow::detail {

TransportPace pace_after(TransportPace pace, const std::array<StepMotion, 2>& motions,
                         double length, double now, double tolerance) {
  // Over a step's change, its error at first order; the scheme's own is about the square of that.
  const double share = 2 * std::sqrt(tolerance);
  double wanted = HUGE_VAL;
  for (int k = 0; k < 2; ++k) {
    const auto [change, surprise, noise] = motions[k];
    pace.moved[k] += change;
    const double error = surprise * length / (length + pace.last);
    // What is a small part of all that has happened need not be followed closely.
    const double bound = share * (change + tolerance * pace.moved[k] + noise);
    // Only half the way at once, since a change of size is itself a small surprise.
    if (error > 0) wanted = std::min(wanted, length * std::sqrt(bound / error));
  }
  const double elapsed = now - pace.changed_at;
  // A short step that ends on a target says little against the size before it.
  const double before = std::max(length, pace.allowed);
  const double next =
      pace.last == 0 ? length : std::clamp(wanted, before / 2, std::max(2 * length, before));
  pace.allowed = std::clamp(next, share / 8 * elapsed, std::max(elapsed / 2, before));
  pace.last = length;
  return pace;
}

double first_transport_step(double horizon, double end, double tolerance) {
  return std::min(horizon / 8, std::max(tolerance * horizon, default_first_share * end));
}

double step_towards(double now, double length, double target) {
  const double steps = std::ceil((target - now) / std::max(length, 1e-10 * now) * (1 - 1e-9));
  return steps <= 1 ? target : now + (target - now) / steps;
}

}  // namespace fracflow::detail
