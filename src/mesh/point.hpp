#pragma once

#include <algorithm>
#include <cmath>
#include <fracflow/mesh.hpp>
#include <limits>
#include <span>
#include <string>

namespace fracflow::detail {

inline Point operator+(const Point& a, const Point& b) {
  return {a[0] + b[0], a[1] + b[1], a[2] + b[2]};
}
inline Point operator-(const Point& a, const Point& b) {
  return {a[0] - b[0], a[1] - b[1], a[2] - b[2]};
}
inline Point operator*(double s, const Point& a) { return {s * a[0], s * a[1], s * a[2]}; }
inline double dot(const Point& a, const Point& b) {
  return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}
inline Point cross(const Point& a, const Point& b) {
  return {a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]};
}
inline double norm(const Point& a) { return std::sqrt(dot(a, a)); }

/// Two unit vectors at right angles to a third, and to each other.
inline std::array<Point, 2> axes_across(const Point& unit) {
  const Point first = cross(std::abs(unit[2]) < 0.9 ? Point{0, 0, 1} : Point{0, 1, 0}, unit);
  return {1 / norm(first) * first, 1 / norm(first) * cross(unit, first)};
}

/// From the nearest point of a segment to x.
inline Point offset_from_segment(const Point& x, const Point& a, const Point& b) {
  const Point edge = b - a;
  const double length2 = dot(edge, edge);
  const double along = length2 > 0 ? std::clamp(dot(x - a, edge) / length2, 0.0, 1.0) : 0.0;
  return x - a - along * edge;
}

inline double distance_to_segment(const Point& x, const Point& a, const Point& b) {
  return norm(offset_from_segment(x, a, b));
}

/// "(x, y)" or "(x, y, z)", for messages.
std::string to_text(const Point& x, int dimension);

struct Box {
  static constexpr double far = std::numeric_limits<double>::infinity();
  Point low{far, far, far};
  Point high{-far, -far, -far};

  void include(const Point& x) {
    for (int a = 0; a < 3; ++a) {
      low[a] = std::min(low[a], x[a]);
      high[a] = std::max(high[a], x[a]);
    }
  }
  [[nodiscard]] bool holds(const Point& x, double margin = 0) const {
    for (int a = 0; a < 3; ++a) {
      if (!(x[a] >= low[a] - margin && x[a] <= high[a] + margin)) return false;
    }
    return true;
  }
  [[nodiscard]] double diameter() const { return norm(high - low); }
  /// Points closer than this are the same, allowing for the rounding of map coordinates.
  [[nodiscard]] double tolerance() const {
    return 1e-9 * diameter() + 1e-14 * std::max(norm(low), norm(high));
  }
};

inline Box bounding_box(std::span<const Point> points) {
  Box box;
  for (const Point& x : points) box.include(x);
  return box;
}

}  // namespace fracflow::detail
