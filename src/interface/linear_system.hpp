#pragma once

#include <fracflow/options.hpp>
#include <optional>

#include "interface/conjugate_gradients.hpp"
#include "interface/cycle.hpp"
#include "interface/interface_factor.hpp"
#include "interface/krylov.hpp"
#include "interface/two_level.hpp"
#include "linalg/sparse_lu.hpp"

namespace fracflow::detail {

/// The direct factor of a whole interface, and the elements' matrices in it.
struct SharedFactor {
  ElementMatrices elements;
  InterfaceFactor::Factors factors;
};

/// The linear algebra on the interface for one step size. It keeps its factors until the matrix
/// changes, from step to step too.
class LinearSystem {
 public:
  /// All three must outlive it.
  LinearSystem(const InterfacePlan& plan, const Condensation& rock, Cycle& cycle);

  /// `part` is Part::whole for MoLDD and Newton, and Part::fractures for ItLDD. Krylov methods
  /// factor the fractures alone, with the rock's diagonal, as their preconditioner; where the cuts
  /// are iterated on, they and Inner::direct factor the two-level method's coarse problem.
  Task factorise(ElementMatrices elements, Part part, Inner inner, bool symmetric);
  /// The factor in use, for other systems of the same rock. Null unless it is whole and direct.
  [[nodiscard]] std::shared_ptr<const SharedFactor> shared_factor();
  /// In place of `factorise`.
  void adopt(std::shared_ptr<const SharedFactor> factor);
  [[nodiscard]] const ElementMatrices& elements() const { return elements_; }
  /// In place. Unknowns outside the part come back as 0.
  Task solve(Vector& x, Goal goal = {});
  /// Whether `solve` goes only as far as its goal. Its estimate of the error is then here.
  [[nodiscard]] bool is_inexact() const;
  [[nodiscard]] const Vector& remainder() const { return gradients_.remainder(); }
  /// Beside the iteration on the cuts, the coarse factor is cheap unless the network is dense.
  [[nodiscard]] bool factorises_cheaply() const;
  /// Whether cuts that were to be iterated on are eliminated, as they are after a stall.
  [[nodiscard]] bool eliminates_cuts() const { return eliminates_cuts_; }
  void set_eliminates_cuts(bool eliminates);
  /// Whether the iteration on the cuts has stalled, with no room to eliminate them.
  [[nodiscard]] bool is_slow() const { return is_slow_; }
  /// Whether a factorisation or a Krylov method has failed.
  [[nodiscard]] bool has_failed() const { return failed_; }
  /// Forgets `is_slow` too.
  void clear_failure() { failed_ = is_slow_ = false; }

  /// Whether S acts on a fracture cell at all.
  [[nodiscard]] bool touches_rock(int cell) const { return rock_diagonal_[cell] != 0; }
  /// y = S x, on fracture cells and live cuts.
  Task apply_rock(const Vector& x, Vector& y);
  /// The same by blocks; it lasts until S is applied again.
  Task apply_blocks(const Vector& x);
  [[nodiscard]] double rock_outflow_at(int unknown) const {
    return plan_.sum_of_blocks(unknown, block_products_);
  }
  /// y = A x with the matrix that was factored, x being 0 outside its part.
  Task multiply(const Vector& x, Vector& y) { return multiply(part_, x, y); }
  /// Sets the cuts of x so that S x balances `load` on them, and gives y = S x.
  Task balance_cuts(const Vector& load, Vector& x, Vector& y);
  /// The paper's operator: y = S x on the fracture cells, the cuts eliminated.
  Task robin_to_neumann(const Vector& x, Vector& y);
  /// The same with these bores at rest, each at the pressure that the rock gives it.
  Task robin_to_neumann(const Vector& x, Vector& y, std::span<const int> floating_bores);
  /// Sets the entries of the bores that the rock touches to S's own diagonal. There the rock's
  /// diagonal is far too large, if the cells are small.
  Task set_bores_stiffness(Vector& stabilisation);
  /// L_p |T| for each element: Condensation::port_diagonal, scaled to the middle of the spectrum
  /// of S relative to it, which makes ItLDD contract fastest.
  Task automatic_pressure_stabilisation(Vector& stabilisation);

 private:
  [[nodiscard]] bool has_two_levels(Part part) const {
    return plan_.coarse_space() != nullptr && part != Part::fractures && !eliminates_cuts_;
  }
  Task factorise_part(Part part, const Vector& shift);
  Task factorise_symmetric_part(Part part, const Vector& shift);
  Task solve_part(Part part, Vector& x);
  Task multiply(Part part, const Vector& x, Vector& y);
  Task precondition(Part part, const Vector& x, Vector& y);
  Task iterate(Part part, Inner method, Vector& x);
  Task answer_stall(Part part);
  Task iterate_on_cuts(Part part, Goal goal, Vector& x);
  void factorise_unsymmetric();
  void restrict_to(Part part, Vector& x) const;

  const InterfacePlan& plan_;
  const Condensation& rock_;
  Cycle& cycle_;
  ElementMatrices elements_;
  Vector rock_diagonal_;
  /// For each element of the wells, once it is needed.
  Vector bores_stiffness_;
  Vector block_products_;
  Vector element_flows_;
  /// For each Part.
  std::array<std::optional<InterfaceFactor>, 3> factors_;
  std::array<std::optional<TwoLevel>, 3> two_levels_;
  std::shared_ptr<const SharedFactor> shared_;
  ConjugateGradients gradients_;
  std::optional<SparseLu> lu_;
  std::optional<double> relaxation_;
  Part part_ = Part::whole;
  Inner method_ = Inner::direct;
  bool symmetric_ = true;
  bool factored_ = false;
  bool cuts_factored_ = false;
  bool failed_ = false;
  bool eliminates_cuts_ = false;
  bool is_slow_ = false;
};

/// The inner solver that serves in place of the one asked for.
[[nodiscard]] Inner inner_in_use(const Options& options);

}  // namespace fracflow::detail
