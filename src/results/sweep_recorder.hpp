#pragma once

#include <filesystem>
#include <optional>
#include <set>
#include <string>

#include "results/folder.hpp"
#include "results/stopwatch.hpp"
#include "results/summary.hpp"
#include "results/sweep_checkpoint.hpp"

namespace fracflow::detail {

/// Writes a sweep's table, summary and checkpoint as its members finish. Until the first of them
/// does, it changes no earlier result.
class SweepRecorder {
 public:
  /// Takes the folder. `inputs` is the case's. Throws InputError. The last two must outlive it.
  SweepRecorder(const std::filesystem::path& out, std::filesystem::path inputs,
                SweepIdentity identity, const SweepResult& sweep, const Outcome& outcome);
  /// Whether there is a checkpoint, without taking the folder.
  [[nodiscard]] static bool may_resume(const std::filesystem::path& out);

  /// Nothing if there is none. Throws InputError if it is damaged, or is that of another sweep.
  [[nodiscard]] std::optional<SweepCheckpoint> checkpoint_to_resume();
  /// That in the folder of a shard. Throws InputError unless it is sound, and of the same case.
  [[nodiscard]] SweepCheckpoint checkpoint_to_join(const std::filesystem::path& shard);
  /// Whether the folder has a checkpoint of this sweep that lacks some rows and has others.
  [[nodiscard]] bool holds_unfinished() const;

  /// After more members have been read: a change to these files now counts as one of the case.
  void depend_on(const std::set<std::filesystem::path>& files);
  /// Of a member that has just been solved.
  void record(std::size_t row);
  void write_table();
  /// Writes all but the table and the summary.
  void finish(const std::string& report);

 private:
  [[nodiscard]] SweepCheckpoint read_checkpoint() const;
  [[nodiscard]] std::string difference_from(const SweepIdentity& earlier) const;
  void write_checkpoint();

  OutputFolder folder_;
  std::filesystem::path inputs_;
  SweepIdentity identity_;
  const SweepResult& sweep_;
  const Outcome& outcome_;
  bool head_is_written_ = false;
  Stopwatch since_table_;
};

}  // namespace fracflow::detail
