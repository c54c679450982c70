#include "cli/commands.hpp"

#include <fmt/format.h>

#include <cstdio>
#include <fracflow/cases.hpp>

#include "cli/console.hpp"
#include "cli/signals.hpp"

namespace fracflow::cli {
namespace {

Case case_of(const Arguments& arguments) {
  Case input = Case::from_file(arguments.case_file);
  for (const std::string& assignment : arguments.overrides) input.set(assignment);
  return input;
}

/// --out, or else results/CASE with a suffix.
std::filesystem::path output_path(const Arguments& arguments, std::string_view suffix = "") {
  if (!arguments.out.empty()) return arguments.out;
  return "results" / std::filesystem::path(arguments.case_file).stem() += suffix;
}

/// Sends what the library has to say to the console, and the signals that end a job to the library.
Context context_of(const Arguments& arguments, Console& console) {
  const std::stop_source stop;
  // A signal handler may not do this itself.
  const auto pass_on_interrupt = [stop] {
    if (is_interrupted()) std::stop_source(stop).request_stop();
  };
  return {.runtime = {.threads = arguments.threads,
                      .cache = arguments.cache,
                      .stop = stop.get_token(),
                      .before_node = [=](std::string_view) { pass_on_interrupt(); }},
          .note = [](const Note& note) { Console::say(note); },
          .progress =
              [&console, pass_on_interrupt](const Progress& progress) {
                // Until then there is nothing to save.
                if (progress.stage == Progress::Stage::prepared) catch_interrupts();
                pass_on_interrupt();
                console.show(progress);
              }};
}

ExitStatus exit_status_of(Status status) {
  return status == Status::converged ? done : status == Status::cancelled ? failure : not_converged;
}

/// A failure shows when the stream is flushed.
ExitStatus print(const std::string& text) {
  std::fwrite(text.data(), 1, text.size(), stdout);
  return done;
}

/// Of a study whose result has a table to print.
template <class StudyResult>
ExitStatus conclude(const StudyResult& result, bool has_results, const std::filesystem::path& out,
                    const Console& console) {
  if (has_results) print(to_string(result));
  if (!result.converged()) Console::say("error", result.message);
  if (has_results) {
    console.tell(
        fmt::format("{} in {:.2f} s; the results are in {}, starting with report.html",
                    result.status == Status::cancelled ? "interrupted" : to_string(result.status),
                    result.seconds.total, out.string()));
  }
  return exit_status_of(result.status);
}

}  // namespace

ExitStatus run_command(const Arguments& arguments) {
  Console console(arguments.quiet);
  const RunSettings settings{.out = output_path(arguments),
                             .start = arguments.resume      ? Start::resume
                                      : arguments.overwrite ? Start::overwrite
                                                            : Start::fresh,
                             .trace = arguments.trace};
  const RunResult result = run(case_of(arguments), settings, context_of(arguments, console));
  if (!result.converged()) Console::say("error", result.message);
  console.tell(fmt::format(
      "{} in {:.2f} s; {} in {}{}",
      result.status == Status::cancelled ? "interrupted" : to_string(result.status),
      result.seconds.total, result.converged() ? "the results are" : "the finished steps are",
      settings.out.string(), result.report.empty() ? "" : ", starting with report.html"));
  return exit_status_of(result.status);
}

ExitStatus check_command(const Arguments& arguments) {
  Console console(arguments.quiet);
  const Context context = context_of(arguments, console);
  return print(to_string(inspect(MeshedCase(case_of(arguments), context), context)));
}

ExitStatus sweep_command(const Arguments& arguments) {
  Console console(arguments.quiet);
  const std::string& shard = arguments.shard;
  SweepSettings settings{
      .out = output_path(arguments,
                         shard.empty() ? "-sweep" : "-sweep-" + shard.substr(0, shard.find('/'))),
      .resume = arguments.resume,
      .trace = arguments.trace,
      .join = {arguments.shards_to_join.begin(), arguments.shards_to_join.end()}};
  for (const std::string& text : arguments.variations)
    settings.vary.push_back(Variation::parse(text));
  if (!shard.empty()) settings.shard = Shard::parse(shard);
  const SweepResult result = sweep(case_of(arguments), settings, context_of(arguments, console));
  if (!result.converged()) Console::say("error", result.message);
  console.tell(fmt::format("{} members in {:.2f} s; the table is {}", result.rows.size(),
                           result.seconds.total, (settings.out / "sweep.csv").string()));
  if (!result.spreads.empty()) console.tell("ensemble.csv and report.html have the percentiles");
  return exit_status_of(result.status);
}

ExitStatus fit_command(const Arguments& arguments) {
  Console console(arguments.quiet);
  FitSettings settings{.out = output_path(arguments, "-fit"),
                       .max_iterations = arguments.max_iterations};
  for (const std::string& text : arguments.free_keys) settings.free.push_back(FreeKey::parse(text));
  const FitResult result = fit(case_of(arguments), settings, context_of(arguments, console));
  return conclude(result, !result.misfits.empty(), settings.out, console);
}

ExitStatus upscale_command(const Arguments& arguments) {
  Console console(arguments.quiet);
  const UpscaleSettings settings{output_path(arguments, "-upscale"), arguments.gradients};
  const UpscaleResult result =
      upscale(case_of(arguments), settings, context_of(arguments, console));
  return conclude(result, !result.conductivity.empty(), settings.out, console);
}

ExitStatus sensitivity_command(const Arguments& arguments) {
  Console console(arguments.quiet);
  const SensitivitySettings settings{arguments.quantity, output_path(arguments, "-sensitivity")};
  const SensitivityResult result =
      sensitivity(case_of(arguments), settings, context_of(arguments, console));
  return conclude(result, result.converged(), settings.out, console);
}

ExitStatus tune_command(const Arguments& arguments) {
  Console console(arguments.quiet);
  const Context context = context_of(arguments, console);
  const Tuning found = tune(MeshedCase(case_of(arguments), context), context);
  if (found.status == Status::converged) return print(to_string(found));
  Console::say("error",
               "the run with automatic L, which finds the speeds, did not converge; `fracflow "
               "run` says why");
  return not_converged;
}

ExitStatus graph_command(const Arguments& arguments) {
  Console console(arguments.quiet);
  Context context = context_of(arguments, console);
  context.note = {};
  return print(MeshedCase(case_of(arguments), context).simulation(context).graph());
}

}  // namespace fracflow::cli
