#pragma once

/// The adjoint of a run: its rounds from the last to the first. Each is the round's own problem,
/// with the laws' transposed Jacobians and the objective's derivatives for its data. A derivative
/// by a pressure is a source there, and one by an outflow is the pressure behind it. With the
/// adjoint flows q*, a change of an element's resistance matrix A changes the objective by q*·dA q.

#include <array>
#include <atomic>
#include <map>
#include <optional>

#include "stepping/bases.hpp"
#include "stepping/discrete_problem.hpp"
#include "stepping/stepper.hpp"
#include "stepping/tape.hpp"

namespace fracflow::detail {

class AdjointStepper final : public Stepper {
 public:
  /// They must outlive it, and the problem stands at the tape's end.
  AdjointStepper(DiscreteProblem& problem, Bases& bases, const Tape& tape);

  [[nodiscard]] const Layout& layout() const override { return problem_.layout(); }
  [[nodiscard]] bool has_step(int n) const override { return n < rounds() && !has_failed_; }
  [[nodiscard]] Condensation& rock(int n) override { return *rocks_[n % rocks_.size()]; }
  [[nodiscard]] Cycle& cycle(int /*member*/) override { return problem_.cycle(); }

  void plan(int n) override;
  void forward(int n, int subdomain) override;
  void reduce(int n, int node) override { sweeps_.reduce(rock(n), node); }
  void assemble_fractures(int n, int member) override;
  Phase iterate(int n, int member) override;
  void expand(int n, int node) override;
  void backward(int n, int subdomain) override;
  void collect(int n) override;
  void output(int n) override { rocks_[n % rocks_.size()].reset(); }

  /// After the graph: gives it the gradient, or else the reason.
  void finish(GradientResult& result) const;

 private:
  /// The objective's derivatives by some cells' pressures, through the rounds that follow.
  struct Later {
    /// Takes those by the old values of a round, and turns to the round before it.
    void step_back(const Round& round, Vector by_old);

    Vector by_pressure;
    /// In a first stage: those by the pressures at the step's start, through the second stage.
    Vector by_start;
  };
  struct RockPart {
    Later later;
    SubdomainForcing forcing;
    SubdomainState at_rest;
    SubdomainState state;
    SubdomainFlows flows;
  };

  [[nodiscard]] int rounds() const { return count_of(tape_.entries()); }
  [[nodiscard]] const Tape::Entry& entry(int n) const { return tape_.entries()[rounds() - 1 - n]; }
  [[nodiscard]] const Network& network() const { return layout().domain.network; }
  void sweep(int n, int subdomain,
             void (RockSweeps::*direction)(const Condensation&, int, RockSweeps::Lanes));
  /// The share of its way that an element's pressure goes in the round: below 1 if that is short.
  [[nodiscard]] double share_of_way(const Tape::Entry& taken, int e) const;
  void linearise_laws(const Tape::Entry& taken, const AdjointLoad& load);
  void set_openings(const Tape::Entry& taken, const AdjointLoad& load);
  /// The adjoint of Forcing::ease_wells, on the derivatives by a second stage's old values.
  void undo_easings(const Tape::Entry& first_stage, Vector& by_old);

  DiscreteProblem& problem_;
  const FractureModel& model_;
  Bases& bases_;
  const Tape& tape_;
  Options options_;
  std::map<double, int> last_use_of_size_;
  std::array<std::shared_ptr<Condensation>, 3> rocks_;
  RockSweeps sweeps_;
  std::vector<RockPart> parts_;
  /// For each element.
  Later later_;
  /// For each well, in a first stage: the derivatives by its outflow, through an easing. Or empty.
  Vector by_eased_outflow_;
  std::vector<Tangent> tangents_;
  std::vector<WellControl> controls_;
  InterfaceForcing forcing_;
  InterfaceState state_;
  StepReport report_;
  std::optional<Iteration> iteration_;
  /// The gradient so far, numbered as in Dependence.
  Vector by_resistance_;
  std::atomic<bool> has_failed_ = false;
  int collected_ = 0;
};

}  // namespace fracflow::detail
