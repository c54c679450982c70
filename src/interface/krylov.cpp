#include "interface/krylov.hpp"

#include <Eigen/Core>
#include <Eigen/Eigenvalues>
#include <random>
#include <vector>

namespace fracflow::detail {
namespace {

constexpr double reduction = 1e-11;
constexpr int restart_length = 150;

struct Rotation {
  double c = 1;
  double s = 0;

  /// The one that turns (a, b) into (r, 0).
  static Rotation zeroing(double a, double b) {
    const double r = std::hypot(a, b);
    return r == 0 ? Rotation() : Rotation{a / r, b / r};
  }
  void apply(double& a, double& b) const { a = c * a + s * std::exchange(b, c * b - s * a); }
};

/// Modified Gram-Schmidt. Returns the coefficients, and last the length of what is left.
Vector orthonormalise(Vector& w, const std::vector<Vector>& basis) {
  Vector coefficients;
  for (const Vector& v : basis) {
    coefficients.push_back(dot(w, v));
    add(w, -coefficients.back(), v);
  }
  coefficients.push_back(norm(w));
  if (coefficients.back() > 0) scale(w, 1 / coefficients.back());
  return coefficients;
}

Extremes tridiagonal_extremes(const Vector& diagonal, const Vector& beside) {
  const Eigen::Map<const Eigen::VectorXd> d(diagonal.data(), count_of(diagonal));
  const double size = d.cwiseAbs().maxCoeff();
  if (size == 0) return {};
  Eigen::SelfAdjointEigenSolver<Eigen::MatrixXd> solver;
  solver.computeFromTridiagonal(
      d / size, Eigen::Map<const Eigen::VectorXd>(beside.data(), d.size() - 1) / size,
      Eigen::EigenvaluesOnly);
  return {size * solver.eigenvalues()[0], size * solver.eigenvalues()[d.size() - 1]};
}

}  // namespace

Task gmres(const LinearMap& matrix, const LinearMap& preconditioner, Vector& x, bool& converged,
           int most_products) {
  const Vector b = std::exchange(x, Vector(x.size()));
  Vector product = b;
  Vector w;
  double target = -1;
  converged = false;
  for (int products = 0; products < most_products;) {
    co_await preconditioner(product, w);
    Vector g = orthonormalise(w, {});
    if (target < 0) target = reduction * g[0];
    std::vector<Vector> basis;
    std::vector<Vector> columns;
    std::vector<Rotation> rotations;
    for (int k = 0; k < restart_length && std::abs(g[k]) > target; ++k, ++products) {
      basis.push_back(w);
      co_await matrix(basis[k], product);
      co_await preconditioner(product, w);
      Vector& h = columns.emplace_back(orthonormalise(w, basis));
      for (int i = 0; i < k; ++i) rotations[i].apply(h[i], h[i + 1]);
      rotations.push_back(Rotation::zeroing(h[k], h[k + 1]));
      rotations[k].apply(h[k], h[k + 1]);
      g.push_back(0);
      rotations[k].apply(g[k], g[k + 1]);
    }
    for (int k = count_of(basis) - 1; k >= 0; --k) {
      const double y = g[k] / columns[k][k];
      for (int i = 0; i < k; ++i) g[i] -= y * columns[k][i];
      add(x, y, basis[k]);
    }
    converged = std::abs(g.back()) <= target;
    if (converged || !std::isfinite(g.back())) break;
    co_await matrix(x, product);
    scale(product, -1);
    add(product, 1, b);
  }
}

Task minres(const LinearMap& matrix, const LinearMap& preconditioner, Vector& x, bool& converged,
            int most_products) {
  // Lanczos vectors v, with z = P⁻¹v, and the last two directions and rotations.
  Vector v = std::exchange(x, Vector(x.size()));
  Vector old_v = x;
  Vector z;
  Vector next;
  std::array<Vector, 2> directions{x, x};
  std::array<Rotation, 2> rotations{};
  co_await preconditioner(v, z);
  double beta = std::sqrt(dot(v, z));
  double residual = beta;
  const double target = reduction * beta;
  for (int products = 0; products < most_products && std::abs(residual) > target; ++products) {
    scale(v, 1 / beta);
    scale(z, 1 / beta);
    co_await matrix(z, next);
    const double alpha = dot(next, z);
    add(next, -alpha, v);
    add(next, -beta, old_v);
    std::array<double, 4> column{0, products == 0 ? 0 : beta, alpha, 0};
    Vector direction = z;
    old_v = std::exchange(v, next);
    co_await preconditioner(v, z);
    column[3] = beta = std::sqrt(std::max(dot(v, z), 0.0));
    rotations[0].apply(column[0], column[1]);
    rotations[1].apply(column[1], column[2]);
    rotations[0] = std::exchange(rotations[1], Rotation::zeroing(column[2], column[3]));
    rotations[1].apply(column[2], column[3]);
    add(direction, -column[0], directions[0]);
    add(direction, -column[1], directions[1]);
    scale(direction, 1 / column[2]);
    add(x, rotations[1].c * residual, direction);
    residual *= -rotations[1].s;
    directions[0] = std::exchange(directions[1], std::move(direction));
  }
  converged = std::abs(residual) <= target;
}

Task lanczos(const LinearMap& matrix, const Vector& weights, int most_steps,
             Extremes& eigenvalues) {
  Vector scaling(weights.size());
  Vector w(weights.size());
  std::minstd_rand random;
  int size = 0;
  for (int i = 0; i < count_of(weights); ++i) {
    if (weights[i] == 0) continue;
    scaling[i] = 1 / std::sqrt(weights[i]);
    w[i] = static_cast<double>(random()) / std::minstd_rand::max() - 0.25;
    ++size;
  }
  const auto rescale = [&](Vector& v) {
    for (int i = 0; i < count_of(v); ++i) v[i] *= scaling[i];
  };
  std::vector<Vector> basis;
  Vector diagonal;
  Vector beside;
  orthonormalise(w, basis);
  eigenvalues = {};
  for (int k = 0; k < std::min(most_steps, size); ++k) {
    basis.push_back(w);
    Vector v = w;
    rescale(v);
    co_await matrix(v, w);
    rescale(w);
    const Vector coefficients = orthonormalise(w, basis);
    orthonormalise(w, basis);
    diagonal.push_back(coefficients[k]);
    beside.push_back(coefficients[k + 1]);
    const bool exhausted = beside[k] <= 1e-12 * std::abs(diagonal[0]);
    if (!exhausted && k % 10 != 9 && k + 1 < std::min(most_steps, size)) continue;
    const Extremes before = std::exchange(eigenvalues, tridiagonal_extremes(diagonal, beside));
    const auto settled = [](double a, double b) { return std::abs(a - b) <= 1e-5 * std::abs(b); };
    if (exhausted || (settled(before.smallest, eigenvalues.smallest) &&
                      settled(before.largest, eigenvalues.largest)))
      break;
  }
}

}  // namespace fracflow::detail
