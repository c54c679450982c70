#pragma once

#include <fracflow/options.hpp>
#include <optional>

#include "interface/cycle.hpp"
#include "interface/interface_factor.hpp"
#include "interface/krylov.hpp"
#include "linalg/sparse_lu.hpp"

namespace fracflow::detail {

/// The linear algebra on the interface for one step size. It keeps its factors until the matrix
/// changes, from step to step too.
class LinearSystem {
 public:
  /// All three must outlive it.
  LinearSystem(const InterfacePlan& plan, const Condensation& rock, Cycle& cycle);

  /// `part` is Part::whole for MoLDD and Newton, and Part::fractures for ItLDD. Krylov methods
  /// factor the fractures alone, with the rock's diagonal, as their preconditioner.
  Task factorise(ElementMatrices elements, Part part, Inner inner, bool symmetric);
  [[nodiscard]] const ElementMatrices& elements() const { return elements_; }
  /// In place. Unknowns outside the part come back as 0.
  Task solve(Vector& x);
  /// Whether a factorisation or a Krylov method has failed.
  [[nodiscard]] bool has_failed() const { return failed_; }
  void clear_failure() { failed_ = false; }

  /// Whether S acts on a fracture cell at all.
  [[nodiscard]] bool touches_rock(int cell) const { return rock_diagonal_[cell] != 0; }
  /// y = S x, on fracture cells and live cuts.
  Task apply_rock(const Vector& x, Vector& y);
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
  Task factorise_part(Part part, const Vector& shift);
  Task solve_part(Part part, Vector& x);
  Task multiply(Part part, const Vector& x, Vector& y);
  Task precondition(Part part, const Vector& x, Vector& y);
  Task iterate(Part part, Inner method, Vector& x);
  void factorise_unsymmetric();
  void restrict_to(Part part, Vector& x) const;

  const InterfacePlan& plan_;
  const Condensation& rock_;
  Cycle& cycle_;
  ElementMatrices elements_;
  Vector rock_diagonal_;
  /// For each element of the wells, once it is needed.
  Vector bores_stiffness_;
  std::vector<Vector> block_products_;
  std::array<std::optional<InterfaceFactor>, 3> factors_;
  std::optional<SparseLu> lu_;
  std::optional<double> relaxation_;
  Part part_ = Part::whole;
  Inner method_ = Inner::direct;
  bool symmetric_ = true;
  bool factored_ = false;
  bool cuts_factored_ = false;
  bool failed_ = false;
};

/// The inner solver that serves in place of the one asked for.
[[nodiscard]] Inner inner_in_use(const Options& options);

}  // namespace fracflow::detail
