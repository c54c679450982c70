#pragma once

#include <fracflow/mesh.hpp>

namespace fracflow::detail {

/// Where the solver's coordinates lie in the user's space. A 2D mesh may be in any coordinate
/// plane.
struct Frame {
  int dimension = 3;
  /// The user's axis for each of the solver's. In 2D the last is the one that the mesh is flat in.
  std::array<int, 3> axes{0, 1, 2};
  /// The mesh's coordinate along that one.
  double level = 0;

  [[nodiscard]] Point vector_to_user(const Point& v) const {
    Point user{};
    for (int a = 0; a < 3; ++a) user[axes[a]] = v[a];
    return user;
  }
  [[nodiscard]] Point to_user(const Point& x) const {
    return vector_to_user({x[0], x[1], dimension == 2 ? level : x[2]});
  }
  [[nodiscard]] Point to_solver(const Point& x) const {
    return {x[axes[0]], x[axes[1]], dimension == 2 ? 0 : x[axes[2]]};
  }
  /// The solver's axis for a name of the user's. In an upright plane, the flat axis's name is free,
  /// and keeps its usual meaning: x the first coordinate, y the second.
  [[nodiscard]] int axis_named(int user_axis) const {
    return user_axis == axes[0] ? 0 : user_axis == axes[1] ? 1 : user_axis;
  }
};

}  // namespace fracflow::detail
