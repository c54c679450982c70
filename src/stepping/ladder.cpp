#include "stepping/ladder.hpp"

#include <algorithm>
#include <cmath>

namespace fracflow::detail {
namespace {

/// After this many steps of one size, a basis is worth building for a lesser gain than a rung's.
constexpr int long_stay = 32;
/// So many equal steps may end on a target, and share a basis.
constexpr int closing_steps = 6;
/// A step is taken again if its error is this many times the tolerance.
constexpr double rejected_excess = 2;

/// The greatest unit × 2^(k × stride) that is at most `most`.
double rung_below(double most, double unit, int stride) {
  const int power = std::ilogb(most / unit * (1 + 1e-9));
  return std::ldexp(unit, power - ((power % stride) + stride) % stride);
}

/// Data that jump before the first stage look the same to both. Only the last step's slope tells.
double hidden_curvature(const Pace& pace, const Round& round, const StepChanges& changes) {
  if (pace.last == 0) return 0;
  const double before = pace.slope * round.length;
  const double jump = std::abs(changes.slopes[0] - before);
  const double noise = 8 * changes.noise * round.length / pace.last;
  return jump > std::max(changes.slopes[0], before) / 4 + noise ? jump / round.gamma : 0;
}

constexpr int rung_stride = 3;
static_assert(1 << rung_stride == Ladder::ratio);

}  // namespace

StepChanges measure_step(const State& start, const State& stage, const State& end, double gamma) {
  StepChanges changes;
  double greatest = 0;
  const auto visit = [&](const Vector& at_change, const Vector& y0, const Vector& y,
                         const Vector& y1) {
    for (int k = 0; k < count_of(at_change); ++k) {
      // γ(1 − γ)τ²p″ = γτ (k₂ − k₁)
      const double bend = (y1[k] - y0[k]) - (y[k] - y0[k]) / gamma;
      changes.curvature = std::max(changes.curvature, std::abs(bend));
      const double first = (y[k] - y0[k]) / gamma;
      changes.slopes = {std::max(changes.slopes[0], std::abs(first)),
                        std::max(changes.slopes[1], std::abs(first + bend / gamma))};
      changes.response = std::max(changes.response, std::abs(y1[k] - at_change[k]));
      greatest = std::max(greatest, std::abs(y1[k]));
    }
  };
  for (int i = 0; i < count_of(end.rock); ++i) {
    visit(end.at_change->rock[i], start.rock[i].pressure, stage.rock[i].pressure,
          end.rock[i].pressure);
  }
  visit(end.at_change->network, start.interface.iterate.x, stage.interface.iterate.x,
        end.interface.iterate.x);
  changes.curvature /= gamma * (1 - gamma);
  changes.noise =
      4 * greatest * std::max({1e-9, start.report.error_estimate, end.report.error_estimate});
  return changes;
}

std::shared_ptr<const Pressures> pressures_of(const State& state) {
  auto pressures = std::make_shared<Pressures>();
  for (const SubdomainState& part : state.rock) pressures->rock.push_back(part.pressure);
  pressures->network = state.interface.iterate.x;
  pressures->network.resize(state.layout->domain.network.free_unknowns);
  return pressures;
}

/// At second order, the errors of the steps, 0.04 τ³p‴ each, add up to about this constant's. At
/// first order it is that of one step.
Ladder::Ladder(double tolerance, int order, double horizon)
    : tolerance_(tolerance),
      horizon_(horizon),
      gamma_(order == 2 ? second_order_gamma : halves_gamma),
      error_constant_(order == 2 ? 0.05 : 0.25) {}

double Ladder::first_length() const {
  return horizon_ * std::min(1 / ratio, std::sqrt(tolerance_ / error_constant_));
}

double Ladder::least_length(const Pace& pace, double now) const {
  const double least = std::max(std::min(pace.unit, first_length()) / 4096, 1e-10 * now);
  return rung_below(least, pace.unit, rung_stride);
}

Pace Ladder::restarted(const Pace& pace, double now) const {
  return {.unit = pace.unit > 0 ? pace.unit : first_length(), .changed_at = now};
}

Ladder::Choice Ladder::choose(const Pace& pace, double now, double target) const {
  // The response to a jump changes as much from t to 2t at any t, however small it is beside what
  // came before. So a step is at most a share of t: 0.4 by default.
  const double elapsed = now - pace.changed_at;
  const double share = std::sqrt(8 * tolerance_ / error_constant_);
  double most = std::max(first_length(), std::min(share, 1.0) * elapsed);
  if (pace.allowed > 0) most = std::min(most, pace.allowed);
  most = std::max(most, least_length(pace, now)) * (1 + 1e-9);

  const double left = target - now;
  const double needed = std::ceil(left / most);
  const auto plain = [&](double length, bool arrives) {
    return Choice{length, gamma_, gamma_ * length, arrives};
  };
  const bool may_stay = pace.last > 0 && pace.last <= most;
  const bool has_lingered = pace.repeats >= long_stay;
  if (may_stay) {
    const double steps = std::round(left / pace.last);
    const bool fits = std::abs(left - steps * pace.last) <= 1e-9 * pace.last + 1e-13 * target;
    if (fits && steps >= 1 && steps <= ratio && (!has_lingered || steps < 2 * needed))
      return plain(pace.last, steps == 1);
  }
  if (needed <= closing_steps) return plain(left / needed, needed == 1);

  const double rung = rung_below(most, pace.unit, has_lingered && may_stay ? 1 : rung_stride);
  const double length = may_stay ? std::max(rung, pace.last) : rung;
  // The second-order method would overshoot a jump by up to a fifth. Four backward Euler steps on
  // the same basis damp it first.
  if (elapsed < length && length == rung)
    return {2 * gamma_ * length, halves_gamma, gamma_ * length, false};
  return plain(length, false);
}

Ladder::Verdict Ladder::judge(Pace& pace, const Round& round, const StepChanges& changes) const {
  const double length =
      round.gamma == gamma_ ? round.length : rung_below(round.size / gamma_, pace.unit, 1);
  const double response = std::max(pace.response, changes.response);
  // No size resolves the first moments after a jump, and their errors soon fade.
  const double earliness = ratio * first_length() / (round.moment.to - pace.changed_at);
  const double bound =
      tolerance_ * response * std::pow(std::max(earliness, 1.0), 4) + changes.noise;
  const double error =
      error_constant_ * std::max(changes.curvature, hidden_curvature(pace, round, changes));
  const double allowed = error > 0 ? 0.9 * length * std::sqrt(bound / error) : HUGE_VAL;
  const bool is_good = error <= rejected_excess * bound;
  if (!is_good && length > 1.5 * least_length(pace, round.moment.from)) {
    pace.allowed = std::max(allowed, length / (ratio * ratio));
    return Verdict::rejected;
  }
  pace.response = response;
  pace.slope = changes.slopes[1] / round.length;
  pace.repeats = length == pace.last ? pace.repeats + 1 : 1;
  pace.last = length;
  // A short step that ends on a target says little against the size before it.
  pace.allowed = std::clamp(allowed, length, std::max(ratio * ratio * length, pace.allowed));
  if (is_good) return Verdict::accepted;
  pace.allowed = 0;
  return Verdict::too_abrupt;
}

std::optional<int> Ladder::rung_of(const Pace& pace, double size) const {
  const double rung = rung_below(size / gamma_, pace.unit, rung_stride);
  if (size != gamma_ * rung) return std::nullopt;
  return std::ilogb(rung / pace.unit) / rung_stride;
}

}  // namespace fracflow::detail
