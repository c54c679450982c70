#include "study/least_squares.hpp"

#include <Eigen/Eigenvalues>
#include <algorithm>
#include <unsupported/Eigen/LevenbergMarquardt>

namespace fracflow::detail {
namespace {

using Eigen::MatrixXd;
using Eigen::VectorXd;

VectorXd to_eigen(const Vector& x) { return VectorXd::Map(x.data(), count_of(x)); }

MatrixXd normal_matrix(const LinearModel& model) {
  const int size = count_of(model.columns);
  MatrixXd normal(size, size);
  for (int i = 0; i < size; ++i) {
    for (int j = 0; j < size; ++j) normal(i, j) = dot(model.columns[i], model.columns[j]);
  }
  return normal;
}

/// For columns of length 1. One of zeros counts as independent.
MatrixXd scaled_normal_matrix(const LinearModel& model) {
  MatrixXd normal = normal_matrix(model);
  const VectorXd lengths = normal.diagonal().cwiseSqrt();
  for (int i = 0; i < normal.rows(); ++i) {
    for (int j = 0; j < normal.cols(); ++j)
      normal(i, j) = i == j ? 1 : normal(i, j) == 0 ? 0 : normal(i, j) / lengths[i] / lengths[j];
  }
  return normal;
}

/// Of that one's eigenvalues. For two parameters, the least is 1 less the size of their
/// correlation.
constexpr double least_independence = 1e-3;

/// The problem of one step, in the move from the model's point.
struct StepProblem : Eigen::DenseFunctor<double> {
  StepProblem(const LinearModel& linear, const TryMove& trial)
      : DenseFunctor(count_of(linear.columns), count_of(linear.residuals)),
        model(linear),
        try_move(trial) {}

  int operator()(const VectorXd& move, VectorXd& residuals) const {
    const std::optional<Vector> found =
        move.isZero(0) ? model.residuals : try_move({move.begin(), move.end()});
    // A failed trial counts as a far worse one, which shortens the move tenfold.
    residuals = found ? to_eigen(*found) : VectorXd(100 * to_eigen(model.residuals));
    return 0;
  }

  int df(const VectorXd&, MatrixXd& jacobian) const {
    for (int j = 0; j < inputs(); ++j) jacobian.col(j) = to_eigen(model.columns[j]);
    return 0;
  }

  const LinearModel& model;
  const TryMove& try_move;
};

}  // namespace

std::optional<Vector> descend(const LinearModel& model, double radius, const TryMove& try_move) {
  constexpr int most_trials = 8;
  StepProblem problem(model, try_move);
  Eigen::LevenbergMarquardt<StepProblem> method(problem);
  VectorXd move = VectorXd::Zero(problem.inputs());
  // The parameters' own units keep one that hardly matters from being thrown far.
  method.setExternalScaling(true);
  method.diag() = VectorXd::Ones(move.size());
  method.setFactor(radius);
  method.setMaxfev(1 + most_trials);
  method.minimizeInit(move);
  method.minimizeOneStep(move);
  return move.isZero(0) ? std::nullopt : std::optional(Vector(move.begin(), move.end()));
}

Forecast forecast_of(const LinearModel& model, double radius) {
  const auto residuals_after = [&](const Vector& move) {
    Vector residuals = model.residuals;
    for (int j = 0; j < count_of(move); ++j) add(residuals, move[j], model.columns[j]);
    return residuals;
  };
  const Vector move =
      descend(model, radius, residuals_after).value_or(Vector(model.columns.size()));
  const Vector left = residuals_after(move);
  return {move, dot(left, left)};
}

double expected_gain(const LinearModel& model) {
  if (model.columns.empty()) return 0;
  const Eigen::SelfAdjointEigenSolver<MatrixXd> axes(normal_matrix(model));
  double gain = 0;
  for (int k = 0; k < count_of(model.columns); ++k) {
    double slope = 0;
    for (int j = 0; j < count_of(model.columns); ++j)
      slope += axes.eigenvectors()(j, k) * dot(model.columns[j], model.residuals);
    const double curvature = std::max(axes.eigenvalues()[k], 0.0);
    gain +=
        std::abs(slope) < curvature ? slope * slope / curvature : 2 * std::abs(slope) - curvature;
  }
  return gain;
}

double separable_gain(const LinearModel& model) {
  if (model.columns.empty()) return 0;
  const VectorXd lengths = normal_matrix(model).diagonal().cwiseSqrt();
  const Eigen::SelfAdjointEigenSolver<MatrixXd> axes(scaled_normal_matrix(model));
  double gain = 0;
  for (int k = 0; k < count_of(model.columns); ++k) {
    if (axes.eigenvalues()[k] < least_independence) continue;
    double slope = 0;
    for (int j = 0; j < count_of(model.columns); ++j) {
      if (lengths[j] > 0)
        slope += axes.eigenvectors()(j, k) * dot(model.columns[j], model.residuals) / lengths[j];
    }
    gain += slope * slope / axes.eigenvalues()[k];
  }
  return gain;
}

Uncertainty uncertainty_of(const LinearModel& model) {
  const int size = count_of(model.columns);
  Uncertainty found{Vector(size), std::vector(size, Vector(size)), {}};
  if (size == 0) return found;
  const VectorXd lengths = normal_matrix(model).diagonal().cwiseSqrt();
  const Eigen::SelfAdjointEigenSolver<MatrixXd> axes(scaled_normal_matrix(model));
  const auto covariance = [&](int i, int j) {
    double sum = 0;
    for (int k = 0; k < size; ++k) {
      sum += axes.eigenvectors()(i, k) * axes.eigenvectors()(j, k) /
             std::max(axes.eigenvalues()[k], 1e-14);
    }
    return sum;
  };
  for (int i = 0; i < size; ++i) {
    found.standard_errors[i] = std::sqrt(covariance(i, i)) / lengths[i];
    for (int j = 0; j < size; ++j) {
      found.correlation[i][j] =
          i == j ? 1 : covariance(i, j) / std::sqrt(covariance(i, i) * covariance(j, j));
    }
  }
  for (int k = 0; k < size && axes.eigenvalues()[k] < least_independence; ++k) {
    std::vector<int> members;
    for (int i = 0; i < size; ++i) {
      if (std::abs(axes.eigenvectors()(i, k)) > 0.15) members.push_back(i);
    }
    if (std::ranges::count(found.inseparable, members) == 0) found.inseparable.push_back(members);
  }
  return found;
}

std::vector<PrincipalAxis> principal_axes_of(const std::vector<Vector>& rows) {
  const int size = count_of(rows);
  MatrixXd matrix(size, size);
  for (int j = 0; j < size; ++j) matrix.col(j) = to_eigen(rows[j]);
  const Eigen::SelfAdjointEigenSolver<MatrixXd> solver(matrix);
  std::vector<PrincipalAxis> axes;
  for (int k = size - 1; k >= 0; --k) {
    const double* first = solver.eigenvectors().col(k).data();
    Vector direction(first, first + size);
    if (std::ranges::max(direction, {}, [](double x) { return std::abs(x); }) < 0)
      scale(direction, -1);
    axes.push_back({solver.eigenvalues()[k], std::move(direction)});
  }
  return axes;
}

}  // namespace fracflow::detail
