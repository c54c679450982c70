#include "results/sweep_table.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <utility>

#include "formats/escape.hpp"
#include "results/ensemble.hpp"

namespace fracflow {

const char* to_string(MemberStatus status) {
  constexpr std::array names{"converged", "diverged", "max_iterations",   "cancelled",
                             "pending",   "invalid",  "cannot_be_meshed", "out_of_memory"};
  return names[static_cast<int>(status)];
}

namespace detail {
namespace {

/// A row's warnings, after the reason why it was refused, if it was.
Notes complaints_of(const SweepRow& row) {
  if (!is_refused(row)) return row.warnings;
  Note refusal(Note::Kind::warning, row.reason, row.place);
  refusal.topic = to_string(row.status);
  return {refusal};
}

std::string member_name(const SweepResult& sweep, std::size_t row) {
  const auto seed = std::ranges::find_if(sweep.keys, is_seed);
  if (seed == sweep.keys.end()) return fmt::format("member {}", row + 1);
  return fmt::format("member {} (seed {})", row + 1,
                     sweep.rows[row].values[seed - sweep.keys.begin()]);
}

}  // namespace

Notes warnings_of_members(const SweepResult& sweep) {
  Notes warnings;
  const std::vector<SweepRow>& rows = sweep.rows;
  std::map<std::string, int> members;
  for (const SweepRow& row : rows) {
    for (const Note& warning : complaints_of(row)) ++members[warning.topic];
  }
  for (std::size_t row = 0; row < rows.size(); ++row) {
    for (Note& warning : complaints_of(rows[row])) {
      const int count = std::exchange(members[warning.topic], 0);
      if (count == 0) continue;
      warning.text =
          fmt::format("{}{}: {}", member_name(sweep, row),
                      count > 1 ? fmt::format(" and {} more", count - 1) : "", warning.text);
      warnings.push_back(warning);
    }
  }
  return warnings;
}

std::string sweep_text(const SweepResult& sweep) {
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

}  // namespace detail
}  // namespace fracflow
