#pragma once

#include <chrono>
#include <optional>

#include "formats/decode.hpp"
#include "results/folder.hpp"
#include "results/fracture_table.hpp"
#include "results/summary.hpp"
#include "results/trace.hpp"

namespace fracflow::detail {

class Stopwatch {
 public:
  [[nodiscard]] double seconds() const {
    return std::chrono::duration<double>(std::chrono::steady_clock::now() - start_).count();
  }

 private:
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
};

/// For loading a case that is to be resumed in `folder`, so that it gets its checkpoint's mesh.
[[nodiscard]] MeshStore meshes_for_resuming(const std::filesystem::path& folder);

/// Writes a run's results as its steps finish. Every file is replaced whole, and a checkpoint is
/// written after the files that it lists, so the folder is sound whenever the run ends.
class Recorder {
 public:
  enum class Start { fresh, overwrite, resume };

  /// On resuming, brings the simulation to the checkpoint. Throws InputError before it has changed
  /// any result. The arguments must outlive it.
  Recorder(const Case& input, Simulation& simulation, OutputFolder& folder, Start start,
           Outcome& outcome, Notes& notes);

  [[nodiscard]] int steps_done() const { return static_cast<int>(saved_.history.steps.size()); }
  [[nodiscard]] const History& history() const { return saved_.history; }
  [[nodiscard]] const NetworkSurvey& network() const { return network_; }

  void record(const Solution& solution);
  /// Writes all that is due at the end, except the summary. A run that cannot be taken further
  /// also gets the fields of its last good step.
  void finish(const Solution& last, const Trace& trace, bool is_dead_end);
  void write_summary();

 private:
  [[nodiscard]] bool is_output(int step) const;
  [[nodiscard]] std::optional<Checkpoint> newest_checkpoint(Notes& notes, bool required);
  [[nodiscard]] std::string difference_from(const Checkpoint& earlier) const;
  void check_folder() const;
  void make_up_fracture_rows(const Solution& restored, Notes& notes);
  void write_output(const Solution& solution);
  void take_picture(const Solution& solution);
  void write_tables();
  void write_fracture_table();
  void write_checkpoint(const Solution* solution);

  const Case& input_;
  OutputFolder& folder_;
  Outcome& outcome_;
  NetworkSurvey network_;
  FractureGauge gauge_;
  FractureTable fracture_table_;
  bool writes_fracture_table_;
  /// The history, and what identifies its run.
  Checkpoint saved_;
  /// Those that get fields, and a writer for each.
  std::vector<Medium> media_;
  std::vector<VtuWriter> writers_;
  std::optional<Camera> camera_;
  int checkpointed_step_ = 0;
  std::ptrdiff_t fracture_outputs_written_ = -1;
  bool newest_is_sound_ = false;
  Stopwatch since_checkpoint_;
  Stopwatch since_tables_;
  double tables_cost_ = 0;
};

}  // namespace fracflow::detail
