#pragma once

#include <array>
#include <fracflow/problem.hpp>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "mesh/point.hpp"

namespace fracflow::detail {

/// A straight piece of a well's path. A well that is a point has one, without length.
struct PathLeg {
  Point from;
  Point to;
  /// The depths of its ends: lengths along the path.
  double top = 0;
  double bottom = 0;

  [[nodiscard]] Point at(double share) const { return from + share * (to - from); }
  [[nodiscard]] double depth_at(double share) const { return top + share * (bottom - top); }
  [[nodiscard]] Point direction() const { return 1 / norm(to - from) * (to - from); }
};

/// The parts of a checked well that are open, from the top.
[[nodiscard]] std::vector<PathLeg> open_legs(const Well& well);
[[nodiscard]] std::vector<PathLeg> legs_between(std::span<const PathLeg> legs, double top,
                                                double bottom);
[[nodiscard]] double distance_to_legs(const Point& x, std::span<const PathLeg> legs);

[[nodiscard]] bool is_open_to(const Well& well, Medium medium);

/// Throws InputError for what is wrong with a well on any mesh.
void check_well(const Well& well, int dimension);
/// Throws InputError with the well's place and name, and then `fault`.
[[noreturn]] void refuse(const Well& well, std::string_view fault);
/// "case.toml:7: well 'P1'", for messages.
[[nodiscard]] std::string describe(const Well& well);

}  // namespace fracflow::detail
