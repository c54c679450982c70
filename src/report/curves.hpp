#pragma once

/// The data of wells.js, in the case's own units.

#include "formats/json.hpp"
#include "results/history.hpp"

namespace fracflow::detail {

/// Each quantity over time, with what was measured of it and its log-log plots.
[[nodiscard]] Json curves_json(const CaseInput& input, const Series& series);
/// Of the wells that have more than one source.
[[nodiscard]] Json flow_logs_json(const Problem& problem, const std::vector<FlowLog>& logs);

}  // namespace fracflow::detail
