#include "discretisation/wells/screen.hpp"

#include "parallel/for_each.hpp"

namespace fracflow::detail {

std::vector<Stave> Screen::wall(double widening, int count) const {
  const std::vector<Point> around = spokes(directions, count);
  // Not a round number, lest the wall lie in the faces of a regular grid.
  const double scale = 1.000003 * widening;
  std::vector<Stave> staves;
  for (const Section& section : sections) {
    const auto& [a, b, c] = section.radii;
    const double length = norm(section.axis.to - section.axis.from);
    for (const Point& spoke : around) {
      const Point shift = scale * (spoke[0] * a + spoke[1] * b + spoke[2] * c);
      staves.push_back({section.axis.from + shift, section.axis.to + shift,
                        (length > 0 ? length : 1) / static_cast<double>(around.size())});
    }
  }
  return staves;
}

std::vector<PathLeg> Screen::axis(bool own_only) const {
  std::vector<PathLeg> legs;
  for (const Section& section : sections) {
    if (section.is_own || !own_only) legs.push_back(section.axis);
  }
  return legs;
}

double Screen::longest_radius() const {
  double longest = 0;
  for (const Section& section : sections) {
    const auto& [a, b, c] = section.radii;
    for (const Point& spoke : spokes(directions, 32))
      longest = std::max(longest, norm(spoke[0] * a + spoke[1] * b + spoke[2] * c));
  }
  return longest;
}

Ground::Ground(const Mesh& its_mesh) : mesh(its_mesh), balls(its_mesh.cell_count()) {
  for_each_range(mesh.cell_count(), 16384, [&](int begin, int end) {
    for (int cell = begin; cell < end; ++cell) balls[cell] = ball_around(mesh, cell);
  });
}

std::vector<int> Ground::cells_near(std::span<const PathLeg> legs, double distance) const {
  Box box;
  for (const PathLeg& leg : legs) {
    box.include(leg.from);
    box.include(leg.to);
  }
  std::vector<int> cells;
  for (int cell = 0; cell < mesh.cell_count(); ++cell) {
    const auto& [centre, radius] = balls[cell];
    const double reach = 1.001 * radius + distance;
    if (box.holds(centre, reach) && distance_to_legs(centre, legs) <= reach) cells.push_back(cell);
  }
  return cells;
}

}  // namespace fracflow::detail
