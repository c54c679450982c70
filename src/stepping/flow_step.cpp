#include "stepping/flow_step.hpp"

#include <algorithm>
#include <fracflow/error.hpp>

#include "stepping/discrete_problem.hpp"

namespace fracflow::detail {

FlowStep::FlowStep(const Problem& problem, const TimeOptions& options, const Course& course,
                   const Round& of_round, std::array<std::shared_ptr<const State>, 3> states)
    : round(of_round),
      start(std::move(states[0])),
      stage(std::move(states[1])),
      end(std::move(states[2])),
      is_automatic(options.automatic),
      is_steady(options.steady_flow),
      tolerance(options.tolerance),
      begins_with_jump(course.changes_at(round.moment.from)),
      first_time(course.first_time_after(0)),
      end_of_run(course.end()) {
  const std::span<const double> within = course.output_times(round.moment);
  output_times.assign(within.begin(), within.end());
  if (!vanishes(problem.rock.source)) rock_source = problem.rock.source;
  for (int f = 0; f < count_of(problem.fractures); ++f) {
    const Field& source = problem.fractures[f].coefficients.source;
    if (!vanishes(source)) fracture_sources.emplace_back(f, source);
  }
}

std::shared_ptr<State> flow_kept_until(const State& state, double time) {
  auto kept = std::make_shared<State>(state);
  const StepReport& solved = state.report;
  kept->report = {.time = time,
                  .error_estimate = solved.error_estimate,
                  .mass_imbalance = solved.mass_imbalance,
                  .boundary_outflow = solved.boundary_outflow,
                  .well_outflow = solved.well_outflow,
                  .well_pressure = solved.well_pressure};
  kept->cargo.reset();
  return kept;
}

void Backlog::add(FlowStep step) {
  const std::scoped_lock lock(mutex_);
  if (step.start->cargo) latest_ = step.start;
  waiting_.push_back(std::move(step));
}

std::deque<FlowStep> Backlog::take_up_to(const State& end) {
  const std::scoped_lock lock(mutex_);
  auto last =
      std::ranges::find_if(waiting_, [&](const FlowStep& step) { return step.end.get() == &end; });
  if (last == waiting_.end()) return {};
  ++last;
  std::deque<FlowStep> taken(std::move_iterator(waiting_.begin()), std::move_iterator{last});
  waiting_.erase(waiting_.begin(), last);
  return taken;
}

std::shared_ptr<const State> Backlog::carried_to(const std::shared_ptr<const State>& flow) {
  if (flow->cargo) return flow;
  const std::scoped_lock lock(mutex_);
  for (const auto& [own, carried] : finished_) {
    if (own.lock() == flow && carried->report.time == flow->report.time) return carried;
  }
  throw InputError(
      "the flow has gone past a step that transport did not finish; call graph.reset(), and go on "
      "from the simulation's time");
}

void Backlog::finish(const std::shared_ptr<const State>& flow,
                     std::shared_ptr<const State> carried) {
  const std::scoped_lock lock(mutex_);
  std::erase_if(finished_, [&](const auto& pair) {
    return pair.first.expired() || pair.first.lock() == flow;
  });
  latest_ = finished_.emplace_back(flow, std::move(carried)).second;
}

std::shared_ptr<const State> Backlog::latest() const {
  const std::scoped_lock lock(mutex_);
  return latest_;
}

void Backlog::give_up(DiscreteProblem& problem) {
  const std::scoped_lock lock(mutex_);
  waiting_.clear();
  // The host may have rejected the last step.
  for (const auto& [flow, carried] : finished_) {
    if (flow.lock() == problem.state()) latest_ = carried;
  }
  problem.fall_back(latest_);
  latest_ = problem.state();
  finished_.clear();
}

}  // namespace fracflow::detail
