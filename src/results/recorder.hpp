#pragma once

#include <fracflow/cases/run.hpp>
#include <optional>
#include <set>

#include "results/earlier_run.hpp"
#include "results/folder.hpp"
#include "results/fracture_table.hpp"
#include "results/output_times.hpp"
#include "results/stopwatch.hpp"
#include "results/summary.hpp"

namespace fracflow::detail {

/// Writes a run's results as its steps finish. Every file is replaced whole, and a checkpoint is
/// written after the files that it lists, so the folder is sound whenever the run ends.
class Recorder {
 public:
  /// On resuming, brings the simulation to the checkpoint. Throws InputError before it has changed
  /// any result. The arguments must outlive it.
  Recorder(const CaseInput& input, Simulation& simulation, OutputFolder& folder, Start start,
           EarlierRun found, Outcome& outcome, Notes& notes);

  [[nodiscard]] int steps_done() const { return static_cast<int>(saved_.history.steps.size()); }
  [[nodiscard]] const History& history() const { return saved_.history; }
  [[nodiscard]] const NetworkSurvey& network() const { return network_; }

  /// Takes all that an observer of Simulation::run gets.
  void record(const Solution& solution);
  /// Writes all that is due at the end, except the summary and the report. A run that cannot be
  /// taken further also gets the fields of its last good step.
  void finish(const Solution& last, bool is_dead_end);
  /// The one that took the pictures. `any` is a solution of the run.
  [[nodiscard]] const Camera& camera(const Solution& any);
  void write_summary();

 private:
  void record_step(const Solution& solution);
  [[nodiscard]] std::string difference_from(const Checkpoint& earlier) const;
  void check_folder() const;
  void leave_alone_if_taken(const std::string& name, std::string_view contents, Notes& notes);
  void write_table(const std::string& name, const std::function<std::string()>& text);
  void make_up_fracture_rows(const Solution& restored, Notes& notes);
  void convert_pictures(const std::vector<Format1Picture>& old, const Solution& restored,
                        Notes& notes);
  void write_output(const Solution& solution);
  void take_picture(const Solution& solution);
  void write_tables();
  void write_fracture_table();
  void write_checkpoint(const Solution* solution);

  const CaseInput& input_;
  OutputFolder& folder_;
  Outcome& outcome_;
  NetworkSurvey network_;
  FractureGauge gauge_;
  FractureTable fracture_table_;
  /// Tables whose names the user's own files have.
  std::set<std::string> left_alone_;
  /// The history, and what identifies its run.
  Checkpoint saved_;
  OutputTimes due_;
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
