#pragma once

#include <fracflow/solution.hpp>
#include <optional>
#include <vector>

#include "case/case.hpp"
#include "formats/vtu.hpp"
#include "results/flow_log.hpp"
#include "results/fracture_gauge.hpp"
#include "results/picture.hpp"
#include "results/series.hpp"
#include "store/hash.hpp"

namespace fracflow::detail {

/// What a run has found so far: all that its tables and its report are written from.
struct History {
  /// The steps that converged.
  std::vector<StepReport> steps;
  std::vector<WrittenStep> outputs;
  /// For each probe: its points' pressures, output after output.
  std::vector<std::vector<double>> probes;
  std::vector<Picture> pictures;
  /// For each output, but those that a checkpoint of version 1 held.
  std::vector<FractureReadings> fractures;
  /// These two are empty in a checkpoint before version 3.
  Series series;
  std::vector<FlowLog> flow_logs;
  /// For each probe: at each output its points' concentrations, and then their temperatures.
  std::vector<std::vector<double>> carried_at_probes;
};

/// Makes up what an earlier version did not keep of the series and the flow logs, as far as the
/// steps and outputs tell it. Returns what it could not, for the user.
[[nodiscard]] Notes make_up_series(const Case& input, const Solution& restored, History& history);

struct Checkpoint {
  Hash case_fingerprint;
  Hash mesh_fingerprint;
  /// All that the run was to reach.
  std::vector<double> times;
  History history;
  /// From Solution::save; empty before the first step.
  std::vector<std::byte> state;
  /// Whether resuming would take it further.
  bool is_unfinished = true;
  /// As Case::generated; from version 2.
  std::shared_ptr<const MadeMesh> generated{};
  /// That of the file that it was read from.
  std::uint32_t version = 0;
};

[[nodiscard]] std::vector<std::byte> checkpoint_bytes(const Checkpoint& checkpoint);
/// Throws BadRecord.
[[nodiscard]] Checkpoint parse_checkpoint(std::span<const std::byte> bytes);

}  // namespace fracflow::detail
