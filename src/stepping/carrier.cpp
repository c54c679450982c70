#include "stepping/carrier.hpp"

#include <algorithm>
#include <utility>

#include "model/schedule.hpp"
#include "stepping/discrete_problem.hpp"
#include "stepping/fields.hpp"
#include "stepping/stages.hpp"
#include "transport/plume_stepper.hpp"

namespace fracflow::detail {
namespace {

/// Backward Euler widens a front like the root of its step, so however long a given step is, so
/// many parts more than halve that.
constexpr double most_parts_of_step = 8;

}  // namespace

Carrier::Undeferred::Undeferred(DiscreteProblem& problem)
    : carrier_(problem.carrier()), backlog_(carrier_ != nullptr ? carrier_->backlog() : nullptr) {
  if (backlog_ == nullptr) return;
  backlog_->give_up(problem);
  carrier_->set_backlog(nullptr);
}

Carrier::Undeferred::~Undeferred() {
  if (backlog_ != nullptr) carrier_->set_backlog(backlog_);
}

Carrier::Carrier(const Layout& layout, const Problem& problem)
    : volumes_(
          std::make_shared<ControlVolumes>(layout.domain, layout.parts, needs_geometry(problem))),
      gauge_(layout, *volumes_, currents_) {
  auto cargo = std::make_shared<Cargo>();
  for (const int kind : {tracer_kind, heat_kind}) {
    if (!(kind == tracer_kind ? problem.tracer.has_value() : problem.heat.has_value())) continue;
    const auto read = std::make_shared<const TransportModel>(volumes_, problem, kind);
    steppers_[kind] = std::make_unique<PlumeStepper>(read, currents_);
    cargo->plumes[kind] = initial_plume(read);
  }
  initial_ = std::move(cargo);
}

Carrier::~Carrier() = default;

void Carrier::load_initial(State& state) const {
  state.cargo = initial_;
  initial_->add_to(state.report);
}

void Carrier::begin(FlowStep step, std::shared_ptr<const State> from, Listener listener) {
  const bool is_known = step.round.keeps_flow && read_until_.lock() == from;
  needs_currents_ = !is_known && step.round.moment.to > step.round.moment.from;
  if (!is_known) read_until_.reset();
  if (needs_currents_) {
    gauge_.prepare(step);
    knows_flow_ = {};
  }
  now_ = step.round.moment.from;
  step_ = std::move(step);
  last_ = std::move(from);
  listener_ = std::move(listener);
  hidden_jump_.reset();
  for (const int kind : {tracer_kind, heat_kind}) legs_[kind].plume = last_->cargo->plumes[kind];
}

bool Carrier::read_rock(int part) {
  if (needs_currents_) gauge_.read_rock(*step_, part);
  return needs_currents_;
}

bool Carrier::read_network() {
  if (needs_currents_) gauge_.read_network(*step_);
  return needs_currents_;
}

bool Carrier::sort() {
  if (needs_currents_) currents_.sort(*volumes_);
  return needs_currents_;
}

double Carrier::next_change(const TransportModel& model, double now, double end) {
  const auto change = std::ranges::upper_bound(model.changes, now * (1 + time_rounding));
  return change != model.changes.end() && *change < end * (1 - time_rounding) ? *change : end;
}

TransportPace Carrier::pace_at(const Plume& plume, double now) const {
  const Vector& changes = plume.model->changes;
  const auto change = std::ranges::lower_bound(changes, now * (1 - time_rounding));
  const bool jumps = (change != changes.end() && *change <= now * (1 + time_rounding)) ||
                     (step_->begins_with_jump && now == step_->round.moment.from) ||
                     hidden_jump_ == now || plume.pace.last == 0;
  return jumps ? TransportPace{.changed_at = now, .moved = plume.pace.moved} : plume.pace;
}

double Carrier::first_length() const {
  const Vector& times = step_->output_times;
  const auto next = std::ranges::upper_bound(times, now_ * (1 + time_rounding));
  return first_transport_step(
      std::min(step_->first_time, next != times.end() ? *next - now_ : Box::far), step_->end_of_run,
      step_->tolerance);
}

void Carrier::choose_leg() {
  next_ = step_->round.moment.to;
  if (step_->is_automatic && next_ > now_) {
    double length = Box::far;
    for (const Leg& leg : legs_) {
      if (!leg.plume) continue;
      const double allowed = pace_at(*leg.plume, now_).allowed;
      length = std::min(length, allowed > 0 ? allowed : first_length());
      if (leg.plume->model->may_hide_jumps)
        length = std::min(length, step_->end_of_run / fewest_readings);
      next_ = next_change(*leg.plume->model, now_, next_);
    }
    const double target = next_;
    const auto swings = [&](int kind) {
      return has(kind) && steppers_[kind]->inlets_swing(*legs_[kind].plume, now_, next_);
    };
    const double shortest = std::max(first_length(), 1e-6 * now_);
    for (next_ = step_towards(now_, length, target); swings(tracer_kind) || swings(heat_kind);) {
      if (next_ - now_ <= shortest) {
        hidden_jump_ = now_;
        break;
      }
      next_ = (now_ + next_) / 2;
    }
  }
  const Vector& times = step_->output_times;
  outputs_ = {std::ranges::upper_bound(times, now_ * (1 + time_rounding)),
              std::ranges::upper_bound(times, next_ * (1 + time_rounding))};
}

void Carrier::take_step(int kind, double from, double to) {
  Leg& leg = legs_[kind];
  const bool keeps_pace = step_->is_automatic || model(kind).is_sharp;
  const std::shared_ptr<const Plume> old = leg.plume;
  leg.plume = steppers_[kind]->step(*old, from, to, pace_at(*old, from),
                                    keeps_pace ? std::optional(step_->tolerance) : std::nullopt);
  for (const double time : outputs_.subspan(leg.outputs.size())) {
    if (time > to * (1 + time_rounding)) break;
    leg.outputs.push_back(time < to * (1 - time_rounding)
                              ? plume_between(*old, *leg.plume, (time - from) / (to - from))
                              : leg.plume);
  }
}

void Carrier::advance(int kind) {
  legs_[kind].outputs.clear();
  if (next_ == now_) return;
  if (!std::exchange(knows_flow_[kind], true)) steppers_[kind]->take_up_flow();
  if (step_->is_automatic || !model(kind).is_sharp) return take_step(kind, now_, next_);
  const double shortest = (next_ - now_) / most_parts_of_step;
  for (double from = now_; from < next_;) {
    const double length = std::max(pace_at(*legs_[kind].plume, from).allowed, shortest);
    const double to = step_towards(from, length, next_change(model(kind), from, next_));
    take_step(kind, from, to);
    from = to;
  }
}

std::shared_ptr<State> Carrier::state_at(double time, Cargo cargo, bool is_step) const {
  const Round& round = step_->round;
  const bool is_solved_now =
      is_step && !round.keeps_flow && (!step_->is_steady || now_ == round.moment.from);
  std::shared_ptr<State> state;
  if (is_solved_now) {
    state = std::make_shared<State>(*step_->end);
  } else if (step_->is_steady) {
    state = flow_kept_until(*step_->end, time);
  } else {
    const StepStates states{round, *step_->start, step_->stage.get(), *step_->end};
    state = std::const_pointer_cast<State>(states.state_at(time));
  }
  StepReport& report = state->report;
  report.time = time;
  report.interpolated = !is_step;
  if (step_->is_steady && is_step)
    add_volumes(report, nullptr, {.moment = {}, .length = time - now_});
  state->step = last_->step + (round.kind == Round::Kind::steady_start ? 0 : 1);
  state->cargo = std::make_shared<const Cargo>(std::move(cargo));
  state->cargo->add_to(report);
  return state;
}

void Carrier::close() {
  const bool is_last = next_ == step_->round.moment.to;
  const bool is_step = is_last || step_->is_steady;
  const Listener listener = listener_;
  const std::shared_ptr<const State> end =
      is_step || listener.observer || !outputs_.empty()
          ? state_at(next_, {{legs_[tracer_kind].plume, legs_[heat_kind].plume}}, is_step)
          : nullptr;
  if (is_step)
    listener.step(
        end, step_->round.opens_leg && (now_ == step_->round.moment.from || !step_->is_steady));
  for (int k = 0; k < count_of(outputs_); ++k) {
    if (outputs_[k] >= next_ * (1 - time_rounding)) {
      listener.output(end->report);
      continue;
    }
    Cargo cargo;
    for (const int kind : {tracer_kind, heat_kind})
      cargo.plumes[kind] = has(kind) ? legs_[kind].outputs[k] : nullptr;
    const std::shared_ptr<const State> within = state_at(outputs_[k], std::move(cargo), false);
    listener.output(within->report);
    if (listener.observer) listener.observer(solution_of(within));
  }
  if (is_step) last_ = end;
  if (is_step && step_->is_steady) read_until_ = end;
  now_ = next_;
  if (is_last) {
    step_.reset();
    last_.reset();
    listener_ = {};
    legs_ = {};
  }
  if (listener.observer) listener.observer(solution_of(end));
}

}  // namespace fracflow::detail
