#include "stepping/time_stepper.hpp"

#include <fracflow/simulation.hpp>

#include "interface/schemes.hpp"
#include "parallel/for_each.hpp"
#include "stepping/carrier.hpp"
#include "stepping/fields.hpp"
#include "stepping/stages.hpp"
#include "stepping/tape.hpp"
#include "stepping/trail.hpp"
#include "stepping/well_flows.hpp"

namespace fracflow::detail {

TimeStepper::TimeStepper(std::vector<DiscreteProblem*> members, Bases& bases)
    : members_(std::move(members)), bases_(bases) {
  for (int first = 0; first < size(); first += batch_lanes) {
    sweeps_.emplace_back(layout().parts, std::min(batch_lanes, size() - first));
  }
}

TimeStepper::~TimeStepper() = default;

void TimeStepper::set_course(const std::vector<double>& times, Observer observer) {
  const DiscreteProblem& first = *members_[0];
  TimeDependence dependence = TimeDependence::none;
  for (const DiscreteProblem* member : members_)
    dependence = std::max(dependence, time_dependence_of(member->problem()));
  course_ = Course(*first.state(), times, first.options().time, first.changes(),
                   first.blank_state()->fracture_model->linear, dependence);
  for (DiscreteProblem* member : members_) {
    if (course_.rounds() > 0 && course_.round(0).kind == Round::Kind::steady_start)
      member->check_steady_start();
    for (const double time : times)
      member->check_anchored(time != steady && !first.options().time.steady_flow);
  }
  progress_.clear();
  for (const DiscreteProblem* member : members_) progress_.emplace_back().planned = member->state();
  observe(0, std::move(observer));
  running_ = size();
  in_hand_ = -1;
  collected_ = 0;
}

bool TimeStepper::adds_slugs() const {
  return std::ranges::any_of(members_, [](const DiscreteProblem* member) {
    return member->options().time.steady_start &&
           std::ranges::any_of(member->problem().wells,
                               [](const Well& well) { return well.initial.has_value(); });
  });
}

void TimeStepper::plan(int n) {
  Step& next = step(n);
  next = {};
  next.round = course_.round(n);
  std::function<bool(double)> needed_later;
  // A host that takes one step at a time may come back to any size.
  if (!course_.is_one_step()) {
    needed_later = [&](double size) {
      return course_.needs_later(size, n, bases_.room() / this->size(), keeps_bases_);
    };
  }
  next.rock = bases_.get(members_[0]->rock(), next.round.size, needed_later);
  for (int m = 0; m < size(); ++m) plan_member(next.round, m, next.members.emplace_back());
}

void TimeStepper::plan_member(const Round& round, int member, MemberStep& own) {
  const DiscreteProblem& problem = *members_[member];
  Progress& progress = progress_[member];
  if (round.keeps_flow) {
    own.start = progress.planned;
    return;
  }
  own.state = problem.blank_state();
  own.old = std::exchange(progress.planned, own.state);
  if (round.kind == Round::Kind::second_stage) {
    own.blend = problem.blank_state();
    own.blend->rock.resize(layout().parts.subdomains.size());
    own.stage = std::exchange(own.old, own.blend);
    own.start = std::move(progress.start);
  } else {
    own.start = own.old;
    if (round.kind == Round::Kind::first_stage) progress.start = own.start;
  }
  const bool is_steady_start = round.kind == Round::Kind::steady_start;
  State& state = *own.state;
  state.is_solved = true;
  state.solved_size = round.size;
  state.step = own.start->step + (is_steady_start ? 0 : 1);
  state.report.time = round.moment.time;
  state.step_sizes = own.start->step_sizes;
  if (round.size != steady) canonical_step_size(state.step_sizes, 0, round.length);
  // The initial values mean nothing to a steady state, and may be far from it.
  state.datum = !own.start->is_solved && round.size == steady
                    ? datum_at_anchor(layout().domain, problem.problem(), round.moment.time)
                    : own.start->datum;
  if (own.blend) own.blend->datum = state.datum;
  state.rock.resize(layout().parts.subdomains.size());
  own.flows.resize(state.rock.size());
  own.forcing.emplace(problem.problem(), state, round.size, round.moment, is_steady_start,
                      course_.first_time_after(round.moment.from));
}

void TimeStepper::rehearse() {
  plan(0);
  for (int m = 0; m < size() && !keeps_flow(0); ++m) {
    MemberStep& own = step(0).members[m];
    for_each_index(layout().parts.tree.subdomains(), [&](int i) {
      own.forcing->read_subdomain(i, false, members_[m]->data_of(i).forcing);
    });
    InterfaceState interface = own.old->interface;
    static_cast<void>(own.forcing->read_fractures(interface));
  }
}

void TimeStepper::sweep(int n, int subdomain,
                        void (RockSweeps::*direction)(const Condensation&, int,
                                                      RockSweeps::Lanes)) {
  for (int group = 0; group < count_of(sweeps_); ++group) {
    std::array<SweepLane, batch_lanes> lanes{};
    std::vector<const SweepLane*> running;
    for (int m = group * batch_lanes; m < std::min((group + 1) * batch_lanes, size()); ++m) {
      MemberStep& own = step(n).members[m];
      SweepLane& lane = lanes[running.size()];
      lane = {&members_[m]->data_of(subdomain).forcing, &own.old->rock[subdomain],
              &own.state->rock[subdomain], &own.flows[subdomain]};
      running.push_back(is_running(m, n) ? &lane : nullptr);
    }
    (sweeps_[group].*direction)(rock(n), subdomain, running);
  }
}

void TimeStepper::forward(int n, int subdomain) {
  for (int m = 0; m < size(); ++m) {
    DiscreteProblem::SubdomainData& data = members_[m]->data_of(subdomain);
    MemberStep& own = step(n).members[m];
    if (own.blend && is_running(m, n)) {
      set_old_values(own.blend->rock[subdomain], own.start->rock[subdomain],
                     own.stage->rock[subdomain], step(n).round.gamma);
    }
    own.forcing->read_subdomain(subdomain, data.source_is_known, data.forcing);
    data.source_is_known = !members_[m]->problem().rock.source.varies_in_time();
  }
  sweep(n, subdomain, &RockSweeps::forward);
}

void TimeStepper::reduce(int n, int node) {
  for (RockSweeps& sweeps : sweeps_) sweeps.reduce(rock(n), node);
}

void TimeStepper::assemble_fractures(int n, int member) {
  if (!is_running(member, n) || keeps_flow(n)) return;
  DiscreteProblem& problem = *members_[member];
  MemberStep& own = step(n).members[member];
  State& state = *own.state;
  if (own.blend) set_old_values(own.blend->interface, *own.start, *own.stage, step(n).round.gamma);
  state.interface = own.old->interface;
  if (!own.start->is_solved && step(n).round.size == steady)
    std::ranges::fill(state.interface.iterate.x, 0.0);
  own.interface = own.forcing->read_fractures(state.interface);
  if (const Progress& progress = progress_[member]; progress.trail_to_follow != nullptr)
    own.interface.factor = progress.trail_to_follow->move_onto(
        layout(), step(n).round, step(n).rock, progress.offset, state.interface);
  own.interface.gather = [this, member, &own](int) {
    sweeps_[member / batch_lanes].add_load(member % batch_lanes, own.interface.load);
  };
  own.iteration.emplace(*layout().plan, *state.fracture_model, problem.options(), problem.cycle(),
                        problem.system_for(step(n).rock), own.interface, state.interface,
                        state.report);
  problem.cycle().start(solve_interface(*own.iteration));
}

Phase TimeStepper::iterate(int n, int member) {
  if (!is_running(member, n) || keeps_flow(n)) return Phase::done;
  const Phase phase = cycle(member).resume();
  if (phase != Phase::done) return phase;
  MemberStep& own = step(n).members[member];
  own.iteration.reset();
  own.state->interface.lead = own.forcing->fracture_leads(own.old->interface);
  const Round& round = step(n).round;
  if (round.kind == Round::Kind::first_stage)
    own.state->bore_shifts = own.forcing->ease_wells(own.start->interface, round.gamma);
  Progress& progress = progress_[member];
  if (progress.trail_to_follow != nullptr)
    progress.offset =
        progress.trail_to_follow->offset_of(layout(), round, own.state->interface.iterate);
  if (progress.trail_to_leave != nullptr && !own.state->fracture_model->linear) {
    progress.trail_to_leave->add(
        own.state->layout, round,
        {own.state->interface.iterate, own.state->interface.slopes, step(n).rock,
         members_[member]->system_for(step(n).rock).shared_factor()});
  }
  if (own.state->report.status != Status::converged) {
    progress.failed_at = n;
    --running_;
  }
  return phase;
}

void TimeStepper::expand(int n, int node) {
  for (int group = 0; group < count_of(sweeps_); ++group) {
    std::vector<const Vector*> solutions;
    for (int m = group * batch_lanes; m < std::min((group + 1) * batch_lanes, size()); ++m) {
      solutions.push_back(is_running(m, n) ? &step(n).members[m].state->interface.iterate.x
                                           : nullptr);
    }
    sweeps_[group].expand(rock(n), node, solutions);
  }
}

void TimeStepper::backward(int n, int subdomain) {
  expand(n, layout().parts.tree.leaves[subdomain]);
  sweep(n, subdomain, &RockSweeps::backward);
}

void TimeStepper::collect(int n) {
  Step& solved = step(n);
  for (int m = 0; m < size(); ++m) {
    if (n > progress_[m].failed_at) continue;
    MemberStep& own = solved.members[m];
    if (solved.round.keeps_flow) {
      if (hand_over(solved.round, m, own)) continue;
      members_[m]->commit(own.state, solved.round.opens_leg);
      progress_[m].reports.push_back(own.state->report);
      continue;
    }
    StepReport& report = own.state->report;
    if (is_running(m, n)) own.forcing->account(*own.old, own.flows, report);
    if (tape_ != nullptr) tape_->add_round(solved.round, *own.old, *own.state, own.interface);
    if (own.stage) merge_reports(report, own.stage->report);
    if (!is_running(m, n)) {
      progress_[m].reports.emplace_back(report).time = solved.round.moment.to;
    } else if (solved.round.kind != Round::Kind::first_stage) {
      finish_step(solved, m);
    }
  }
  collected_ = n + 1;
}

void TimeStepper::finish_step(Step& finished, int member) {
  const Round& round = finished.round;
  MemberStep& own = finished.members[member];
  Progress& progress = progress_[member];
  State& state = *own.state;
  if (round.kind == Round::Kind::steady_start) add_slugs(state, members_[member]->problem());
  add_volumes(state.report, own.stage ? &own.stage->report : nullptr, round);
  if (!course_.review(round, *own.start, own.stage.get(), state)) {
    progress.planned = own.start;
    return;
  }
  if (carrier(member) != nullptr && hand_over(round, member, own)) return;
  members_[member]->commit(own.state, round.opens_leg);
  own.is_result = true;
  if (round.kind != Round::Kind::steady_start) progress.reports.push_back(state.report);
  const StepStates states{round, *own.start, own.stage.get(), state};
  for (const double time : course_.output_times(round.moment))
    progress.outputs.push_back(states.report_at(time));
}

bool TimeStepper::hand_over(const Round& round, int member, MemberStep& own) {
  DiscreteProblem& problem = *members_[member];
  Carrier& transport = *problem.carrier();
  FlowStep flow(problem.problem(), problem.options().time, course_, round,
                {own.start, own.stage, round.keeps_flow ? own.start : own.state});
  if (transport.backlog()) {
    if (round.keeps_flow) own.state = flow_kept_until(*own.start, round.moment.to);
    flow.start = problem.state();
    flow.end = own.state;
    transport.backlog()->add(std::move(flow));
    return false;
  }
  Progress& progress = progress_[member];
  progress.carrying_to = round.moment.to;
  Carrier::Listener listener{
      .step =
          [&progress, &problem, round](const std::shared_ptr<const State>& state, bool opens_leg) {
            problem.commit(state, opens_leg);
            if (round.kind != Round::Kind::steady_start) progress.reports.push_back(state->report);
            if (state->report.time == round.moment.to) progress.carrying_to.reset();
          },
      .output = [&progress](const StepReport& report) { progress.outputs.push_back(report); },
      .observer = progress.observer};
  transport.begin(std::move(flow), problem.state(), std::move(listener));
  return own.is_handed = true;
}

void TimeStepper::output(int n) {
  Step finished = std::exchange(step(n), {});
  finished.rock.reset();
  for (int m = 0; m < size(); ++m) {
    MemberStep& own = finished.members[m];
    if (own.is_result && progress_[m].observer) show(finished.round, own, progress_[m].observer);
  }
}

void TimeStepper::show(const Round& round, MemberStep& own, const Observer& observer) const {
  for (const double time : course_.output_times(round.moment)) {
    const StepStates states{round, *own.start, own.stage.get(), *own.state};
    if (states.is_within(time)) observer(solution_of(states.state_at(time)));
  }
  // Writing may take long, and the next steps need the room.
  own.start = own.stage = own.old = own.blend = nullptr;
  observer(solution_of(own.state));
}

Result TimeStepper::result(int member) const {
  Result result{.steps = progress_[member].reports,
                .solution = solution_of(members_[member]->state()),
                .outputs = progress_[member].outputs};
  if (!result.steps.empty()) result.status = result.steps.back().status;
  const std::optional<double> unfinished = progress_[member].carrying_to;
  if (result.converged() && (unfinished || collected_ < course_.rounds())) {
    result.status = Status::cancelled;
    result.steps.push_back({.status = Status::cancelled,
                            .time = unfinished ? *unfinished : course_.round(collected_).moment.to,
                            .advice = "the step was cancelled"});
  }
  return result;
}

}  // namespace fracflow::detail
