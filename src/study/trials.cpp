#include "study/trials.hpp"

#include "case/source.hpp"
#include "model/schedule.hpp"
#include "results/stopwatch.hpp"
#include "stepping/trail.hpp"

namespace fracflow::detail {
namespace {

void fail_trial(TrialRun& trial, const Refusal& refusal) {
  trial.status = Status::diverged;
  trial.reason = refusal.reason;
  trial.fault = refusal.fault;
}

}  // namespace

Trials::Trials(Journal& journal) : journal_(journal) {
  meshes_.before_meshing = [this](const std::string&, bool around_fractures) {
    if (around_fractures) journal_.show({Progress::Stage::meshing, "meshing", made_.empty()});
  };
}

TrialRun Trials::run_freely(const fracflow::Case& input, bool leaves_trail) {
  TrialRun trial = std::move(run({input}, false, {.leaves_one = leaves_trail})[0]);
  if (!trial.converged()) return trial;
  made_ = meshes_.made;
  std::erase_if(made_, [&](const auto& made) {
    return !made.second || made.second->mesh != trial.input.mesh;
  });
  mesh_may_change_ = trial.input.generated && !trial.input.problem.wells.empty();
  steps_ = trial.steps->empty() ? nullptr : trial.steps;
  changes_ = changes_of(trial.input.problem);
  return trial;
}

std::vector<TrialRun> Trials::run_held(const std::vector<fracflow::Case>& inputs,
                                       const Trails& trails) {
  return run(inputs, true, trails);
}

void Trials::read(const fracflow::Case& input, bool held, const Trails& trails, std::size_t row,
                  TrialRun& trial) {
  try {
    trial.input = read_case(CaseSource::of(input), meshes_);
  } catch (...) {
    return fail_trial(trial, current_refusal(CaseSource::of(input).file.string()));
  }
  SweepMember member{.steps_taken = trial.steps = std::make_shared<std::vector<Round>>()};
  member.trail_to_follow = trails.to_follow;
  if (trails.leaves_one) member.trail_to_leave = trial.trail = std::make_shared<Trail>();
  if (held && changes_of(trial.input.problem) == changes_) member.steps = steps_;
  member.observer = [&trial](const Solution& step) {
    if (step.step() > 0) return trial.series.add(trial.input, step);
    // A member starts again if another's exception has ended its graph.
    trial.series = {};
    trial.series.begin(trial.input, step);
  };
  waiting_.add(row, trial.input, std::move(member));
}

std::vector<TrialRun> Trials::run(const std::vector<fracflow::Case>& inputs, bool held,
                                  const Trails& trails) {
  const Stopwatch reading;
  meshes_.made = made_;
  // Under this key alone, a mesh holds whatever the sizes at wells have become.
  for (const auto& [key, made] : made_) {
    if (held) meshes_.made[made->key] = made;
  }
  std::vector<TrialRun> trials(inputs.size());
  for (std::size_t row = 0; row < inputs.size() && !journal_.stop_requested(); ++row)
    read(inputs[row], held, trails, row, trials[row]);
  seconds.mesh += reading.seconds();
  if (before_solving && trials[0].input.mesh) before_solving(trials[0].input);

  const Stopwatch solving;
  const WaitingMembers::Listener listener{
      [&](std::size_t row, const Problem&, const Result& result) {
        TrialRun& trial = trials[row];
        trial.status = result.status;
        if (trial.trail && trial.trail->empty()) trial.trail.reset();
        trial.warnings = warnings_of(result);
        if (!result.converged()) trial.reason = result.steps.back().advice;
      },
      [&](std::size_t row, const Refusal& refusal) { fail_trial(trials[row], refusal); }};
  add_work(work, waiting_.solve(journal_.runtime(), listener));
  seconds.solve += solving.seconds();
  return trials;
}

}  // namespace fracflow::detail
