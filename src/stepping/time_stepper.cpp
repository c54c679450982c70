#include "stepping/time_stepper.hpp"

#include <fmt/format.h>

#include <fracflow/error.hpp>
#include <fracflow/simulation.hpp>

#include "interface/schemes.hpp"
#include "parallel/for_each.hpp"
#include "stepping/fields.hpp"

namespace fracflow::detail {

TimeStepper::TimeStepper(std::vector<DiscreteProblem*> members, Bases& bases)
    : members_(std::move(members)), bases_(bases) {
  for (int first = 0; first < size(); first += batch_lanes) {
    sweeps_.emplace_back(layout().parts, std::min(batch_lanes, size() - first));
  }
}

TimeStepper::~TimeStepper() = default;

void TimeStepper::set_course(const std::vector<double>& times, Observer observer) {
  const State& start = *members_[0]->state();
  course_.clear();
  last_use_of_size_.clear();
  Vector sizes = start.step_sizes;
  double now = start.report.time;
  for (const double time : times) {
    if (!(time > now)) {
      throw InputError(fmt::format(
          "a step ends at the time {}, which is not after {}; give increasing times", time, now));
    }
    for (DiscreteProblem* member : members_) member->check_anchored(time != steady);
    const double size = canonical_step_size(sizes, now, time);
    if (time != steady) now = time;
    last_use_of_size_[size] = count_of(course_);
    course_.push_back({now, size});
  }
  observer_ = std::move(observer);
  progress_.clear();
  for (const DiscreteProblem* member : members_) progress_.emplace_back().planned = member->state();
  running_ = size();
  in_hand_ = -1;
}

void TimeStepper::plan(int n) {
  const auto [time, size] = course_[n];
  Step& next = step(n);
  next = {};
  std::function<bool(double)> needed_later;
  if (course_.size() > 1) needed_later = [&](double other) { return last_use_of_size_[other] > n; };
  next.rock = bases_.get(members_[0]->rock(), size, needed_later);
  for (int m = 0; m < this->size(); ++m) {
    const DiscreteProblem& member = *members_[m];
    MemberStep& own = next.members.emplace_back();
    own.state = member.blank_state();
    own.old = std::exchange(progress_[m].planned, own.state);
    State& state = *own.state;
    state.step = own.old->step + 1;
    state.report.time = time;
    state.step_sizes = own.old->step_sizes;
    canonical_step_size(state.step_sizes, 0, size);
    // The initial values mean nothing to a steady state, and may be far from it.
    state.datum = state.step == 1 && size == steady
                      ? datum_at_anchor(layout().domain, member.problem(), time)
                      : own.old->datum;
    state.rock.resize(layout().parts.subdomains.size());
    own.flows.resize(state.rock.size());
    own.forcing.emplace(member.problem(), state, size);
  }
}

void TimeStepper::rehearse() {
  plan(0);
  for (int m = 0; m < size(); ++m) {
    MemberStep& own = step(0).members[m];
    for_each_index(layout().parts.tree.subdomains(), [&](int i) {
      own.forcing->read_subdomain(i, false, members_[m]->data_of(i).forcing);
    });
    Iterate iterate = own.old->interface.iterate;
    static_cast<void>(own.forcing->read_fractures(iterate));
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
    step(n).members[m].forcing->read_subdomain(subdomain, data.source_is_known, data.forcing);
    data.source_is_known = !members_[m]->problem().rock.source.varies_in_time();
  }
  sweep(n, subdomain, &RockSweeps::forward);
}

void TimeStepper::reduce(int n, int node) {
  for (RockSweeps& sweeps : sweeps_) sweeps.reduce(rock(n), node);
}

void TimeStepper::assemble_fractures(int n, int member) {
  if (!is_running(member, n)) return;
  DiscreteProblem& problem = *members_[member];
  MemberStep& own = step(n).members[member];
  State& state = *own.state;
  state.interface = own.old->interface;
  if (state.step == 1 && course_[n].size == steady)
    std::ranges::fill(state.interface.iterate.x, 0.0);
  own.interface = own.forcing->read_fractures(state.interface.iterate);
  own.interface.gather = [this, member, &own](int) {
    sweeps_[member / batch_lanes].add_load(member % batch_lanes, own.interface.load);
  };
  own.iteration.emplace(*layout().plan, *state.fracture_model, problem.options(), problem.cycle(),
                        problem.system_for(step(n).rock), own.interface, state.interface,
                        state.report);
  problem.cycle().start(solve_interface(*own.iteration));
}

Phase TimeStepper::iterate(int n, int member) {
  if (!is_running(member, n)) return Phase::done;
  const Phase phase = cycle(member).resume();
  if (phase != Phase::done) return phase;
  MemberStep& own = step(n).members[member];
  own.iteration.reset();
  if (own.state->report.status != Status::converged) {
    progress_[member].failed_at = n;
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
  for (int m = 0; m < size(); ++m) {
    if (n > progress_[m].failed_at) continue;
    MemberStep& own = step(n).members[m];
    if (is_running(m, n)) {
      own.forcing->account(*own.old, own.flows, own.state->report);
      members_[m]->commit(own.state);
    }
    progress_[m].reports.push_back(own.state->report);
  }
}

void TimeStepper::output(int n) {
  const std::shared_ptr<const State> state = step(n).members[0].state;
  step(n) = {};
  if (observer_ && is_running(0, n)) observer_(solution_of(state));
}

Result TimeStepper::result(int member) const {
  Result result{.steps = progress_[member].reports,
                .solution = solution_of(members_[member]->state())};
  if (!result.steps.empty()) result.status = result.steps.back().status;
  if (result.converged() && result.steps.size() < course_.size()) {
    result.status = Status::cancelled;
    result.steps.push_back({.status = Status::cancelled,
                            .time = course_[result.steps.size()].time,
                            .advice = "the step was cancelled"});
  }
  return result;
}

}  // namespace fracflow::detail
