#pragma once

#include <fracflow/options.hpp>
#include <fracflow/solution.hpp>

#include "interface/anderson.hpp"
#include "interface/linear_system.hpp"
#include "interface/momentum.hpp"
#include "interface/stopping.hpp"
#include "interface/well_control.hpp"

namespace fracflow::detail {

/// What one step hands to the next.
struct InterfaceState {
  Iterate iterate;
  /// As last factored; empty at the start.
  Slopes slopes;
  Vector inertia;
  /// For each cell, or empty: by how much its unknown exceeds its pressure, after a short step.
  Vector lead{};
  /// Whether the iteration on the cuts has stalled, and given way to their elimination.
  bool eliminates_cuts = false;

  [[nodiscard]] double pressure_in(int cell) const {
    return iterate.x[cell] - value_or_zero(lead, cell);
  }
};

/// The mass balance of a step: Dᵀq + diagonal x + S x = load.
struct InterfaceForcing {
  /// For each unknown. The rock's part comes later, through `gather`.
  Vector load;
  /// For each element: storage.
  Vector diagonal;
  /// For each cell: λ less its unknown.
  Vector offset;
  Cycle::Work gather;
  /// Their rates are not in `load`. The iteration leaves them in the modes that hold.
  std::span<WellControl> wells{};
  /// For each element in the adjoint, and else empty.
  std::span<const Tangent> tangents{};
  /// Another run's for the slopes that the step starts with, or null. Its conductances need only be
  /// near this one's.
  std::shared_ptr<const SharedFactor> factor{};
};

/// The moves that the schemes are made of, on the interface problem of one step. Each solve is for
/// an increment, so that its round-off shrinks with it.
class Iteration {
 public:
  /// The arguments must outlive it. `state` starts as the last step's, with this step's given
  /// pressures.
  Iteration(const InterfacePlan& plan, const FractureModel& model, const Options& options,
            Cycle& cycle, LinearSystem& system, InterfaceForcing& forcing, InterfaceState& state,
            StepReport& report);

  [[nodiscard]] const Options& options() const { return options_; }
  [[nodiscard]] bool is_linear() const { return model_.linear; }

  /// Puts L_p in the matrix and S λ on the right: the number given, or else one from S.
  Task split_off_rock();
  Task use_fixed_slopes(double L_u);
  /// Takes the slopes that the law update proposed, if those in use have drifted from them. With
  /// a fixed L_u, only the wells' elements do: no one L_u suits the speeds at a bore too.
  Task adapt_slopes();
  Task use_jacobian();

  Task update_law();
  /// The linear problem of one iteration.
  Task solve();
  /// If the increment ends the iteration, one way or another, takes it, fills in the report and
  /// returns true.
  [[nodiscard]] bool stops();

  /// Each moves the iterate and updates the law.
  Task take_increment();
  Task take_accelerated_step();
  Task search_along_increment();

  /// Removes round-off from the mass balance, brings the cuts up to date, and checks the law.
  Task finish();
  /// Moves each well that the solution has taken past a limit to its next mode. If there is one,
  /// or if `finish` had more to remove than round-off, the step is to be solved again.
  [[nodiscard]] bool must_go_on();

 private:
  Task use_slopes();
  void hold_wells();
  [[nodiscard]] Vector diagonal_with_held_wells() const;
  Task find_mass_residual();
  Task subtract_outflows(const Iterate& z, double factor);
  [[nodiscard]] Goal goal() const;
  Task find_flux_increment(const Vector& law_residual, Iterate& increment);
  Task measure_increment();
  Task measure_remainder();
  void report_stall();
  Task move(double length);
  Task find_descent(const Iterate& step, double& descent);
  Task refine();
  Task shift_pressures(double imbalance);
  Task search();
  [[nodiscard]] bool is_papers_scheme() const;
  /// Whether one exact solve would end the step.
  [[nodiscard]] bool is_one_solve() const;

  const InterfacePlan& plan_;
  const Network& network_;
  const FractureModel& model_;
  const Options& options_;
  Cycle& cycle_;
  LinearSystem& system_;
  InterfaceForcing& forcing_;
  InterfaceState& state_;
  StepReport& report_;
  Iterate& z_;

  Momentum momentum_;
  Anderson history_;
  Iterate increment_;
  Iterate accelerated_;
  Changes changes_;
  /// Of an inexact solve: the relative error that it has left.
  double left_over_ = 0;
  Vector mass_residual_;
  /// The multiple of the increment that the iterate has moved by since that residual was found.
  std::optional<double> moved_;
  /// L_p |T| for each element.
  Vector pressure_stabilisation_;
  bool split_ = false;
  bool factored_ = false;
  /// After a full step with S in the matrix, mass is balanced and stays so. With inexact solves it
  /// counts as balanced while the law's residual is by far the greater.
  bool balanced_ = false;
  bool unsettled_ = false;
  /// Before the step was last taken up again.
  int earlier_iterations_ = 0;
  double first_size_ = 0;
  double least_amplification_ = 1;
};

}  // namespace fracflow::detail
