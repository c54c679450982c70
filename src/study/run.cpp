#include <fmt/format.h>

#include <algorithm>
#include <fracflow/cases/run.hpp>
#include <set>

#include "report/report.hpp"
#include "results/recorder.hpp"
#include "results/steps_text.hpp"
#include "store/file.hpp"
#include "study/prepare.hpp"

namespace fracflow {
namespace detail {
namespace {

/// One call of `run`, from the case to the last file.
class CaseRun {
 public:
  CaseRun(const RunSettings& settings, const Context& context, const Notes& told = {})
      : settings_(settings), journal_(context, told), trace_(Trace::room(!settings.trace.empty())) {
    if (settings.start == Start::resume && settings.out.empty())
      throw InputError("a run can be resumed only from a folder; give it RunSettings::out");
    if (!settings.trace.empty()) Trace::check_free(settings.trace);
    // Otherwise the folder is not touched until the input has been accepted.
    if (settings.start == Start::resume && EarlierRun::may_be_in(settings.out)) take_folder();
  }

  RunResult of(const CaseSource& source) {
    return of(mesh_case(source, earlier_.meshes(), journal_,
                        settings_.out.empty() ? "the result" : "summary.json"));
  }

  RunResult of(CaseInput input) {
    input_ = std::move(input);
    name_the_unnamed(input_.problem);
    outcome_.seconds.mesh = watch_.seconds();
    Simulation simulation = checked_simulation(input_, journal_.runtime(&trace_), journal_);
    show_sizes(outcome_.sizes = simulation.sizes());
    if (!settings_.out.empty()) start_recording(simulation);
    last_ = simulation.solution();
    if (!recorder_) series_.begin(input_, last_);
    try {
      solve(std::move(simulation));
      finish();
    } catch (const std::exception& fault) {
      outcome_.seconds.total = watch_.seconds();
      if (recorder_) record_failure(fault);
      throw;
    }
    return collect();
  }

 private:
  void take_folder() {
    folder_.emplace(settings_.out);
    if (settings_.start != Start::overwrite) earlier_ = EarlierRun::in(*folder_);
  }

  void show_sizes(const Sizes& sizes) {
    journal_.show(
        {Progress::Stage::prepared,
         fmt::format("{} rock cells in {} subdomains, {} fracture cells, {} interface unknowns",
                     sizes.rock_cells, sizes.subdomains, sizes.fracture_cells,
                     sizes.interface_unknowns),
         true});
  }

  void start_recording(Simulation& simulation) {
    if (!folder_) take_folder();
    Notes notes;
    recorder_.emplace(input_, simulation, *folder_, settings_.start, std::move(earlier_), outcome_,
                      notes);
    // That a run was resumed is no part of its results.
    for (const Note& note : notes) note.warns() ? journal_.add(note) : journal_.tell(note);
    if (outcome_.sizes.rock_cells == 0 && recorder_->network().clusters > 0)
      journal_.show(
          {.text = connections_text(recorder_->network(), input_.problem), .is_milestone = true});
  }

  [[nodiscard]] std::vector<double> times_left() const {
    const std::vector<double>& times = input_.times;
    if (!input_.options.time.automatic) return {times.begin() + last_.step(), times.end()};
    const auto is_ahead = [&](double time) { return time > last_.time(); };
    return {std::ranges::find_if(times, is_ahead), times.end()};
  }

  /// The factors are freed on the way out, which leaves room for the last checkpoint and the
  /// report.
  void solve(Simulation simulation) {
    if (recorder_) {
      input_.notes = journal_.notes();
      recorder_->write_summary();
      result_.steps = recorder_->history().steps;
    }
    Result solved;
    try {
      solved = simulation.run(times_left(), [this](const Solution& step) { take(step); });
    } catch (...) {
      outcome_.work = simulation.work();
      throw;
    }
    result_.status = solved.status;
    result_.solution = std::move(solved.solution);
    result_.outputs = std::move(solved.outputs);
    std::ranges::move(solved.steps, std::back_inserter(result_.steps));
    outcome_.work = solved.work;
    judge();
  }

  void take(const Solution& step) {
    outcome_.seconds.solve = watch_.seconds() - outcome_.seconds.mesh;
    if (!step.report().interpolated) {
      show_step(step);
      warn(step.report(), step.step());
      last_ = step;
    }
    if (recorder_) {
      recorder_->record(step);
    } else {
      step.step() == 0 ? series_.begin(input_, step) : series_.add(input_, step);
    }
    if (settings_.observer) settings_.observer(step);
  }

  void show_step(const Solution& solution) {
    const StepReport& step = solution.report();
    const std::size_t steps = input_.options.time.automatic ? 0 : input_.times.size();
    const std::string when =
        input_.is_transient() && solution.step() > 0
            ? fmt::format("step {}, time {:.6g}", step_of_all(input_, solution.step()), step.time)
            : "steady state";
    journal_.show({Progress::Stage::step,
                   fmt::format("{}: {} iteration{}, mass imbalance {:.1e}", when, step.iterations,
                               step.iterations == 1 ? "" : "s", step.mass_imbalance),
                   steps > 0 && steps <= 20, static_cast<std::size_t>(solution.step()), steps});
  }

  /// One warning of a topic is enough here; the steps' reports have every one.
  void warn(const StepReport& step, int number) {
    for (Note warning : step.notes) {
      if (!topics_.insert(warning.topic).second) continue;
      warning.text = fmt::format("step {}: {}", number, warning.text);
      journal_.tell(warning);
    }
  }

  void judge() {
    outcome_.status =
        result_.status == Status::cancelled ? "interrupted" : to_string(result_.status);
    if (result_.status == Status::cancelled) {
      outcome_.message =
          fmt::format("interrupted after step {}{}", step_of_all(input_, last_.step()),
                      recorder_ ? "; go on with --resume" : "");
    } else if (!result_.converged()) {
      outcome_.seconds.solve = watch_.seconds() - outcome_.seconds.mesh;
      const StepReport& failed = outcome_.failed_step.emplace(result_.steps.back());
      warn(failed, last_.step() + 1);
      outcome_.message =
          failed.time == 0 && input_.is_transient()
              ? "the steady start did not converge: " + failed.advice
              : fmt::format("step {}, to the time {:.6g}, did not converge: {}",
                            step_of_all(input_, last_.step() + 1), failed.time, failed.advice);
    }
  }

  void finish() {
    input_.notes = journal_.notes();
    if (recorder_) write_results(outcome_.failed_step.has_value());
    if (!settings_.trace.empty()) trace_.write(settings_.trace);
    outcome_.seconds.total = watch_.seconds();
    if (recorder_) recorder_->write_summary();
  }

  void write_results(bool is_dead_end) {
    recorder_->finish(last_, is_dead_end);
    if (!input_.output.report) return;
    const Stopwatch watch;
    result_.report = folder_->claim("report.html");
    write_file(result_.report, run_report(input_, recorder_->network(), recorder_->history(),
                                          outcome_, recorder_->camera(last_), trace_));
    outcome_.seconds.output += watch.seconds();
  }

  /// Leaves the folder telling the truth after an exception, as far as it can still be written.
  void record_failure(const std::exception& fault) {
    outcome_.status = "failed";
    outcome_.message = fault.what();
    const auto attempt = [&](const auto& action) {
      try {
        action();
      } catch (const std::exception& further) {
        journal_.tell(fmt::format("not all could be saved: {}", further.what()));
      }
    };
    const bool is_bad_input = dynamic_cast<const InputError*>(&fault) != nullptr;
    if (last_.step() == recorder_->steps_done()) attempt([&] { write_results(is_bad_input); });
    attempt([&] { recorder_->write_summary(); });
    if (!is_bad_input)
      journal_.tell({Note::Kind::remark,
                     "what was written is sound; once the cause is mended, go on with --resume"});
  }

  RunResult collect() {
    const Series& series = recorder_ ? recorder_->history().series : series_;
    result_.times = series.times;
    const std::vector<Quantity> quantities = quantities_of(input_);
    for (std::size_t k = 0; k < series.values.size(); ++k)
      result_.quantities[quantities[k % quantities.size()].label()].push_back(series.values[k]);
    for (const Observation& observation : input_.observed) {
      result_.misfits.push_back(misfit_of(input_, series, observation));
      journal_.show({.text = misfit_text(input_, series, observation), .is_milestone = true});
    }
    result_.work = outcome_.work;
    result_.message = outcome_.message;
    result_.notes = input_.notes;
    result_.sizes = outcome_.sizes;
    result_.seconds = outcome_.seconds;
    return std::move(result_);
  }

  Stopwatch watch_;
  const RunSettings& settings_;
  Journal journal_;
  Trace trace_;
  std::optional<OutputFolder> folder_;
  EarlierRun earlier_;
  CaseInput input_;
  Outcome outcome_;
  std::optional<Recorder> recorder_;
  /// Unless the recorder keeps it.
  Series series_;
  /// After the last step that converged.
  Solution last_;
  std::set<std::string> topics_;
  RunResult result_;
};

}  // namespace
}  // namespace detail

RunResult run(const Case& input, const RunSettings& settings, const Context& context) {
  return detail::CaseRun(settings, context).of(detail::CaseSource::of(input));
}

RunResult run(const MeshedCase& input, const RunSettings& settings, const Context& context) {
  return detail::CaseRun(settings, context, input.notes()).of(detail::CaseInput::of(input));
}

}  // namespace fracflow
