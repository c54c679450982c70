#pragma once

#include <optional>

#include "results/series.hpp"
#include "study/journal.hpp"
#include "study/sweep_members.hpp"

namespace fracflow::detail {

/// A run of a case, of which only the quantities are kept.
struct TrialRun {
  /// Unless it was refused in reading.
  CaseInput input;
  Series series;
  /// Those that it chose itself, if automatic.
  std::shared_ptr<std::vector<Round>> steps;
  /// Null unless it was asked for, and some law is non-linear.
  std::shared_ptr<Trail> trail;
  Status status = Status::cancelled;
  /// Why it did not converge, or was refused; and the exception of a refusal.
  std::string reason;
  std::exception_ptr fault;
  /// One of each topic.
  Notes warnings;

  [[nodiscard]] bool converged() const { return status == Status::converged; }
};

/// Runs variants of a case, batch after batch, as sweeps that keep their layout and bases.
class Trials {
 public:
  struct Trails {
    /// That of a trial from which these differ little, or null.
    std::shared_ptr<const Trail> to_follow{};
    bool leaves_one = false;
  };

  explicit Trials(Journal& journal);

  /// Runs a case as `run` would, and holds its mesh and its automatic steps for `run_held`. Both
  /// follow the coefficients by jumps, which would spoil a difference.
  [[nodiscard]] TrialRun run_freely(const fracflow::Case& input, bool leaves_trail);
  [[nodiscard]] std::vector<TrialRun> run_held(const std::vector<fracflow::Case>& inputs,
                                               const Trails& trails);
  /// Whether a free run may differ from a held one.
  [[nodiscard]] bool holds_choices() const { return mesh_may_change_ || steps_; }

  /// Called when a batch has been read.
  std::function<void(const CaseInput& first)> before_solving;
  Work work;
  Seconds seconds;

 private:
  [[nodiscard]] std::vector<TrialRun> run(const std::vector<fracflow::Case>& inputs, bool held,
                                          const Trails& trails);
  void read(const fracflow::Case& input, bool held, const Trails& trails, std::size_t row,
            TrialRun& trial);

  Journal& journal_;
  MeshStore meshes_;
  WaitingMembers waiting_{true};
  /// Of the last free run.
  std::map<std::string, std::shared_ptr<const MadeMesh>> made_;
  bool mesh_may_change_ = false;
  std::shared_ptr<const std::vector<Round>> steps_;
  std::vector<double> changes_;
};

}  // namespace fracflow::detail
