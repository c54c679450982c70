#pragma once

/// The data of wells.js and transport.js, in the case's own units.

#include "formats/json.hpp"
#include "results/history.hpp"
#include "results/transport_results.hpp"

namespace fracflow::detail {

/// Each quantity over time, with its measurements, other runs' values, and its log-log plots.
[[nodiscard]] Json curves_json(const CaseInput& input, const Series& series);
/// The arrivals at each outlet and probe, and the outlets' yields over time.
[[nodiscard]] Json breakthroughs_json(const CaseInput& input, const Carried& carried,
                                      const History& history);
/// Of the wells that have more than one source.
[[nodiscard]] Json flow_logs_json(const Problem& problem, const std::vector<FlowLog>& logs);

}  // namespace fracflow::detail
