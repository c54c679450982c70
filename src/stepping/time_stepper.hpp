#pragma once

#include <array>
#include <atomic>
#include <deque>
#include <functional>
#include <optional>

#include "stepping/bases.hpp"
#include "stepping/course.hpp"
#include "stepping/discrete_problem.hpp"
#include "stepping/forcing.hpp"

namespace fracflow::detail {

/// Takes problems, its members, through the same times on the same bases. Its methods are the
/// bodies of the nodes in graphs/time_step.cpp, which gives their order; `n` counts the rounds from
/// 0. A round is a step, or one of its stages.
class TimeStepper {
 public:
  using Observer = std::function<void(const Solution&)>;

  /// The members share their layout and rock, and their TimeOptions, and stand at the same time.
  /// Automatic steps take one member only, unless they follow another course.
  TimeStepper(std::vector<DiscreteProblem*> members, Bases& bases);
  ~TimeStepper();

  /// Throws InputError.
  void set_course(const std::vector<double>& times, Observer observer = {});
  /// Each comes after that, whose observer is the first member's.
  void follow(const std::vector<Round>& steps) { course_.follow(steps); }
  void observe(int member, Observer observer) { progress_[member].observer = std::move(observer); }
  [[nodiscard]] const Course& course() const { return course_; }
  /// Keeps the bases for another stepper, as far as there is room.
  void keep_bases() { keeps_bases_ = true; }

  [[nodiscard]] const Layout& layout() const { return members_[0]->layout(); }
  [[nodiscard]] int size() const { return count_of(members_); }
  [[nodiscard]] bool has_step(int n) const { return n < course_.rounds() && running_ > 0; }
  /// Whether `collect` changes the steady start, so that the next round must wait for it.
  [[nodiscard]] bool adds_slugs() const;
  /// Whether a round may be known only when the one before has been collected.
  [[nodiscard]] bool is_automatic() const { return members_[0]->options().time.automatic; }
  [[nodiscard]] bool keeps_flow(int n) { return step(n).round.keeps_flow; }
  /// Null unless the member has a tracer or heat.
  [[nodiscard]] Carrier* carrier(int member) const { return members_[member]->carrier(); }
  /// Whether `collect` has given that a step to take. A TransportNode takes them in its own time.
  [[nodiscard]] bool has_handed_over(int n, int member) {
    return step(n).members[member].is_handed;
  }
  /// The step whose interface problem is being solved.
  [[nodiscard]] int step_in_hand() const { return in_hand_; }
  void next_step_in_hand() { ++in_hand_; }
  [[nodiscard]] Condensation& rock(int n) { return *step(n).rock; }
  [[nodiscard]] Cycle& cycle(int member) { return members_[member]->cycle(); }

  /// Reads the data of the first step, so that it throws now what the step would.
  void rehearse();

  void plan(int n);
  void forward(int n, int subdomain);
  void reduce(int n, int node);
  void assemble_fractures(int n, int member);
  /// Lets a member's scheme run up to its next request.
  Phase iterate(int n, int member);
  void expand(int n, int node);
  void backward(int n, int subdomain);
  void collect(int n);
  void output(int n);

  /// After the graph. Steps that were not reached count as cancelled.
  [[nodiscard]] Result result(int member) const;

 private:
  struct MemberStep {
    /// Where the step began, and in a second stage the first's result.
    std::shared_ptr<const State> start;
    std::shared_ptr<const State> stage;
    /// What the round steps from: `start`, or in a second stage `blend`.
    std::shared_ptr<const State> old;
    std::shared_ptr<State> blend;
    std::shared_ptr<State> state;
    std::optional<Forcing> forcing;
    std::vector<SubdomainFlows> flows;
    InterfaceForcing interface;
    std::optional<Iteration> iteration;
    bool is_handed = false;
    /// Whether it has ended a step that stands, or given the steady start.
    bool is_result = false;
  };
  struct Step {
    Round round;
    std::shared_ptr<Condensation> rock;
    std::deque<MemberStep> members;
  };
  struct Progress {
    Observer observer;
    std::shared_ptr<const State> planned;
    /// Where the last step that was planned begins.
    std::shared_ptr<const State> start;
    std::vector<StepReport> reports;
    std::vector<StepReport> outputs;
    /// The end of the step that transport has yet to finish.
    std::optional<double> carrying_to;
    /// The first step that did not converge.
    std::atomic<int> failed_at = std::numeric_limits<int>::max();
  };

  Step& step(int n) { return in_flight_[n % in_flight_.size()]; }
  [[nodiscard]] bool is_running(int member, int n) const { return n < progress_[member].failed_at; }
  void plan_member(const Round& round, int member, MemberStep& own);
  void finish_step(Step& finished, int member);
  void show(const Round& round, MemberStep& own, const Observer& observer) const;
  /// Returns true if transport will finish the step.
  bool hand_over(const Round& round, int member, MemberStep& own);
  void sweep(int n, int subdomain,
             void (RockSweeps::*direction)(const Condensation&, int, RockSweeps::Lanes));

  std::vector<DiscreteProblem*> members_;
  Bases& bases_;
  std::vector<RockSweeps> sweeps_;
  Course course_;
  bool keeps_bases_ = false;
  /// One is being written, one solved, and one prepared.
  std::array<Step, 3> in_flight_;
  std::deque<Progress> progress_;
  std::atomic<int> running_ = 0;
  int in_hand_ = -1;
  int collected_ = 0;
};

}  // namespace fracflow::detail
