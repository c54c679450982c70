#pragma once

#include <fracflow/cases/context.hpp>
#include <fracflow/simulation.hpp>
#include <optional>
#include <string>
#include <vector>

#include "case/case.hpp"
#include "results/history.hpp"
#include "results/network_survey.hpp"

namespace fracflow {
struct SweepResult;
}

namespace fracflow::detail {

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

[[nodiscard]] std::string summary_text(const CaseInput& input, const NetworkSurvey& network,
                                       const History& history, const Outcome& outcome);
[[nodiscard]] std::string probe_text(const CaseInput& input, const History& history,
                                     std::size_t probe);

[[nodiscard]] std::string sweep_summary_text(const SweepResult& sweep, const Outcome& outcome);

}  // namespace fracflow::detail
