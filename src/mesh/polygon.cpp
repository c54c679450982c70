#include "mesh/polygon.hpp"

namespace fracflow::detail {

Point area_vector(const Polygon& polygon) {
  Point sum{};
  for (std::size_t k = 2; k < polygon.size(); ++k) {
    sum = sum + 0.5 * cross(polygon[k - 1] - polygon[0], polygon[k] - polygon[0]);
  }
  return sum;
}

bool encloses(const Polygon& polygon, const Point& normal, const Point& x) {
  // Counts the edges that cross a ray from x in the plane.
  const Point up =
      cross(normal, std::abs(normal[0]) > std::abs(normal[2]) ? Point{0, 0, 1} : Point{1, 0, 0});
  bool inside = false;
  for (std::size_t k = 0; k < polygon.size(); ++k) {
    const Point a = polygon[k] - x;
    const Point b = polygon[(k + 1) % polygon.size()] - x;
    const bool rises = dot(b, up) > 0;
    if ((dot(a, up) > 0) != rises && (dot(cross(a, b), normal) > 0) == rises) inside = !inside;
  }
  return inside;
}

Polygon clip_to_half_space(const Polygon& polygon, const Point& origin, const Point& inward) {
  Polygon kept;
  for (std::size_t k = 0; k < polygon.size(); ++k) {
    const Point& a = polygon[k];
    const Point& b = polygon[(k + 1) % polygon.size()];
    const double depth_a = dot(a - origin, inward);
    const double depth_b = dot(b - origin, inward);
    if (depth_a >= 0) kept.push_back(a);
    if ((depth_a > 0 && depth_b < 0) || (depth_a < 0 && depth_b > 0)) {
      kept.push_back(a + depth_a / (depth_a - depth_b) * (b - a));
    }
  }
  return kept;
}

Polygon clip_to_box(Polygon polygon, const Box& box, int dimension) {
  // The order of the cuts decides the last bits, on which random sets depend.
  for (int axis = 0; axis < dimension; ++axis) {
    Point inward{};
    inward[axis] = 1;
    polygon = clip_to_half_space(polygon, box.low, inward);
    polygon = clip_to_half_space(polygon, box.high, -1 * inward);
  }
  return polygon;
}

Polygon clip_to_convex(Polygon polygon, const Polygon& window) {
  const Point normal = area_vector(window);
  for (std::size_t k = 0; k < window.size(); ++k) {
    const Point edge = window[(k + 1) % window.size()] - window[k];
    polygon = clip_to_half_space(polygon, window[k], cross(normal, edge));
  }
  return polygon;
}

}  // namespace fracflow::detail
