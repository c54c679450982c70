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
#include "stepping/stepper.hpp"

namespace fracflow::detail {

class Tape;
class Trail;

/// Takes problems, its members, through the same times on the same bases.
class TimeStepper final : public Stepper {
 public:
  using Observer = std::function<void(const Solution&)>;

  /// The members share their layout and rock, and their TimeOptions, and stand at the same time.
  /// Automatic steps take one member only, unless they follow another course.
  TimeStepper(std::vector<DiscreteProblem*> members, Bases& bases);
  ~TimeStepper() override;

  /// Throws InputError.
  void set_course(const std::vector<double>& times, Observer observer = {});
  /// Each comes after that, whose observer is the first member's.
  void follow(const std::vector<Round>& steps) { course_.follow(steps); }
  void observe(int member, Observer observer) { progress_[member].observer = std::move(observer); }
  /// Either may be null. They must outlive the steps.
  void set_trails(int member, const Trail* to_follow, Trail* to_leave) {
    progress_[member].trail_to_follow = to_follow;
    progress_[member].trail_to_leave = to_leave;
  }
  [[nodiscard]] const Course& course() const { return course_; }
  /// Keeps the bases for another stepper, as far as there is room.
  void keep_bases() { keeps_bases_ = true; }
  /// For the adjoint of its one member.
  void record_on(Tape& tape) { tape_ = &tape; }

  [[nodiscard]] const Layout& layout() const override { return members_[0]->layout(); }
  [[nodiscard]] int size() const override { return count_of(members_); }
  [[nodiscard]] bool has_step(int n) const override { return n < course_.rounds() && running_ > 0; }
  [[nodiscard]] bool adds_slugs() const override;
  [[nodiscard]] bool is_automatic() const override { return members_[0]->options().time.automatic; }
  [[nodiscard]] bool keeps_flow(int n) override { return step(n).round.keeps_flow; }
  [[nodiscard]] Carrier* carrier(int member) const override { return members_[member]->carrier(); }
  [[nodiscard]] bool has_handed_over(int n, int member) override {
    return step(n).members[member].is_handed;
  }
  [[nodiscard]] Condensation& rock(int n) override { return *step(n).rock; }
  [[nodiscard]] Cycle& cycle(int member) override { return members_[member]->cycle(); }

  /// Reads the data of the first step, so that it throws now what the step would.
  void rehearse();

  void plan(int n) override;
  void forward(int n, int subdomain) override;
  void reduce(int n, int node) override;
  void assemble_fractures(int n, int member) override;
  Phase iterate(int n, int member) override;
  void expand(int n, int node) override;
  void backward(int n, int subdomain) override;
  void collect(int n) override;
  void output(int n) override;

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
    const Trail* trail_to_follow = nullptr;
    Trail* trail_to_leave = nullptr;
    /// From the one that it follows, in the last round.
    Iterate offset;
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
  Tape* tape_ = nullptr;
  /// One is being written, one solved, and one prepared.
  std::array<Step, 3> in_flight_;
  std::deque<Progress> progress_;
  std::atomic<int> running_ = 0;
  int collected_ = 0;
};

}  // namespace fracflow::detail
