#pragma once

#include <fracflow/simulation.hpp>
#include <optional>
#include <string>
#include <vector>

#include "case/case.hpp"
#include "results/history.hpp"
#include "results/network_survey.hpp"

namespace fracflow::detail {

struct Seconds {
  double mesh = 0;
  double solve = 0;
  double output = 0;
  double total = 0;
};

/// How this invocation has gone.
struct Outcome {
  /// A Status by name; or "running", "interrupted" or "failed".
  std::string status = "running";
  /// Why it did not converge or finish.
  std::string message{};
  std::optional<StepReport> failed_step{};
  Sizes sizes{};
  Work work{};
  Seconds seconds{};
};

using NamedValues = std::vector<std::pair<std::string, double>>;

/// A step's warning without the details after its last colon, which may change from step to step.
[[nodiscard]] inline std::string kind_of_warning(const std::string& warning) {
  return warning.substr(0, warning.rfind(':'));
}

/// Of each boundary entry and well. Entries of one name add up.
[[nodiscard]] NamedValues outflows_of(const Problem& problem, const StepReport& step);

[[nodiscard]] std::string summary_text(const Case& input, const NetworkSurvey& network,
                                       const History& history, const Outcome& outcome);
[[nodiscard]] std::string probe_text(const Case& input, const History& history, std::size_t probe);

struct SweepRow {
  /// As given after --vary.
  std::vector<std::string> values;
  std::string status;
  int iterations = 0;
  /// By column, such as "outflow.xmin"; empty unless the member converged.
  NamedValues results{};
  std::vector<std::string> warnings{};
};

struct SweepTable {
  std::vector<std::string> keys;
  /// The columns of `results`, the same in every shard.
  std::vector<std::string> columns;
  std::vector<SweepRow> rows;
};

/// The results of a member whose last step is `step`.
[[nodiscard]] NamedValues sweep_results(const Problem& problem, const StepReport& step);
[[nodiscard]] std::string sweep_text(const SweepTable& table);
[[nodiscard]] std::string sweep_summary_text(const SweepTable& table, const Outcome& outcome);

}  // namespace fracflow::detail
