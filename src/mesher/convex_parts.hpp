#pragma once

#include <vector>

#include "mesh/polygon.hpp"

namespace fracflow::detail {

/// The points x with normal·(x − origin) = 0. The normal is a unit vector.
struct Plane {
  Point origin;
  Point normal;

  [[nodiscard]] double height_of(const Point& x) const { return dot(normal, operator-(x, origin)); }
  /// The share of the way from a to b at which it is crossed.
  [[nodiscard]] double crossing(const Point& a, const Point& b) const {
    return height_of(a) / (height_of(a) - height_of(b));
  }
};

/// That of a polygon, or in 2D the upright one through a segment.
[[nodiscard]] Plane plane_of(const Polygon& piece, int dimension);

/// A segment in 2D, or a convex polygon in 3D: what lies in a plane, and below each of its rims.
struct ConvexPart {
  Plane plane;
  std::vector<Plane> rims;
  Point centre;
  double diameter;
};

/// The parts of a segment, or of any flat polygon. Corners closer than `tolerance` count as one.
[[nodiscard]] std::vector<ConvexPart> convex_parts(const Polygon& piece, int dimension,
                                                   double tolerance);

}  // namespace fracflow::detail
