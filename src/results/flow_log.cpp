#include "results/flow_log.hpp"

#include <fmt/format.h>

#include "formats/escape.hpp"

namespace fracflow::detail {

std::string source_of(const Problem& problem, const WellInflow& inflow) {
  return inflow.fracture < 0 ? "rock" : problem.fractures[inflow.fracture].name;
}

std::string flow_log_name(const Well& well) { return "wells/" + file_name_for(well.name) + ".csv"; }

std::string flow_log_text(const Problem& problem, const std::vector<FlowLog>& logs, int well) {
  std::string text = "time,depth,source,inflow\n";
  for (const FlowLog& log : logs) {
    for (const WellInflow& entry : log.inflows) {
      if (entry.well != well) continue;
      text += fmt::format("{},{},{},{}\n", log.time, entry.depth,
                          csv_field(source_of(problem, entry)), entry.inflow);
    }
  }
  return text;
}

}  // namespace fracflow::detail
