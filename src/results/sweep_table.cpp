#include "results/sweep_table.hpp"

#include <fmt/format.h>

#include <array>

#include "formats/escape.hpp"

namespace fracflow {

const char* to_string(MemberStatus status) {
  constexpr std::array names{"converged", "diverged", "max_iterations",   "cancelled",
                             "pending",   "invalid",  "cannot_be_meshed", "out_of_memory"};
  return names[static_cast<int>(status)];
}

std::string detail::sweep_text(const SweepResult& sweep) {
  std::string text;
  for (const std::string& key : sweep.keys) text += csv_field(key) + ',';
  text += "status,iterations";
  for (const std::string& column : sweep.columns) text += ',' + csv_field(column);
  for (const SweepRow& row : sweep.rows) {
    text += '\n';
    for (const std::string& value : row.values) text += csv_field(value) + ',';
    // The reason has no column of its own, so that every shard's header is the same as ever.
    text += is_refused(row) ? csv_field(fmt::format("{}: {}", to_string(row.status), row.reason))
                            : to_string(row.status);
    text += fmt::format(",{}", row.iterations);
    for (const std::string& column : sweep.columns) {
      const auto found = row.quantities.find(column);
      text += found == row.quantities.end() ? "," : fmt::format(",{}", found->second);
    }
  }
  return text + '\n';
}

}  // namespace fracflow
