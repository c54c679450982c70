#pragma once

#include <vector>

#include "mesh/point.hpp"

namespace fracflow::detail {

/// The corners of a flat polygon, in order.
using Polygon = std::vector<Point>;

/// Normal to the polygon by the right-hand rule, and as long as its area.
[[nodiscard]] Point area_vector(const Polygon& polygon);
[[nodiscard]] inline double area_of(const Polygon& polygon) { return norm(area_vector(polygon)); }

/// Whether the polygon surrounds x, seen along `normal`.
[[nodiscard]] bool encloses(const Polygon& polygon, const Point& normal, const Point& x);

/// The part where (x − origin)·inward ≥ 0.
[[nodiscard]] Polygon clip_to_half_space(const Polygon& polygon, const Point& origin,
                                         const Point& inward);
/// The part inside the box, along its first `dimension` axes. A segment is clipped as a polygon of
/// two corners.
[[nodiscard]] Polygon clip_to_box(Polygon polygon, const Box& box, int dimension = 3);
/// The part inside a convex polygon of the same plane.
[[nodiscard]] Polygon clip_to_convex(Polygon polygon, const Polygon& window);

}  // namespace fracflow::detail
