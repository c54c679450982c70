#pragma once

/// What a sweep needs to resume: a head, and then a record for each row that was solved. Rows are
/// appended as they come, so a kill can spoil only the last.

#include <fracflow/cases/sweep.hpp>
#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "formats/notes.hpp"
#include "store/hash.hpp"

namespace fracflow::detail {

struct SweepIdentity {
  /// Of the case, before any key is varied.
  Hash settings{};
  /// Of the variations and the shard.
  Hash members{};
  /// The contents of those that members have read, by their paths from the case's folder.
  std::map<std::string, Hash> files{};
};

struct SweepCheckpoint {
  SweepIdentity identity{};
  std::vector<std::string> columns{};
  Notes notes{};
  /// Without their values.
  std::map<std::size_t, SweepRow> rows{};
  /// Some rows at the end could not be read.
  bool is_cut_short = false;
};

/// The head, and the rows that are solved.
[[nodiscard]] std::string sweep_checkpoint_bytes(const SweepIdentity& identity,
                                                 const SweepResult& sweep);
/// To be appended to those.
[[nodiscard]] std::string sweep_row_bytes(std::size_t position, const SweepRow& row);
/// Throws BadRecord unless the head is sound.
[[nodiscard]] SweepCheckpoint parse_sweep_checkpoint(std::string_view bytes);

}  // namespace fracflow::detail
