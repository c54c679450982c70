#pragma once

#include <fracflow/solution.hpp>
#include <string>
#include <vector>

namespace fracflow::detail {

/// What flows into all the wells, at one time.
struct FlowLog {
  double time = 0;
  std::vector<WellInflow> inflows{};
};

/// A fracture's name, or "rock".
[[nodiscard]] std::string source_of(const Problem& problem, const WellInflow& inflow);

/// wells/NAME.csv
[[nodiscard]] std::string flow_log_name(const Well& well);
[[nodiscard]] std::string flow_log_text(const Problem& problem, const std::vector<FlowLog>& logs,
                                        int well);

}  // namespace fracflow::detail
