#pragma once

#include <limits>

#include "interface/cycle.hpp"
#include "interface/krylov.hpp"

namespace fracflow::detail {

/// How small the error of a linear solve must be. Both bounds must hold.
struct Goal {
  /// Relative to that of the solution 0.
  double reduction = 1e-11;
  /// Relative to the solution plus `base`, if there is one.
  double tolerance = std::numeric_limits<double>::infinity();
  const Vector* base = nullptr;
};

/// For a preconditioner that leaves no eigenvalue below 1. The preconditioned residual then bounds
/// the error. Unlike the energy, it counts tight rock as much as fractures.
class ConjugateGradients {
 public:
  enum class Outcome { reached, stalled, broke_down };

  explicit ConjugateGradients(Cycle& cycle) : cycle_(cycle) {}

  /// Takes the right-hand side from `x`, and leaves 0.
  void start(Vector& x);
  /// Improves `x`. It stalls when it has taken `patience` iterations, and as many for each digit
  /// that it has gained. It may then be run again, with another preconditioner.
  Task run(const LinearMap& matrix, const LinearMap& preconditioner, const Goal& goal, int patience,
           Vector& x);

  [[nodiscard]] Outcome outcome() const { return outcome_; }
  /// Applications of the preconditioner since the start.
  [[nodiscard]] int iterations() const { return iterations_; }
  /// The estimate of the error that is left.
  [[nodiscard]] const Vector& remainder() const { return z_; }

 private:
  Cycle& cycle_;
  Vector r_;
  Vector z_;
  Vector p_;
  Vector product_;
  double first_error_ = 0;
  int iterations_ = 0;
  Outcome outcome_ = Outcome::reached;
};

}  // namespace fracflow::detail
