#pragma once

#include <fracflow/options.hpp>
#include <map>
#include <vector>

#include "stepping/ladder.hpp"

namespace fracflow::detail {

/// Throws InputError.
void check_time_options(const TimeOptions& options);

/// The rounds that take a problem through a run's times. Those of given steps are known at once;
/// those of an automatic step, when the step before has been judged.
class Course {
 public:
  Course() = default;
  /// `changes` are the times at which the data jump. Throws InputError.
  Course(const State& start, std::vector<double> times, TimeOptions options, Vector changes,
         bool is_linear, TimeDependence dependence);

  /// Of automatic steps: those that have stood. A course that follows them takes the same again,
  /// whatever their errors, so that its results are smooth in the coefficients.
  [[nodiscard]] const std::vector<Round>& steps_taken() const { return steps_taken_; }
  void follow(const std::vector<Round>& steps);

  [[nodiscard]] int rounds() const { return count_of(rounds_); }
  [[nodiscard]] const Round& round(int n) const { return rounds_[n]; }
  [[nodiscard]] bool is_one_step() const { return !options_.automatic && times_.size() <= 1; }
  /// Whether a round after `n` will use the basis of this size. Automatic steps claim up to `room`
  /// bases, if they will climb the ladder again.
  [[nodiscard]] bool needs_later(double size, int n, int room, bool will_be_repeated) const;
  /// How soon after a change automatic steps must be accurate; 0 for given steps.
  [[nodiscard]] double first_time_after(double change) const;
  /// The last of the run's times that is finite.
  [[nodiscard]] double end() const;
  [[nodiscard]] bool changes_at(double time) const;
  /// Those after the step's start, up to its end.
  [[nodiscard]] std::span<const double> output_times(const Moment& step) const;

  /// Follows each step and the steady start, from the state that it began with to the one that it
  /// gave; `stage` is null if it had only one. Gives `end` its pace. Returns false if the step must
  /// be taken again.
  bool review(const Round& round, const State& start, const State* stage, State& end);

 private:
  [[nodiscard]] int order() const;
  [[nodiscard]] bool chooses_steps() const { return options_.automatic && !follows_; }
  [[nodiscard]] Ladder ladder_after(double change) const;
  void add_step(Round step);
  void add_steady_state(double now, Round::Kind kind);
  void add_given_steps(const State& start);
  void add_steady_flows(const State& start);
  void add_automatic_step(const State& from);
  void take_up_pace(const State& from);

  std::vector<double> times_;
  TimeOptions options_;
  Vector changes_;
  bool is_linear_ = false;
  TimeDependence dependence_ = TimeDependence::none;
  std::vector<Round> rounds_;
  std::map<double, int> last_use_of_size_;
  std::vector<Round> steps_taken_;
  bool follows_ = false;
  /// Of automatic steps: the position in `times_` of the next to reach, and whether a step has yet
  /// been taken towards it.
  int leg_ = 0;
  bool leg_is_open_ = false;
  Pace pace_;
  std::shared_ptr<const Pressures> at_change_;
};

}  // namespace fracflow::detail
