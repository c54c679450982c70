#pragma once

#include "mesh/point.hpp"

namespace fracflow::detail {

/// The cell size grows by this much for each unit of distance from a fracture or a well.
inline constexpr double size_growth = 0.3;

/// Small cells at the distance `radius` from a segment or a point.
struct Refinement {
  Point from;
  Point to;
  double size;
  double radius = 0;
  double growth = size_growth;
  /// If it is not zero, the size grows by this much more for each step out of a plane through
  /// `from`.
  Point rise{};

  [[nodiscard]] double size_at(const Point& x) const {
    return size + growth * std::abs(distance_to_segment(x, from, to) - radius) +
           std::abs(dot(rise, x - from));
  }
  /// Roughly, in a mesh whose cells are otherwise of the size `coarse`.
  [[nodiscard]] double added_cells(int dimension, double coarse) const;
};

/// How many a mesher makes in a square or a cube of their size.
[[nodiscard]] inline double simplices_per_box(int dimension) { return dimension == 2 ? 2.3 : 4.6; }

}  // namespace fracflow::detail
