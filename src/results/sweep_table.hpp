#pragma once

#include <fracflow/cases/sweep.hpp>
#include <string>

#include "formats/notes.hpp"

namespace fracflow::detail {

/// Whether the solver took the member as far as it could, so that another try would give the same.
[[nodiscard]] inline bool is_solved(const SweepRow& row) {
  return row.status < MemberStatus::cancelled;
}
[[nodiscard]] inline bool is_refused(const SweepRow& row) {
  return row.status >= MemberStatus::invalid;
}

/// One for each topic, which names its first member.
[[nodiscard]] Notes warnings_of_members(const SweepResult& sweep);

/// sweep.csv
[[nodiscard]] std::string sweep_text(const SweepResult& sweep);

}  // namespace fracflow::detail
