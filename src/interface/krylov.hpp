#pragma once

#include <functional>

#include "interface/task.hpp"
#include "linalg/vector.hpp"

namespace fracflow::detail {

/// y = A x
using LinearMap = std::function<Task(const Vector& x, Vector& y)>;

constexpr int most_krylov_products = 20000;

/// Each replaces the right-hand side `x` by the solution, to 1e-11 of the preconditioned residual,
/// and says whether it got there.
Task gmres(const LinearMap& matrix, const LinearMap& preconditioner, Vector& x, bool& converged,
           int most_products = most_krylov_products);
/// The matrix must be symmetric, and the preconditioner positive definite too.
Task minres(const LinearMap& matrix, const LinearMap& preconditioner, Vector& x, bool& converged,
            int most_products = most_krylov_products);

struct Extremes {
  double smallest = 0;
  double largest = 0;
};

/// Of a symmetric matrix relative to the diagonal `weights`, by Lanczos's method. Unknowns of
/// weight 0 are left out. It ends early once both values have settled.
Task lanczos(const LinearMap& matrix, const Vector& weights, int most_steps, Extremes& eigenvalues);

}  // namespace fracflow::detail
