#include "formats/survey.hpp"

#include <numbers>

#include "mesh/point.hpp"

namespace fracflow::detail {
namespace {

constexpr double one_degree = std::numbers::pi / 180;

Point heading_at(const SurveyStation& station) {
  const double inclination = station.inclination * one_degree;
  const double azimuth = station.azimuth * one_degree;
  return {std::sin(inclination) * std::sin(azimuth), std::sin(inclination) * std::cos(azimuth),
          -std::cos(inclination)};
}

}  // namespace

std::vector<Point> path_of_survey(const Point& head, std::span<const SurveyStation> stations) {
  std::vector<Point> path{head};
  double depth = 0;
  Point from = heading_at(stations[0]);
  for (const SurveyStation& station : stations) {
    const Point to = heading_at(station);
    const double turn = std::atan2(norm(cross(from, to)), dot(from, to));
    const int chords = station.depth > depth ? 1 + static_cast<int>(turn / one_degree) : 0;
    for (int k = 0; k < chords; ++k) {
      const double share = (k + 0.5) / chords;
      const Point along =
          turn < 1e-9 ? to : std::sin((1 - share) * turn) * from + std::sin(share * turn) * to;
      path.push_back(path.back() + (station.depth - depth) / (chords * norm(along)) * along);
    }
    depth = station.depth;
    from = to;
  }
  return path;
}

}  // namespace fracflow::detail
