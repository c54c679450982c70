#include <fmt/format.h>

#include <algorithm>
#include <fracflow/error.hpp>
#include <set>

#include "cli/signals.hpp"
#include "cli/supervisor.hpp"

namespace fracflow::cli {
namespace {

using Start = detail::Recorder::Start;

class StepLog {
 public:
  StepLog(Console& console, const detail::Case& input) : console_(console), input_(input) {}

  void show(const Solution& solution) {
    const StepReport& step = solution.report();
    const std::string line = fmt::format(
        "{}: {} iteration{}, mass imbalance {:.1e}",
        input_.is_transient() ? fmt::format("step {} of {}, time {:.6g}", solution.step(),
                                            input_.times.size(), step.time)
                              : "steady state",
        step.iterations, step.iterations == 1 ? "" : "s", step.mass_imbalance);
    input_.times.size() <= 20 ? console_.tell(line) : console_.progress(line);
    warn(step, solution.step());
  }

  /// One warning of a kind is enough here; the report has every one.
  void warn(const StepReport& step, int number) {
    for (const std::string& warning : step.warnings) {
      if (seen_.insert(detail::kind_of_warning(warning)).second)
        Console::say("warning", fmt::format("step {}: {}", number, warning));
    }
  }

 private:
  Console& console_;
  const detail::Case& input_;
  std::set<std::string> seen_;
};

/// Leaves the folder telling the truth after an exception, as far as it can still be written.
void record_failure(detail::Recorder& recorder, detail::Outcome& outcome, const Solution& last,
                    const detail::Trace& trace, const std::exception& fault) {
  outcome.status = "failed";
  outcome.message = fault.what();
  const auto attempt = [](const auto& action) {
    try {
      action();
    } catch (const std::exception& further) {
      Console::say("note", further.what());
    }
  };
  const bool is_bad_input = dynamic_cast<const InputError*>(&fault) != nullptr;
  if (last.step() == recorder.steps_done())
    attempt([&] { recorder.finish(last, trace, is_bad_input); });
  attempt([&] { recorder.write_summary(); });
  if (!is_bad_input)
    Console::say("note",
                 "what was written is sound; once the cause is mended, go on with --resume");
}

}  // namespace

ExitStatus run_command(const Arguments& arguments) {
  const detail::Stopwatch watch;
  Console console(arguments.quiet);
  Supervisor supervisor(arguments, console);
  detail::MeshStore meshes =
      arguments.resume ? detail::meshes_for_resuming(output_path(arguments)) : detail::MeshStore();
  detail::Case input = console.load_case(arguments, arguments.overrides, meshes);
  detail::Outcome outcome;
  outcome.seconds.mesh = watch.seconds();
  Simulation simulation = checked_simulation(input, arguments, supervisor.runtime());
  const Sizes& sizes = outcome.sizes = simulation.sizes();
  Console::list_notes(input.notes, "summary.json");
  std::ranges::move(supervisor.take_notes(), std::back_inserter(input.notes));
  console.tell(fmt::format(
      "{} rock cells in {} subdomains, {} fracture cells, {} interface unknowns", sizes.rock_cells,
      sizes.subdomains, sizes.fracture_cells, sizes.interface_unknowns));

  catch_interrupts();
  detail::OutputFolder folder(output_path(arguments));
  detail::Notes notes;
  detail::Recorder recorder(input, simulation, folder,
                            arguments.resume      ? Start::resume
                            : arguments.overwrite ? Start::overwrite
                                                  : Start::fresh,
                            outcome, notes);
  Console::list_notes(notes, "");
  std::ranges::copy_if(notes, std::back_inserter(input.notes), [](const detail::Note& note) {
    return note.kind == detail::Note::Kind::warning;
  });
  if (sizes.rock_cells == 0 && recorder.network().clusters > 0)
    console.tell(detail::connections_text(recorder.network(), input.problem));
  StepLog log(console, input);
  Solution last = simulation.solution();
  Result result;
  try {
    recorder.write_summary();
    result = simulation.run({input.times.begin() + recorder.steps_done(), input.times.end()},
                            [&](const Solution& step) {
                              outcome.seconds.solve = watch.seconds() - outcome.seconds.mesh;
                              log.show(step);
                              recorder.record(last = step);
                            });
    outcome.work = result.work;
    outcome.status = result.status == Status::cancelled ? "interrupted" : to_string(result.status);
    if (result.status == Status::cancelled) {
      outcome.message = fmt::format("interrupted after step {} of {}; go on with --resume",
                                    recorder.steps_done(), input.times.size());
    } else if (!result.converged()) {
      outcome.seconds.solve = watch.seconds() - outcome.seconds.mesh;
      const StepReport& failed = outcome.failed_step.emplace(result.steps.back());
      log.warn(failed, recorder.steps_done() + 1);
      outcome.message =
          fmt::format("step {} of {}, to the time {:.6g}, did not converge: {}",
                      recorder.steps_done() + 1, input.times.size(), failed.time, failed.advice);
    }
    std::ranges::move(supervisor.take_notes(), std::back_inserter(input.notes));
    recorder.finish(last, supervisor.trace(), outcome.failed_step.has_value());
    supervisor.write_trace();
    outcome.seconds.total = watch.seconds();
    recorder.write_summary();
  } catch (const std::exception& fault) {
    outcome.work = simulation.work();
    outcome.seconds.total = watch.seconds();
    record_failure(recorder, outcome, last, supervisor.trace(), fault);
    throw;
  }

  if (!result.converged()) Console::say("error", outcome.message);
  console.tell(fmt::format("{} in {:.2f} s; {} in {}{}", outcome.status, outcome.seconds.total,
                           result.converged() ? "the results are" : "the finished steps are",
                           folder.path().string(),
                           input.output.report ? ", starting with report.html" : ""));
  return result.converged() ? done : outcome.failed_step ? not_converged : failure;
}

}  // namespace fracflow::cli
