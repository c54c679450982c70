#include <numeric>

#include "discretisation/wells/screen.hpp"

namespace fracflow::detail {
namespace {

/// The sine of the angle below which a bore runs in a fracture rather than through it.
constexpr double grazing = 0.05;

bool are_parallel(const Point& a, const Point& b) { return std::abs(dot(a, b)) > 0.9; }

/// A screen without sections, in the plane of a cell.
Screen screen_at(const Ground& fractures, int cell, double radius) {
  const Point normal = normal_of(fractures.mesh, cell);
  const auto [first, second] = axes_across(normal);
  const Chart chart{fractures.balls[cell].centre,
                    {first, fractures.mesh.dimension() == 2 ? second : Point{}},
                    normal};
  return {.fracture = fractures.mesh.regions[cell], .cell = cell, .chart = chart, .radius = radius};
}

double height_over(const Chart& plane, const Point& x) {
  return dot(plane.normal, x - plane.origin);
}

/// A point is a bore at right angles to the fracture.
std::optional<Screen> around_point(Screen screen, const Point& x, int dimension) {
  if (std::abs(height_over(screen.chart, x)) > screen.radius) return std::nullopt;
  const double r = screen.radius;
  screen.directions = dimension;
  screen.sections = {
      {{screen.chart(x), screen.chart(x)}, {{{r, 0, 0}, {0, dimension == 2 ? r : 0, 0}}}}};
  return screen;
}

/// The wall cuts an ellipse, which draws as much as a circle of its mean radius.
std::optional<Screen> across_leg(Screen screen, const PathLeg& leg) {
  const Chart& plane = screen.chart;
  const Point along = leg.direction();
  const double sine = dot(along, plane.normal);
  const double share = height_over(plane, leg.from) / dot(leg.from - leg.to, plane.normal);
  const double slack = 1e-3 * screen.radius / (leg.bottom - leg.top);
  if (std::abs(sine) < grazing || share < -slack || share > 1 + slack) return std::nullopt;
  const Point centre = plane(leg.at(share));
  Screen::Section section{{centre, centre, leg.depth_at(share), leg.depth_at(share)}};
  for (int k = 0; k < 2; ++k) {
    const Point radius = screen.radius * axes_across(along)[k];
    section.radii[k] = plane.vector(radius - dot(radius, plane.normal) / sine * along);
  }
  screen.sections = {section};
  screen.radius *= (1 + 1 / std::abs(sine)) / 2;
  return screen;
}

/// The wall cuts two lines.
std::optional<Screen> along_legs(Screen screen, std::span<const PathLeg> legs) {
  const Chart& plane = screen.chart;
  screen.directions = 1;
  for (const PathLeg& leg : legs) {
    const double sine = dot(leg.direction(), plane.normal);
    const double height = height_over(plane, leg.from);
    if (std::abs(sine) >= grazing || (sine == 0 && std::abs(height) > screen.radius)) continue;
    const double middle = sine == 0 ? 0 : leg.top - height / sine;
    const double half = sine == 0 ? Box::far : screen.radius / std::abs(sine);
    for (const PathLeg& part : legs_between({&leg, 1}, middle - half, middle + half)) {
      screen.sections.push_back(
          {{plane(part.from), plane(part.to), part.top, part.bottom},
           {plane.vector(screen.radius * cross(leg.direction(), plane.normal))}});
    }
  }
  if (screen.sections.empty()) return std::nullopt;
  return screen;
}

bool wall_meets_cell(const Screen& screen, const Mesh& mesh) {
  std::vector<Point> corners;
  for (const int node : nodes_of(mesh.cells, mesh.shape, screen.cell))
    corners.push_back(screen.chart(mesh.nodes[node]));
  const CellClip clip(corners, std::array{0, 1, 2, 3}, mesh.shape);
  return std::ranges::any_of(screen.wall(1, 16), [&](const Stave& stave) {
    return clip(stave.from, stave.to).has_value();
  });
}

bool are_the_same(const Screen& earlier, const Screen& later, const Ground& fractures) {
  if (earlier.fracture != later.fracture || !is_in_plane(earlier, fractures, later.cell))
    return false;
  const PathLeg& a = earlier.sections[0].axis;
  const PathLeg& b = later.sections[0].axis;
  const double reach = earlier.radius + later.radius;
  return a.top < later.sections.back().axis.bottom + reach &&
         b.top < earlier.sections.back().axis.bottom + reach;
}

}  // namespace

Point normal_of(const Mesh& fractures, int cell) {
  const ShapeInfo& shape = info(fractures.shape);
  const std::span<const int> nodes = nodes_of(fractures.cells, fractures.shape, cell);
  const auto edge = [&](int axis) {
    return fractures.nodes[nodes[shape.axes[axis]]] - fractures.nodes[nodes[0]];
  };
  const Point normal = cross(edge(0), shape.dimension == 1 ? Point{0, 0, 1} : edge(1));
  return 1 / norm(normal) * normal;
}

bool is_in_plane(const Screen& screen, const Ground& fractures, int cell) {
  const Point& centre = fractures.balls[cell].centre;
  return are_parallel(screen.chart.normal, normal_of(fractures.mesh, cell)) &&
         std::abs(height_over(screen.chart, centre)) <= 0.5 * norm(screen.chart(centre));
}

std::vector<Screen> screens_in_fractures(const Ground& fractures, std::span<const PathLeg> legs,
                                         double radius) {
  std::vector<Screen> screens;
  const auto offer = [&](std::optional<Screen> screen) {
    const auto is_same = [&](const Screen& known) {
      return are_the_same(known, *screen, fractures);
    };
    if (screen && std::ranges::none_of(screens, is_same) &&
        wall_meets_cell(*screen, fractures.mesh))
      screens.push_back(std::move(*screen));
  };
  for (const int cell : fractures.cells_near(legs, 1.5 * radius)) {
    const Screen plane = screen_at(fractures, cell, radius);
    if (legs[0].from == legs[0].to) {
      offer(around_point(plane, legs[0].from, fractures.mesh.dimension()));
      continue;
    }
    offer(along_legs(plane, legs));
    for (const PathLeg& leg : legs) offer(across_leg(plane, leg));
  }
  return screens;
}

}  // namespace fracflow::detail
