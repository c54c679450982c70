#pragma once

#include <fracflow/solution.hpp>
#include <optional>
#include <vector>

#include "case/case.hpp"
#include "formats/vtu.hpp"
#include "results/flow_log.hpp"
#include "results/format_1_pictures.hpp"
#include "results/fracture_gauge.hpp"
#include "results/picture.hpp"
#include "results/series.hpp"
#include "store/hash.hpp"

namespace fracflow::detail {

/// The greatest in any cell of a fracture, at any step.
struct InertiaPeak {
  /// The non-linear resistance over the linear one, and when it was reached.
  double inertia = 0;
  double time = 0;
  /// |U|.
  double flow = 0;
};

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
  /// These two are empty in a checkpoint of version 1.
  Series series;
  std::vector<FlowLog> flow_logs;
  /// For each probe: at each output its points' concentrations, and then their temperatures.
  std::vector<std::vector<double>> carried_at_probes;
  /// Those of the slices on which the pictures were taken.
  std::vector<double> slice_levels;
  /// For each fracture, or empty if none has had inertia.
  std::vector<InertiaPeak> peaks;
  /// The steps before this time are missing from them, after a checkpoint of version 1.
  double peaks_since = 0;

  void raise_peaks(const Solution& step, std::size_t fracture_count);
};

/// Makes up what an earlier version did not keep of the series and the flow logs, as far as the
/// steps and outputs tell it. Returns what it could not, for the user.
[[nodiscard]] Notes make_up_series(const CaseInput& input, const Solution& restored,
                                   History& history);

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
  /// As CaseInput::generated; not in version 1.
  std::shared_ptr<const MadeMesh> generated{};
  /// That of the file that it was read from.
  std::uint32_t version = 0;
  /// The case's.
  std::vector<double> output_times{};
  /// Version 1 has these in place of the history's.
  std::vector<Format1Picture> format_1_pictures{};
};

[[nodiscard]] std::vector<std::byte> checkpoint_bytes(const Checkpoint& checkpoint);
/// Throws BadRecord.
[[nodiscard]] Checkpoint parse_checkpoint(std::span<const std::byte> bytes);

}  // namespace fracflow::detail
