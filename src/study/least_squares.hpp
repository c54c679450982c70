#pragma once

/// The dense linear algebra of the studies, by Eigen. A fit's moves are in each parameter's own
/// units.

#include <functional>
#include <optional>
#include <vector>

#include "linalg/vector.hpp"

namespace fracflow::detail {

/// The residuals at a point, and their derivatives by each parameter.
struct LinearModel {
  Vector residuals;
  std::vector<Vector> columns;
};

/// The residuals after a move, or nothing if the trial failed.
using TryMove = std::function<std::optional<Vector>(const Vector& move)>;

/// One step of Levenberg and Marquardt's method, of about `radius` at most. It tries ever shorter
/// moves until the sum of squares falls, and returns that one, which was the last to be tried.
[[nodiscard]] std::optional<Vector> descend(const LinearModel& model, double radius,
                                            const TryMove& try_move);

/// That step as the model itself foretells it, and the sum of squares after it.
struct Forecast {
  Vector move;
  double squares;
};
[[nodiscard]] Forecast forecast_of(const LinearModel& model, double radius);

/// By how much a move of up to a unit along each principal axis would lower the sum of squares.
[[nodiscard]] double expected_gain(const LinearModel& model);
/// By how much the best move would, in the directions that the residuals tell apart.
[[nodiscard]] double separable_gain(const LinearModel& model);

struct Uncertainty {
  /// For residuals of variance 1. Infinite for a column of zeros.
  Vector standard_errors;
  std::vector<Vector> correlation;
  /// Each is a set of parameters of which one can make up for the others.
  std::vector<std::vector<int>> inseparable;
};

[[nodiscard]] Uncertainty uncertainty_of(const LinearModel& model);

struct PrincipalAxis {
  double value;
  /// A unit vector, whose largest entry is positive.
  Vector direction;
};

/// Of a symmetric matrix, the greatest first.
[[nodiscard]] std::vector<PrincipalAxis> principal_axes_of(const std::vector<Vector>& rows);

}  // namespace fracflow::detail
