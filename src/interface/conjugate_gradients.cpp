#include "interface/conjugate_gradients.hpp"

#include <algorithm>

namespace fracflow::detail {

void ConjugateGradients::start(Vector& x) {
  std::swap(r_, x);
  x.assign(r_.size(), 0);
  p_.resize(r_.size());
  iterations_ = 0;
}

Task ConjugateGradients::run(const LinearMap& matrix, const LinearMap& preconditioner,
                             const Goal& goal, int patience, Vector& x) {
  const int size = count_of(x);
  double last_rz = 0;
  double alpha = 1;
  // Of the preconditioned matrix, as far as it has shown itself.
  double largest_eigenvalue = 2.5;
  for (int k = 0;; ++k) {
    co_await preconditioner(r_, z_);
    const Vector sums = co_await cycle_.in_slices([&](Slice slice) {
      double whole = 0;
      if (goal.base != nullptr)
        slice.for_each(size, [&](int i) { whole += std::pow((*goal.base)[i] + x[i], 2); });
      return Vector{slice.dot(r_, z_), slice.dot(z_, z_), whole};
    });
    const double rz = sums[0];
    const double error = std::sqrt(sums[1]);
    if (iterations_++ == 0) first_error_ = error;
    if (error <= goal.reduction * first_error_ &&
        (goal.base == nullptr || error <= goal.tolerance * std::sqrt(sums[2])))
      break;
    if (!(rz > 0) || k > patience * (1 + std::max(0.0, std::log10(first_error_ / error)))) {
      outcome_ = rz > 0 ? Outcome::stalled : Outcome::broke_down;
      co_return;
    }

    const double beta = k == 0 ? 0 : rz / last_rz;
    co_await cycle_.in_slices([&](Slice slice) {
      slice.for_each(size, [&](int i) { p_[i] = k == 0 ? z_[i] : z_[i] + beta * p_[i]; });
    });
    co_await matrix(p_, product_);
    const Vector energy =
        co_await cycle_.in_slices([&](Slice slice) { return Vector{slice.dot(p_, product_)}; });
    if (!(energy[0] > 0)) {
      outcome_ = Outcome::broke_down;
      co_return;
    }
    largest_eigenvalue = std::max(largest_eigenvalue, energy[0] / rz + beta / alpha);
    alpha = rz / energy[0];
    last_rz = rz;
    co_await cycle_.in_slices([&](Slice slice) {
      slice.add(x, alpha, p_);
      slice.add(r_, -alpha, product_);
    });
  }
  // The estimate of the error is paid for, and a cautious share of it is one more step.
  co_await cycle_.in_slices([&](Slice slice) { slice.add(x, 1 / largest_eigenvalue, z_); });
  outcome_ = Outcome::reached;
}

}  // namespace fracflow::detail
