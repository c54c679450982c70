#pragma once

#include <array>
#include <optional>
#include <span>

#include "mesh/shape.hpp"

namespace fracflow::detail {

/// A cell that fills the first axes of space, as the half-spaces that bound it.
class CellClip {
 public:
  CellClip(std::span<const Point> points, std::span<const int> nodes, Shape shape);

  /// The part of a segment in the cell, as shares of its length. A point is in it from 0 to 1.
  [[nodiscard]] std::optional<std::array<double, 2>> operator()(const Point& from,
                                                                const Point& to) const;

 private:
  const ShapeInfo* shape_;
  Point corner_;
  /// Their products with x − corner are x's coordinates along the cell's edges.
  std::array<Point, 3> duals_{};
};

/// A ball that holds a cell.
struct CellBall {
  Point centre;
  double radius;
};

[[nodiscard]] CellBall ball_around(const Mesh& mesh, int cell);

}  // namespace fracflow::detail
