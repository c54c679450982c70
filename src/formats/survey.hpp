#pragma once

#include <fracflow/mesh.hpp>
#include <span>
#include <vector>

namespace fracflow::detail {

/// Angles are in degrees: from straight down, and clockwise from north, which is +y.
struct SurveyStation {
  double depth;
  double inclination;
  double azimuth;
};

/// By the method of minimum curvature, as chords that turn by about a degree. `head` is at the
/// depth 0, from where the hole runs straight to the first station. Lengths along the path are the
/// measured depths.
[[nodiscard]] std::vector<Point> path_of_survey(const Point& head,
                                                std::span<const SurveyStation> stations);

}  // namespace fracflow::detail
