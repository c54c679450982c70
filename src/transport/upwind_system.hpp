#pragma once

/// The matrix of a backward Euler step with upwinding and two-point diffusion:
///
///     diagonal_i x_i − Σ coupling_ij x_j = load_i
///
/// Its couplings are not negative, and no row's exceed its diagonal. So it keeps values in range.

#include "transport/currents.hpp"

namespace fracflow::detail {

class UpwindSystem {
 public:
  /// Both must outlive it.
  UpwindSystem(const ControlVolumes& volumes, const Currents& currents)
      : volumes_(volumes), currents_(currents) {}

  /// After the entries are set: keeps a node without capacity from making the matrix singular.
  /// Only `with_weights` does it have `weights`.
  void close(bool with_weights);
  /// Without diffusion this is one sweep along the flow, and exact. With it, an incomplete
  /// factorisation in that order preconditions BiCGStab, which starts from `x`. It ends when what
  /// is left of the load is `tolerance` of what the solution moves.
  void solve(const Vector& load, Vector& x, double tolerance);

  Vector diagonal;
  /// For each half; empty if they are the inflows alone.
  Vector couplings;
  /// The sums of the columns: the amount that a unit more in a node stores or carries off.
  Vector weights;

  [[nodiscard]] const Vector& coupling() const {
    return couplings.empty() ? currents_.inflow : couplings;
  }

 private:
  [[nodiscard]] double fed(int node, const double* by_half, const double* x) const;
  void sweep(const Vector& load, Vector& x);
  void solve_loop(std::span<const int> nodes, const Vector& load, Vector& x) const;
  /// By UMFPACK, with the other nodes' values as they are.
  void solve_directly(std::span<const int> nodes, const Vector& load, Vector& x) const;
  void multiply(const Vector& x, Vector& product) const;
  void precondition(const Vector& residual, Vector& x);
  [[nodiscard]] bool is_solved(const Vector& residual, const Vector& x, double tolerance) const;
  [[nodiscard]] bool iterate(const Vector& load, Vector& x, double tolerance);

  const ControlVolumes& volumes_;
  const Currents& currents_;
  /// The values of the loop in hand, and 0 elsewhere.
  Vector in_loop_;
  /// One over the pivots of the incomplete factorisation.
  Vector per_pivot_;
  Vector shadow_;
  std::array<Vector, 6> work_;
};

}  // namespace fracflow::detail
