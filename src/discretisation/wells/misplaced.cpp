#include "discretisation/wells/misplaced.hpp"

#include <fmt/format.h>

#include "discretisation/boundary_choice.hpp"
#include "discretisation/wells/screen.hpp"
#include "mesh/locator.hpp"

namespace fracflow::detail {
namespace {

std::string shown(const Domain& domain, const Point& x) {
  return to_text(without_round_off(x, domain.box), domain.dimension());
}

/// "'fault' at (1, 2)", or nothing if there is no fracture.
std::string nearest_fracture(const Domain& domain, const Problem& problem,
                             std::span<const PathLeg> legs) {
  const Mesh& mesh = domain.network.grid.mesh;
  std::vector<LeftOut::Cell> cells = domain.left_out.cells;
  for (int cell = 0; cell < mesh.cell_count(); ++cell) {
    // A cell's centroid may be much further off than the cell is.
    for (const Point& end : {legs.front().from, legs.back().to})
      cells.push_back({mesh.regions[cell], {nearest_point_in(mesh, cell, end)}});
    cells.push_back({mesh.regions[cell], {mesh.centroid(cell)}});
  }
  if (cells.empty()) return {};
  const LeftOut::Cell nearest = std::ranges::min(
      cells, {}, [&](const LeftOut::Cell& cell) { return distance_to_legs(cell.site.x, legs); });
  return fmt::format("'{}' at {}", problem.fractures[nearest.fracture].name,
                     shown(domain, nearest.site.x));
}

std::string fault_of_point(const Domain& domain, const Problem& problem, const Well& well) {
  const std::string fracture = nearest_fracture(domain, problem, open_legs(well));
  const bool has_rock = domain.conducting.count() > 0;
  if (!is_open_to(well, Medium::rock) || (!has_rock && is_open_to(well, Medium::fracture))) {
    if (fracture.empty()) return "in a fracture, but there is none; put it in the rock";
    return fmt::format("not on a fracture; move it onto one, such as {}, or {}", fracture,
                       is_open_to(well, Medium::rock)
                           ? "have it moved to one that is near, with in = \"fracture\""
                           : "put it in the rock");
  }
  if (!has_rock)
    return "in the rock, but no rock conducts; put it in a fracture, with in = \"fracture\"";
  const int cell = Locator(*domain.mesh, domain.dimension()).find(well.at);
  if (cell < 0) return "outside the mesh; move it inside";
  if (domain.conducting.has(cell))
    return fmt::format("wider than the rock around it; give a radius below {}", well.radius);
  return "in impermeable rock; move it, or put it in a fracture, with in = \"fracture\"";
}

std::string fault_of_legs(const Domain& domain, const Problem& problem, const Well& well,
                          std::span<const PathLeg> legs) {
  const std::string where =
      fmt::format("from {} to {}", shown(domain, legs.front().from), shown(domain, legs.back().to));
  if (!first_point_in(domain.box, legs)) {
    return fmt::format("runs outside the domain, {}; move it inside the box from {} to {}", where,
                       shown(domain, domain.box.low), shown(domain, domain.box.high));
  }
  const bool of_fractures = is_open_to(well, Medium::fracture);
  const std::string fracture = of_fractures ? nearest_fracture(domain, problem, legs) : "";
  return fmt::format("meets {}, {}; move or lengthen it{}",
                     !is_open_to(well, Medium::rock) ? "no fracture"
                     : of_fractures                  ? "neither conducting rock nor a fracture"
                                                     : "no conducting rock",
                     where, fracture.empty() ? "" : ": the nearest fracture is " + fracture);
}

}  // namespace

std::optional<Point> first_point_in(const Box& box, std::span<const PathLeg> legs) {
  const Point margin = 1e-6 * box.diameter() * Point{1, 1, 1};
  const Mesh brick = box_mesh(Shape::brick, box.low - margin, box.high + margin, {1, 1, 1});
  const CellClip clip(brick.nodes, brick.cells, brick.shape);
  for (const PathLeg& leg : legs) {
    const auto part = clip(leg.from, leg.to);
    if (!part) continue;
    Point x = leg.at((*part)[0]);
    for (int a = 0; a < 3; ++a) x[a] = std::clamp(x[a], box.low[a], box.high[a]);
    return x;
  }
  return std::nullopt;
}

void check_meets_ground(const Domain& domain, const Problem& problem, const Well& well,
                        const Bore& bore) {
  if (well.path.empty()) {
    if (!bore.links.empty()) return;
    refuse(well, fmt::format("at {} is {}", to_text(well.at, domain.dimension()),
                             fault_of_point(domain, problem, well)));
  }
  const std::vector<PathLeg> legs = open_legs(well);
  for (const std::array<double, 2>& open : well.open) {
    const double slack = 1e-2 * well.radius;
    const auto is_within = [&](const BoreLink& link) {
      return link.bottom > open[0] - slack && link.top < open[1] + slack;
    };
    const std::vector<PathLeg> own = legs_between(legs, open[0], open[1]);
    if (own.empty() || std::ranges::any_of(bore.links, is_within)) continue;
    refuse(well, fmt::format("has an open interval, from {} to {}, that {}", open[0], open[1],
                             fault_of_legs(domain, problem, well, own)));
  }
  if (bore.links.empty())
    refuse(well, "has a path that " + fault_of_legs(domain, problem, well, legs));
}

}  // namespace fracflow::detail
