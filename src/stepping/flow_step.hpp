#pragma once

/// What the flow hands to transport.

#include <deque>
#include <mutex>
#include <optional>

#include "stepping/course.hpp"

namespace fracflow::detail {

class DiscreteProblem;

/// A finished step of the flow, or a stretch of steady flow. It refers to nothing that the flow's
/// next step or the host may change.
struct FlowStep {
  /// `states` are the start, the first stage or null, and the end.
  FlowStep(const Problem& problem, const TimeOptions& options, const Course& course,
           const Round& of_round, std::array<std::shared_ptr<const State>, 3> states);

  Round round;
  std::shared_ptr<const State> start;
  std::shared_ptr<const State> stage;
  std::shared_ptr<const State> end;
  bool is_automatic;
  bool is_steady;
  double tolerance;
  /// Whether the flow's data jump at its start.
  bool begins_with_jump;
  /// How soon after a jump the results must be right, and when the run ends.
  double first_time;
  double end_of_run;
  /// Those within it.
  Vector output_times;
  /// The sources that are not 0; the fractures' with their positions.
  std::optional<Field> rock_source;
  std::vector<std::pair<int, Field>> fracture_sources;
};

/// A steady flow at a later time, with no work done, and without its cargo.
[[nodiscard]] std::shared_ptr<State> flow_kept_until(const State& state, double time);

/// The steps between a StepNode and a TransportNode, which may use it at the same time.
class Backlog {
 public:
  explicit Backlog(std::shared_ptr<const State> start) : latest_(std::move(start)) {}

  void add(FlowStep step);
  /// Removes the one that ends in this state, and those before it.
  [[nodiscard]] std::deque<FlowStep> take_up_to(const State& end);
  /// The same state with its cargo. Throws InputError if transport has not reached it.
  [[nodiscard]] std::shared_ptr<const State> carried_to(const std::shared_ptr<const State>& flow);
  void finish(const std::shared_ptr<const State>& flow, std::shared_ptr<const State> carried);
  [[nodiscard]] std::shared_ptr<const State> latest() const;
  /// On an idle graph: drops the steps that wait, and takes the problem back to the last finished.
  void give_up(DiscreteProblem& problem);

 private:
  mutable std::mutex mutex_;
  std::deque<FlowStep> waiting_;
  /// For each state of the flow that is still held, and so may be the start of a step.
  std::vector<std::pair<std::weak_ptr<const State>, std::shared_ptr<const State>>> finished_;
  std::shared_ptr<const State> latest_;
};

}  // namespace fracflow::detail
