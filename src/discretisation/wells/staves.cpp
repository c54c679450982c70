#include "discretisation/wells/staves.hpp"

#include <numbers>

#include "linalg/quadrature.hpp"

namespace fracflow::detail {
namespace {

constexpr double full_turn = 2 * std::numbers::pi;

double point_pressure(int dimension, double r) {
  return dimension == 1   ? -r / 2
         : dimension == 2 ? -std::log(r) / full_turn
                          : 1 / (2 * full_turn * r);
}

/// The integral of point_pressure along a line that passes at the distance d.
double line_pressure(int dimension, double d, double along) {
  if (dimension == 3) return std::asinh(along / d) / (2 * full_turn);
  return (along - along * std::log(std::hypot(along, d)) - d * std::atan(along / d)) / full_turn;
}

/// The share of all directions from x that lead through a face, with the sign of the side.
double share_of_view(std::span<const Point> corners, const Point& x) {
  const Point a = corners[0] - x;
  if (corners.size() == 1) return std::copysign(0.5, a[0]);
  if (corners.size() == 2)
    return std::atan2(cross(a, corners[1] - x)[2], dot(a, corners[1] - x)) / full_turn;
  double share = 0;
  for (std::size_t k = 2; k < corners.size(); ++k) {
    // Van Oosterom and Strackee's solid angle of a triangle.
    const Point b = corners[k - 1] - x;
    const Point c = corners[k] - x;
    const Point lengths{norm(a), norm(b), norm(c)};
    share += std::atan2(dot(a, cross(b, c)), lengths[0] * lengths[1] * lengths[2] +
                                                 dot(lengths, {dot(b, c), dot(a, c), dot(a, b)}));
  }
  return share / full_turn;
}

/// Its mean along a stave. It jumps where the stave pierces the face, so the pieces start there,
/// and double in length both ways.
double mean_share_of_view(std::span<const Point> corners, const Stave& stave) {
  const Point line = stave.to - stave.from;
  const double length = norm(line);
  if (length == 0) return share_of_view(corners, stave.from);
  const Point edge = corners[1] - corners[0];
  const Point across = corners.size() == 2 ? Point{0, 0, 1} : corners.back() - corners[0];
  const Point normal = cross(edge, across);
  const double width = bounding_box(corners).diameter();
  const Point offset = corners[0] - stave.from;
  double pivot = dot(offset, normal) / dot(line, normal);
  if (!(norm(pivot * line - offset) < 2 * width)) pivot = dot(offset, line) / (length * length);

  double mean = 0;
  const auto add = [&](double from, double to) {
    from = std::max(from, 0.0);
    to = std::min(to, 1.0);
    if (from >= to) return;
    mean += (to - from) * mean_over(from, to, [&](double t) {
              return share_of_view(corners, stave.from + t * line);
            });
  };
  double near = 0;
  double far = std::max(width / 8, norm(pivot * line - offset) - width) / length;
  while (pivot - near > 0 || pivot + near < 1) {
    add(pivot - far, pivot - near);
    add(pivot + near, pivot + far);
    near = far;
    far *= 2;
  }
  return mean;
}

}  // namespace

double radial_speed(int directions, double r) {
  return directions == 1 ? 0.5 : 1 / (full_turn * r * (directions == 2 ? 1 : 2 * r));
}

std::vector<Point> spokes(int directions, int count) {
  if (directions == 1) return {{-1, 0, 0}, {1, 0, 0}};
  // The golden ratio keeps staves off the faces of regular grids, and spreads them on a sphere.
  constexpr double golden = 2 - std::numbers::phi;
  std::vector<Point> all;
  for (int k = 0; k < count; ++k) {
    const double z = directions == 2 ? 0 : (2 * k + 1.0) / count - 1;
    const double angle = full_turn * (directions == 2 ? (k + golden) / count : (k + 1) * golden);
    const double r = std::sqrt(1 - z * z);
    all.push_back({r * std::cos(angle), r * std::sin(angle), z});
  }
  return all;
}

double pressure_of(std::span<const Stave> staves, int dimension, const Point& x) {
  double pressure = 0;
  for (const auto& [from, to, rate] : staves) {
    const double length = norm(to - from);
    if (length == 0) {
      pressure += rate * point_pressure(dimension, norm(x - from));
      continue;
    }
    const double start = dot(from - x, to - from) / length;
    const double d = std::max(norm(cross(from - x, to - from)) / length, 1e-14 * length);
    pressure += rate / length *
                (line_pressure(dimension, d, start + length) - line_pressure(dimension, d, start));
  }
  return pressure;
}

double outflow_of(std::span<const Stave> staves, std::span<const Point> corners,
                  const Point& inside) {
  double outflow = 0;
  for (const Stave& stave : staves) outflow += stave.rate * mean_share_of_view(corners, stave);
  return share_of_view(corners, inside) > 0 ? outflow : -outflow;
}

}  // namespace fracflow::detail
