#pragma once

/// report.html: page.html with the scripts beside it and the data inside it.

#include "results/summary.hpp"
#include "results/trace.hpp"

namespace fracflow::detail {

[[nodiscard]] std::string run_report(const CaseInput& input, const NetworkSurvey& network,
                                     const History& history, const Outcome& outcome,
                                     const Camera& camera, const Trace& trace);
[[nodiscard]] std::string sweep_report(const std::string& title, const SweepResult& table,
                                       const Outcome& outcome, const ShownUnits& units,
                                       const Conventions& conventions);

}  // namespace fracflow::detail
