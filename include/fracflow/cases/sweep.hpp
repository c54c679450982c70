#pragma once

#include <array>
#include <cstddef>
#include <filesystem>
#include <fracflow/cases/case.hpp>
#include <fracflow/solution.hpp>
#include <functional>
#include <map>
#include <string>
#include <string_view>
#include <vector>

namespace fracflow {

/// A key and its values, as Case::set takes them.
struct Variation {
  /// "KEY=V1,V2,...". Commas inside brackets or quotes belong to a value, and "1..200" stands
  /// for those whole numbers. Throws InputError.
  [[nodiscard]] static Variation parse(std::string_view text);

  std::string key{};
  std::vector<std::string> values{};
};

/// One of several consecutive parts of a sweep, whose tables join into the whole one.
struct Shard {
  /// "K/N". Throws InputError.
  [[nodiscard]] static Shard parse(std::string_view text);

  /// From 1.
  int part = 1;
  int parts = 1;
};

struct SweepSettings {
  /// Every combination is a member; the last key changes fastest.
  std::vector<Variation> vary{};
  /// The folder for sweep.csv, the summary, the report and a checkpoint. If it is empty, the
  /// results are only returned.
  std::filesystem::path out{};
  /// Keeps the rows that an earlier sweep in the folder solved. It must have had the same case,
  /// files, variations and shard.
  bool resume = false;
  Shard shard{};
  /// As in RunSettings.
  std::filesystem::path trace{};
  /// Gets the row and the result of each member that this call solves, one at a time.
  std::function<void(std::size_t row, const Result&)> observer{};
  /// The folders of this sweep's shards, or of one whose first key ended earlier. Their rows are
  /// taken, and only those that they lack are solved.
  std::vector<std::filesystem::path> join{};
};

enum class MemberStatus {
  converged,
  diverged,
  max_iterations,
  cancelled,
  pending,
  invalid,
  cannot_be_meshed,
  out_of_memory
};

[[nodiscard]] const char* to_string(MemberStatus status);

struct SweepRow {
  /// For each varied key.
  std::vector<std::string> values{};
  MemberStatus status = MemberStatus::pending;
  /// Why it did not converge or could not be run, and where in the input, if that is known.
  std::string reason{};
  Place place{};
  /// Over all steps.
  int iterations = 0;
  /// At the last step, by column; empty unless it converged.
  std::map<std::string, double> quantities{};
  /// One of each topic.
  std::vector<Note> warnings{};
};

/// How a quantity varies over the members that differ in a seed only, and have converged.
struct Spread {
  static constexpr std::array levels{5, 10, 25, 50, 75, 90, 95};

  /// For each varied key; a seed's is empty.
  std::vector<std::string> values{};
  std::string quantity{};
  int members = 0;
  double mean = 0;
  double standard_deviation = 0;
  /// At each of `levels`.
  std::array<double, levels.size()> percentiles{};
  /// About how many would settle the 10th, 50th and 90th: see docs/studies.md.
  int members_needed = 0;
};

struct SweepResult {
  /// `cancelled` after a stop request; else `diverged` if any member has no results.
  Status status = Status::converged;
  std::string message{};
  std::vector<std::string> keys{};
  /// The quantities' names, such as "outflow.xmin", in the table's order.
  std::vector<std::string> columns{};
  std::vector<SweepRow> rows{};
  /// Of all members, each once.
  std::vector<Note> notes{};
  /// Of this call.
  Work work{};
  Seconds seconds{};
  /// If a key named `seed` is varied, which makes the sweep an ensemble.
  std::vector<Spread> spreads{};

  [[nodiscard]] bool converged() const { return status == Status::converged; }
};

/// Solves the members together, sharing what meshes and bases they have in common. One that is
/// invalid, cannot be meshed or does not fit in memory is a row with its reason. If that is so of
/// every member, the first one's exception is thrown.
[[nodiscard]] SweepResult sweep(const Case& input, const SweepSettings& settings,
                                const Context& context = {});

}  // namespace fracflow
