#pragma once

#include <filesystem>
#include <fracflow/cases/meshed_case.hpp>
#include <functional>
#include <map>
#include <string>
#include <vector>

namespace fracflow {

/// What to do about an earlier run in the folder. `fresh` replaces its results, but refuses to if
/// it is an unfinished run of the same case. `resume` starts from the beginning if there is none.
enum class Start { fresh, overwrite, resume };

struct RunSettings {
  /// The folder for the fields, tables, summary, report and checkpoints of docs/results.md.
  /// If it is empty, the results are only returned.
  std::filesystem::path out{};
  Start start = Start::fresh;
  /// A file for each node's thread and times, in Chrome's trace format, or empty.
  std::filesystem::path trace{};
  /// Gets each step that this call finishes, as in Simulation::run.
  std::function<void(const Solution&)> observer{};
};

/// How far a run is from what was measured of one quantity.
struct Misfit {
  std::string of{};
  /// The number that the run has reached. Without any, the rest is NaN.
  int readings = 0;
  double rmse = 0;
  /// The mean of the run's value less the measured one.
  double bias = 0;
};

/// Its `steps` include those before a resumption, and its `work` does not.
struct RunResult : Result {
  /// Why it did not converge or finish.
  std::string message{};
  /// As in history.csv, for each step that converged and each output time: the time, and each
  /// quantity, such as "outflow.xmax", "well_pressure.producer" or "probe.piezometer".
  std::vector<double> times{};
  std::map<std::string, std::vector<double>> quantities{};
  /// Every one. The warnings of a step are in its report.
  std::vector<Note> notes{};
  Sizes sizes{};
  Seconds seconds{};
  /// report.html, if it was written.
  std::filesystem::path report{};
  /// For each [[observed]] entry.
  std::vector<Misfit> misfits{};
};

/// Meshes and solves a case. Throws InputError, for all that can be known at the start before any
/// result is touched. After any exception, what the folder holds is sound.
[[nodiscard]] RunResult run(const Case& input, const RunSettings& settings = {},
                            const Context& context = {});
/// A checkpoint does not know the coefficients and values that the host has given the problem, and
/// cannot refuse other ones: to resume, give the same again.
[[nodiscard]] RunResult run(const MeshedCase& input, const RunSettings& settings = {},
                            const Context& context = {});

}  // namespace fracflow
