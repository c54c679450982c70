#pragma once

/// A bore's wall as sources in unbounded ground of unit conductivity, and their exact solution.

#include <span>
#include <vector>

#include "mesh/shape.hpp"

namespace fracflow::detail {

/// A point source, or a line source of even strength.
struct Stave {
  Point from;
  Point to;
  double rate;
};

/// The speed at the distance r from a unit source that spreads in 1, 2 or 3 directions.
[[nodiscard]] double radial_speed(int directions, double r);

/// `count` evenly spread unit vectors in the first 1, 2 or 3 axes; in one, two.
[[nodiscard]] std::vector<Point> spokes(int directions, int count);

[[nodiscard]] double pressure_of(std::span<const Stave> staves, int dimension, const Point& x);

/// Out of a cell that has the point `inside`, through its face with these corners.
[[nodiscard]] double outflow_of(std::span<const Stave> staves, std::span<const Point> corners,
                                const Point& inside);

}  // namespace fracflow::detail
