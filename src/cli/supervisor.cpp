#include "cli/supervisor.hpp"

#include <fmt/format.h>

#include <fracflow/error.hpp>

#include "cli/signals.hpp"
#include "formats/words.hpp"
#include "graphs/solver.hpp"
#include "stepping/fields.hpp"

namespace fracflow::cli {
namespace {

/// Where a probe's points are if they have no pressure.
const char* nowhere(const detail::Domain& domain, Medium in) {
  if (in == Medium::fracture)
    return domain.left_out.cells.empty() ? "on no fracture" : "on no fracture that is solved";
  return domain.conducting.all() ? "outside the mesh" : "in impermeable rock or outside the mesh";
}

void check_probes(detail::Case& input, const Solution& start) {
  const detail::Domain& domain = detail::Fields::of(start).domain();
  for (const detail::Probe& probe : input.probes) {
    const std::vector<double> values = start.sample(probe.points, probe.in);
    const auto is_missing = [](double value) { return std::isnan(value); };
    const std::ptrdiff_t missing = std::ranges::count_if(values, is_missing);
    if (missing == 0) continue;
    const std::string text = fmt::format(
        "{}: {} of the {} points of probe {} are {}, the first at {}", probe.origin, missing,
        values.size(), detail::in_quotes(probe.name), nowhere(domain, probe.in),
        detail::to_text(probe.points[std::ranges::find_if(values, is_missing) - values.begin()],
                        input.frame.dimension));
    if (missing == std::ssize(values))
      throw InputError(text + (probe.in == Medium::rock && domain.conducting.count() == 0
                                   ? "; give it in = \"fracture\", or remove it"
                                   : "; move the probe, or remove it"),
                       Place::of(probe.origin));
    input.notes.push_back(text + "; their pressure is nan");
  }
}

}  // namespace

Supervisor::Supervisor(const Arguments& arguments, Console& console)
    : arguments_(arguments),
      console_(console),
      trace_(arguments.trace.empty() ? 300'000 : 10'000'000) {
  if (!arguments.trace.empty()) detail::Trace::check_free(arguments.trace);
}

Runtime Supervisor::runtime() {
  return {.threads = arguments_.threads,
          .cache = arguments_.cache,
          .stop = stop_.get_token(),
          // A signal handler may not do this itself.
          .before_node =
              [this](std::string_view) {
                if (is_interrupted()) stop_.request_stop();
              },
          .after_node = [this](const NodeRun& run) { after_node(run); },
          .note =
              [this](std::string_view text) {
                const std::scoped_lock lock(mutex_);
                // Each layout of a sweep makes its own remarks.
                if (std::ranges::count(notes_, text) > 0) return;
                Console::say("note", text);
                notes_.emplace_back(text);
              }};
}

void Supervisor::after_node(const NodeRun& run) {
  trace_.record(run);
  if (run.idle) return;
  if (run.name.starts_with("basis "))
    console_.progress(fmt::format("offline phase: {} bases built", ++bases_));
  if (run.name.starts_with("merge ")) console_.progress("offline phase: merging bases");
  if (run.name.starts_with("iterate"))
    console_.progress(fmt::format("iterating, after {:.0f} s", run.end));
}

void Supervisor::write_trace() const {
  if (!arguments_.trace.empty()) trace_.write(arguments_.trace);
}

std::vector<std::string> Supervisor::take_notes() {
  const std::scoped_lock lock(mutex_);
  return std::exchange(notes_, {});
}

std::filesystem::path output_path(const Arguments& arguments, std::string_view suffix) {
  if (!arguments.out.empty()) return arguments.out;
  return "results" / std::filesystem::path(arguments.case_file).stem() += suffix;
}

Simulation checked_simulation(detail::Case& input, const Arguments& arguments,
                              const Runtime& runtime) {
  try {
    Simulation simulation(input.mesh, input.problem, input.options, runtime);
    detail::Solver::of(simulation).check(input.times);
    check_probes(input, simulation.solution());
    return simulation;
  } catch (const InputError& fault) {
    // What concerns the problem as a whole has no line, but it has a file.
    if (!fault.place().file.empty()) throw;
    throw InputError(fmt::format("{}: {}", arguments.case_file, fault.what()),
                     {arguments.case_file}, fault.kind());
  }
}

}  // namespace fracflow::cli
