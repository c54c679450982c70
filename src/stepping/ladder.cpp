#include "stepping/ladder.hpp"

#include <algorithm>
#include <cmath>

#include "parallel/for_each.hpp"

namespace fracflow::detail {
namespace {

/// The first time asked for is at least so many steps from a jump.
constexpr double opening_steps = 8;
/// The most that one step's error may change the size by.
constexpr double widest_change = 64;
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

void widen(StepChanges& changes, const StepChanges& other) {
  changes = {
      std::max(changes.curvature, other.curvature),
      std::max(changes.response, other.response),
      std::max(changes.noise, other.noise),
      {std::max(changes.slopes[0], other.slopes[0]), std::max(changes.slopes[1], other.slopes[1])}};
}

/// From the pressures at the last jump, and at the step's start, stage and end. In place of the
/// noise it gives the greatest pressure.
StepChanges measure_part(const Vector& at_change, const Vector& y0, const Vector& y,
                         const Vector& y1, double gamma) {
  StepChanges changes;
  const double per_gamma = 1 / gamma;
  const double per_rest = 1 / (1 - gamma);
  for (int k = 0; k < count_of(at_change); ++k) {
    // τk₁ and τk₂, where (1 − γ)τ²p″ = τ (k₂ − k₁)
    const double first = (y[k] - y0[k]) * per_gamma;
    const double second = first + (y1[k] - y0[k] - first) * per_gamma;
    widen(changes, {std::abs(second - first) * per_rest,
                    std::abs(y1[k] - at_change[k]),
                    std::abs(y1[k]),
                    {std::abs(first), std::abs(second)}});
  }
  return changes;
}

}  // namespace

StepChanges measure_step(const State& start, const State& stage, const State& end, double gamma) {
  const int subdomains = count_of(end.rock);
  std::vector<StepChanges> parts(subdomains + 1);
  for_each_index(subdomains + 1, [&](int i) {
    const auto of = [&](const State& state) -> const Vector& {
      return i < subdomains ? state.rock[i].pressure : state.interface.iterate.x;
    };
    parts[i] = measure_part(i < subdomains ? end.at_change->rock[i] : end.at_change->network,
                            of(start), of(stage), of(end), gamma);
  });
  StepChanges changes;
  for (const StepChanges& part : parts) widen(changes, part);
  changes.noise *= 4 * std::max({1e-9, start.report.error_estimate, end.report.error_estimate});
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
Ladder::Ladder(double tolerance, int order, double horizon, bool is_linear)
    : tolerance_(tolerance),
      horizon_(horizon),
      gamma_(order == 2 ? second_order_gamma : halves_gamma),
      error_constant_(order == 2 ? 0.05 : 0.25),
      stride_(is_linear ? 4 : 3) {}

double Ladder::first_length() const {
  return horizon_ * std::min(1 / opening_steps, std::sqrt(tolerance_ / error_constant_));
}

double Ladder::least_length(const Pace& pace, double now) const {
  const double least = std::max(std::min(pace.unit, first_length()) / 4096, 1e-10 * now);
  return rung_below(least, pace.unit, stride_);
}

Pace Ladder::restarted(const Pace& pace, double now) const {
  return {.unit = pace.unit > 0 ? pace.unit : first_length(), .changed_at = now};
}

Ladder::Choice Ladder::choose(const Pace& pace, double now, double target, double longest) const {
  // The response to a jump changes as much from t to 2t at any t, however small it is beside what
  // came before. So a step is at most a share of t: 0.4 by default.
  const double elapsed = now - pace.changed_at;
  const double share = std::sqrt(8 * tolerance_ / error_constant_);
  double most = std::max(first_length(), std::min(share, 1.0) * elapsed);
  if (pace.allowed > 0) most = std::min(most, pace.allowed);
  most = std::max(std::min(most, longest), least_length(pace, now)) * (1 + 1e-9);

  const double left = target - now;
  const double needed = std::ceil(left / most);
  const auto plain = [&](double length, bool arrives) {
    return Choice{length, gamma_, gamma_ * length, arrives};
  };
  const bool may_stay = pace.last > 0 && pace.last <= most;
  // After so many steps of one size, a basis is worth building for a lesser gain than a rung's.
  const bool has_lingered = pace.repeats >= (6 << stride_);
  if (may_stay) {
    const double steps = std::round(left / pace.last);
    const bool fits = std::abs(left - steps * pace.last) <= 1e-9 * pace.last + 1e-13 * target;
    if (fits && steps >= 1 && steps <= (1 << stride_) && (!has_lingered || steps < 2 * needed))
      return plain(pace.last, steps == 1);
  }
  if (needed <= closing_steps) return plain(left / needed, needed == 1);

  const double rung = rung_below(most, pace.unit, has_lingered && may_stay ? 1 : stride_);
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
  const double earliness = opening_steps * first_length() / (round.moment.to - pace.changed_at);
  const double bound =
      tolerance_ * response * std::pow(std::max(earliness, 1.0), 4) + changes.noise;
  const double error =
      error_constant_ * std::max(changes.curvature, hidden_curvature(pace, round, changes));
  const double allowed = error > 0 ? 0.9 * length * std::sqrt(bound / error) : HUGE_VAL;
  const bool is_good = error <= rejected_excess * bound;
  if (!is_good && length > 1.5 * least_length(pace, round.moment.from)) {
    pace.allowed = std::max(allowed, length / widest_change);
    return Verdict::rejected;
  }
  pace.response = response;
  pace.slope = changes.slopes[1] / round.length;
  pace.repeats = length == pace.last ? pace.repeats + 1 : 1;
  pace.last = length;
  // A short step that ends on a target says little against the size before it.
  pace.allowed = std::clamp(allowed, length, std::max(widest_change * length, pace.allowed));
  if (is_good) return Verdict::accepted;
  pace.allowed = 0;
  return Verdict::too_abrupt;
}

std::optional<int> Ladder::rung_of(const Pace& pace, double size) const {
  const double rung = rung_below(size / gamma_, pace.unit, stride_);
  if (size != gamma_ * rung) return std::nullopt;
  return std::ilogb(rung / pace.unit) / stride_;
}

}  // namespace fracflow::detail
