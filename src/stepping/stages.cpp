#include "stepping/stages.hpp"

#include <algorithm>

#include "model/warning.hpp"

namespace fracflow::detail {
namespace {

/// y += weight (other − y), which leaves equal values as they are. Either may be empty, for zeros.
void move_towards(Vector& y, const Vector& other, double weight) {
  y.resize(std::max(y.size(), other.size()));
  for (int k = 0; k < count_of(y); ++k) y[k] += weight * (value_or_zero(other, k) - y[k]);
}

/// Of a step's start and its stage; the end has the rest.
struct StageWeights {
  double start = 0;
  double stage = 0;
};

bool eases_a_well(const State& stage) {
  return std::ranges::any_of(stage.bore_shifts, [](double shift) { return shift != 0; });
}

StageWeights weights_at(const StepStates& step, double time) {
  const Round& round = step.round;
  const double theta = (time - round.moment.from) / (round.moment.to - round.moment.from);
  const double gamma = round.gamma;
  if (gamma == 1) return {1 - theta, 0};
  // After a jump, or where a well meets its limit, a parabola would swing far out.
  if (gamma != second_order_gamma || round.is_rough || eases_a_well(*step.stage)) {
    return theta < gamma ? StageWeights{1 - theta / gamma, theta / gamma}
                         : StageWeights{0, (1 - theta) / (1 - gamma)};
  }
  // y₀ + b₁τk₁ + b₂τk₂, with b₁ + b₂ = θ and b₁γ + b₂ = θ²/2
  const double b2 = theta * (theta / 2 - gamma) / (1 - gamma);
  const double stage = (theta - b2 - b2 * (1 - gamma) / gamma) / gamma;
  return {1 - stage - b2 / gamma, stage};
}

/// For values that the start lacks, or that jump there.
StageWeights without_start(const StageWeights& weights, const StepStates& step) {
  return {0, step.stage != nullptr ? weights.start + weights.stage : 0};
}

/// `pick` gives the same vector of any state.
template <class Pick>
Vector blend(const StepStates& step, const StageWeights& weights, const Pick& pick) {
  const Vector& last = pick(step.end);
  Vector sum = last;
  const auto add_part = [&](const State* state, double weight) {
    if (weight == 0) return;
    const Vector& part = pick(*state);
    sum.resize(std::max(sum.size(), part.size()));
    for (int k = 0; k < count_of(sum); ++k)
      sum[k] += weight * (value_or_zero(part, k) - value_or_zero(last, k));
  };
  add_part(&step.start, weights.start);
  add_part(step.stage, weights.stage);
  return sum;
}

}  // namespace

void set_old_values(SubdomainState& old, const SubdomainState& start, const SubdomainState& stage,
                    double gamma) {
  old.pressure = stage.pressure;
  move_towards(old.pressure, start.pressure, weight_of_start(gamma));
}

/// The flows have no old values; these are the iteration's first guess.
void set_old_values(InterfaceState& old, const State& start, const State& stage, double gamma) {
  old = stage.interface;
  move_towards(old.iterate.x, start.interface.iterate.x, weight_of_start(gamma));
  move_towards(old.lead, start.interface.lead, weight_of_start(gamma));
  move_towards(old.iterate.q, start.interface.iterate.q, weight_of_start(gamma));
  for (int w = 0; w < count_of(stage.bore_shifts); ++w)
    old.iterate.x[stage.layout->domain.bores[w].element] += stage.bore_shifts[w];
}

void merge_reports(StepReport& report, const StepReport& stage) {
  report.iterations += stage.iterations;
  report.error_estimate = std::max(report.error_estimate, stage.error_estimate);
  report.mass_imbalance = std::max(report.mass_imbalance, stage.mass_imbalance);
  for (const auto changes : {&StepReport::flux_changes, &StepReport::pressure_changes}) {
    (report.*changes)
        .insert((report.*changes).begin(), (stage.*changes).begin(), (stage.*changes).end());
  }
  for (const Note& warning : stage.notes) {
    if (std::ranges::count(report.notes, warning.topic, &Note::topic) == 0)
      add_warning(report, warning);
  }
}

void add_volumes(StepReport& report, const StepReport* stage, const Round& round) {
  const auto volumes = [&](Vector StepReport::*outflow) {
    Vector mean = report.*outflow;
    if (stage != nullptr) move_towards(mean, stage->*outflow, 1 - round.gamma);
    scale(mean, round.length);
    return mean;
  };
  report.boundary_volume = volumes(&StepReport::boundary_outflow);
  report.well_volume = volumes(&StepReport::well_outflow);
}

StepReport StepStates::report_at(double time) const {
  if (!is_within(time)) return end.report;
  const StageWeights weights = weights_at(*this, time);
  const StageWeights later = without_start(weights, *this);
  StepReport report{.time = time,
                    .error_estimate = end.report.error_estimate,
                    .mass_imbalance = end.report.mass_imbalance,
                    .interpolated = true};
  const auto set = [&](Vector StepReport::*values, bool from_start) {
    report.*values =
        blend(*this, from_start ? weights : later,
              [&](const State& state) -> const Vector& { return state.report.*values; });
  };
  set(&StepReport::boundary_outflow, !round.is_rough);
  set(&StepReport::well_outflow, !round.is_rough);
  set(&StepReport::well_pressure, start.is_solved);
  return report;
}

std::shared_ptr<const State> StepStates::state_at(double time) const {
  const StageWeights weights = weights_at(*this, time);
  const StageWeights of_flows = start.is_solved ? weights : without_start(weights, *this);
  auto state = std::make_shared<State>(end);
  state->report = report_at(time);
  for (int i = 0; i < count_of(end.rock); ++i) {
    state->rock[i].pressure =
        blend(*this, weights, [i](const State& s) -> const Vector& { return s.rock[i].pressure; });
    state->rock[i].traces =
        blend(*this, of_flows, [i](const State& s) -> const Vector& { return s.rock[i].traces; });
    state->rock[i].lead =
        blend(*this, of_flows, [i](const State& s) -> const Vector& { return s.rock[i].lead; });
  }
  InterfaceState& interface = state->interface;
  interface.iterate.x =
      blend(*this, weights, [](const State& s) -> const Vector& { return s.interface.iterate.x; });
  interface.lead =
      blend(*this, weights, [](const State& s) -> const Vector& { return s.interface.lead; });
  interface.iterate.q =
      blend(*this, of_flows, [](const State& s) -> const Vector& { return s.interface.iterate.q; });
  interface.inertia =
      blend(*this, of_flows, [](const State& s) -> const Vector& { return s.interface.inertia; });
  return state;
}

}  // namespace fracflow::detail
