#pragma once

#include <algorithm>
#include <cmath>

namespace fracflow::detail {

/// What drives a bore in one step: it keeps `pressure` as long as that takes a rate between `least`
/// and `most`, and else runs at that bound. A plain rate has equal bounds, and a plain pressure
/// infinite ones. Rates are into the domain.
struct WellControl {
  enum class Mode { at_most, at_pressure, at_least };
  /// What has decided an easing: `pressure`, or a bound on the rate.
  enum class Easing { none, to_pressure, to_bound };

  int unknown = -1;
  double least = 0;
  double most = 0;
  double pressure = 0;
  Mode mode = Mode::at_most;
  /// At `pressure`: the rate that the last mass balance lacked.
  double needed = 0;
  /// Set by `ease`.
  Easing easing = Easing::none;

  [[nodiscard]] bool is_held() const { return mode == Mode::at_pressure; }
  [[nodiscard]] double rate() const {
    return is_held() ? needed : mode == Mode::at_most ? most : least;
  }

  /// What it would add to its rate so that a bore which is heading for x ends at `pressure`.
  /// `capacity` is the bore's, over the time that this takes.
  [[nodiscard]] double ease(double x, double capacity) {
    const double wanted = capacity * (pressure - x);
    const double low = std::min(least - rate(), 0.0);
    const double high = std::max(most - rate(), 0.0);
    const double added = std::clamp(wanted, low, high);
    easing = low < wanted && wanted < high ? Easing::to_pressure
             : added != 0                  ? Easing::to_bound
                                           : Easing::none;
    return added;
  }

  /// The mode that a solution with the bore at x calls for: this one, or the next. The tolerance
  /// keeps a well that is on the verge from going back and forth.
  [[nodiscard]] Mode mode_after(double x, double tolerance) const {
    if (least == most) return mode;
    if (is_held()) {
      const double slack = tolerance * (most - least);
      return needed > most + slack ? Mode::at_most : needed < least - slack ? Mode::at_least : mode;
    }
    const double slack = tolerance * std::max(std::abs(x), std::abs(pressure));
    const bool is_past = mode == Mode::at_most ? x > pressure + slack : x < pressure - slack;
    return is_past ? Mode::at_pressure : mode;
  }
};

}  // namespace fracflow::detail
