#include "stepping/course.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <fracflow/error.hpp>
#include <fracflow/simulation.hpp>

#include "model/warning.hpp"
#include "stepping/bases.hpp"

namespace fracflow::detail {
namespace {

/// The first that is later than `time` by more than rounding.
Vector::const_iterator first_after(const Vector& times, double time) {
  return std::ranges::upper_bound(times, time * (1 + time_rounding));
}

bool is_among(const Vector& times, double time) {
  const auto next = first_after(times, time);
  return next != times.begin() && *(next - 1) >= time * (1 - time_rounding);
}

void check_times(const std::vector<double>& times, double now) {
  for (const double time : times) {
    if (!(time > now)) {
      throw InputError(fmt::format(
          "a step ends at the time {}, which is not after {}; give increasing times", time, now));
    }
    if (time != steady) now = time;
  }
}

}  // namespace

void check_time_options(const TimeOptions& options) {
  const auto refuse = [](std::string_view name, double value, std::string_view remedy) {
    throw InputError(fmt::format("{} is {}; give {}", name, value, remedy));
  };
  if (!(options.tolerance >= 1e-8 && options.tolerance < 1))
    refuse("the tolerance of the time steps", options.tolerance, "a number from 1e-8 to below 1");
  if (options.order < 0 || options.order > 2) refuse("the order in time", options.order, "1 or 2");
  if (!in_range(options.first_time, Range::non_negative))
    refuse("first_time", options.first_time, describe(Range::non_negative));
  double before = -1;
  for (const double time : options.output_times) {
    if (!in_range(time, Range::non_negative) || time <= before)
      refuse("an output time", time, "finite times that increase from 0");
    before = time;
  }
}

Course::Course(const State& start, std::vector<double> times, TimeOptions options, Vector changes,
               bool is_linear, TimeDependence dependence)
    : times_(std::move(times)),
      options_(std::move(options)),
      changes_(std::move(changes)),
      is_linear_(is_linear),
      dependence_(dependence) {
  check_times(times_, start.report.time);
  if (options_.steady_flow) {
    add_steady_flows(start);
    return;
  }
  if (options_.steady_start && !start.is_solved) add_steady_state(0, Round::Kind::steady_start);
  if (!options_.automatic) {
    add_given_steps(start);
  } else if (rounds_.empty()) {
    take_up_pace(start);
    add_automatic_step(start);
  }
}

void Course::follow(const std::vector<Round>& steps) {
  follows_ = true;
  std::erase_if(rounds_,
                [](const Round& round) { return round.kind != Round::Kind::steady_start; });
  for (const Round& step : steps) add_step(step);
}

int Course::order() const {
  return options_.order != 0 ? options_.order : options_.automatic ? 2 : 1;
}

bool Course::changes_at(double time) const { return is_among(changes_, time); }

std::span<const double> Course::output_times(const Moment& step) const {
  return {first_after(options_.output_times, step.from),
          first_after(options_.output_times, step.to)};
}

void Course::add_step(Round step) {
  const double before = step.moment.from - step.length;
  const auto change = std::ranges::lower_bound(changes_, before);
  step.is_rough =
      before <= 0 || (change != changes_.end() && *change < step.moment.to * (1 - time_rounding));
  if (step.gamma < 1) {
    Round& first = rounds_.emplace_back(step);
    first.kind = Round::Kind::first_stage;
    first.moment.time = step.moment.from + step.size;
    step.kind = Round::Kind::second_stage;
  }
  if (!chooses_steps()) last_use_of_size_[step.size] = rounds();
  rounds_.push_back(step);
}

void Course::add_steady_state(double now, Round::Kind kind) {
  last_use_of_size_[steady] = rounds();
  rounds_.push_back({.kind = kind, .moment = {now, now, now}, .size = steady});
}

void Course::add_given_steps(const State& start) {
  const double gamma = order() == 2 ? second_order_gamma : 1;
  Vector lengths = start.step_sizes;
  double now = start.report.time;
  for (const double time : times_) {
    if (time == steady) {
      add_steady_state(now, Round::Kind::whole_step);
      continue;
    }
    const double length = canonical_step_size(lengths, now, time);
    add_step(
        {.moment = {now, time, time}, .length = length, .gamma = gamma, .size = gamma * length});
    now = time;
  }
}

/// With automatic steps a round lasts until the data change, and transport divides it into steps.
void Course::add_steady_flows(const State& start) {
  double now = start.report.time;
  bool has_flow = start.is_solved && start.solved_size == steady;
  const bool solves_each_step = dependence_ != TimeDependence::none && !options_.automatic;
  Vector renewals = changes_;
  for (int k = 1; k < fewest_readings && dependence_ == TimeDependence::free; ++k)
    renewals.push_back(end() * k / fewest_readings);
  std::ranges::sort(renewals);
  for (const double time : times_) {
    if (time == steady)
      throw InputError("with steady_flow the times are those of transport; give finite ones");
    for (bool opens_leg = true; now < time; opens_leg = false) {
      const auto change = first_after(renewals, now);
      const bool ends_early =
          options_.automatic && change != renewals.end() && *change < time * (1 - time_rounding);
      const double to = ends_early ? *change : time;
      last_use_of_size_[steady] = rounds();
      rounds_.push_back({.moment = {now, to, to},
                         .length = to - now,
                         .size = steady,
                         .opens_leg = opens_leg,
                         .keeps_flow = has_flow && !solves_each_step && !is_among(renewals, now)});
      has_flow = true;
      now = to;
    }
  }
}

Ladder Course::ladder_after(double change) const {
  return {options_.tolerance, order(), first_time_after(change), is_linear_};
}

double Course::end() const {
  const auto is_finite = [](double time) { return time != steady; };
  const auto last = std::find_if(times_.rbegin(), times_.rend(), is_finite);
  return last != times_.rend() ? *last : steady;
}

double Course::first_time_after(double change) const {
  if (!options_.automatic) return 0;
  const double end = this->end();
  const Vector& outputs = options_.output_times;
  double horizon = options_.first_time;
  if (horizon == 0) {
    const auto first = first_after(outputs, 0);
    horizon = first != outputs.end() ? *first : default_first_share * end;
  }
  if (const auto next = first_after(outputs, change); next != outputs.end())
    horizon = std::min(horizon, *next - change);
  return end > change ? std::min(horizon, end - change) : horizon;
}

void Course::take_up_pace(const State& from) {
  const double now = from.report.time;
  pace_ = from.pace;
  at_change_ = from.at_change;
  if (at_change_ && pace_.allowed > 0 && !changes_at(now)) return;
  if (leg_ == count_of(times_) || times_[leg_] == steady) return;
  pace_ = ladder_after(now).restarted(pace_, now);
  at_change_ = pressures_of(from);
}

void Course::add_automatic_step(const State& from) {
  if (leg_ == count_of(times_)) return;
  const double now = from.report.time;
  double target = times_[leg_];
  if (target == steady) return add_steady_state(now, Round::Kind::whole_step);
  const auto change = first_after(changes_, now);
  if (change != changes_.end() && *change < target * (1 - time_rounding)) target = *change;
  const Ladder ladder = ladder_after(pace_.changed_at);
  const double longest = dependence_ == TimeDependence::free ? end() / fewest_readings : HUGE_VAL;
  Ladder::Choice choice = ladder.choose(pace_, now, target, longest);
  // Equal stretches of a schedule must share their bases, whatever the rounding of their times.
  if (choice.length != pace_.last && !ladder.rung_of(pace_, choice.size)) {
    Vector known = from.step_sizes;
    choice.length = canonical_step_size(known, 0, choice.length);
    choice.size = choice.gamma * choice.length;
  }
  const double to = choice.arrives ? target : now + choice.length;
  add_step({.moment = {now, to, to},
            .length = choice.length,
            .gamma = choice.gamma,
            .size = choice.size,
            .opens_leg = !leg_is_open_});
}

bool Course::needs_later(double size, int n, int room, bool will_be_repeated) const {
  if (!chooses_steps() || size == steady) {
    const auto found = last_use_of_size_.find(size);
    if (found == last_use_of_size_.end()) return false;
    return found->second > n ||
           (will_be_repeated && std::distance(last_use_of_size_.begin(), found) < room);
  }
  if (pace_.unit == 0) return false;
  const auto change = first_after(changes_, rounds_[n].moment.from);
  const bool lies_ahead = will_be_repeated || size > rounds_[n].size ||
                          (change != changes_.end() && *change < times_.back());
  const std::optional<int> rung = ladder_after(pace_.changed_at).rung_of(pace_, size);
  return lies_ahead && rung && std::max(*rung, 0) < room;
}

bool Course::review(const Round& round, const State& start, const State* stage, State& end) {
  if (!chooses_steps() || options_.steady_flow) return true;
  if (stage != nullptr) {
    end.at_change = at_change_;
    const Ladder::Verdict verdict =
        ladder_after(pace_.changed_at)
            .judge(pace_, round, measure_step(start, *stage, end, round.gamma));
    if (verdict == Ladder::Verdict::rejected) {
      add_automatic_step(start);
      return false;
    }
    if (verdict == Ladder::Verdict::too_abrupt) {
      constexpr const char* topic = "no step is short enough to follow the data";
      add_warning(end.report, warning_of(fmt::format("{} near the time {:.6g}, so they are taken "
                                                     "to jump there; if they do, give a schedule",
                                                     topic, round.moment.to),
                                         {}, topic));
    }
    end.pace = pace_;
    steps_taken_.push_back(round);
  }
  if (round.kind != Round::Kind::steady_start) {
    leg_is_open_ = stage != nullptr && round.moment.to < times_[leg_];
    if (!leg_is_open_) ++leg_;
  }
  take_up_pace(end);
  add_automatic_step(end);
  return true;
}

}  // namespace fracflow::detail
