#pragma once

/// A Solution's arrays as Eigen sees them, without a copy. A view lasts as long as its span.

#include <Eigen/Core>
#include <fracflow/mesh.hpp>
#include <span>

namespace fracflow {

[[nodiscard]] inline Eigen::Map<const Eigen::VectorXd> as_eigen(std::span<const double> values) {
  return {values.data(), static_cast<Eigen::Index>(values.size())};
}

/// A column for each point.
[[nodiscard]] inline Eigen::Map<const Eigen::Matrix3Xd> as_eigen(std::span<const Point> points) {
  return {points.empty() ? nullptr : points[0].data(), 3, static_cast<Eigen::Index>(points.size())};
}

}  // namespace fracflow
