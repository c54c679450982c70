#include "discretisation/domain.hpp"

#include <fmt/format.h>

#include <fracflow/error.hpp>
#include <optional>

#include "discretisation/blockages.hpp"
#include "discretisation/boundary_choice.hpp"
#include "discretisation/isolation.hpp"
#include "linalg/vector.hpp"
#include "mesh/locator.hpp"
#include "model/checked_field.hpp"

namespace fracflow::detail {

namespace {

std::string off_fracture_advice(const Domain& domain, const Problem& problem, const Point& x) {
  const Mesh& mesh = domain.network.grid.mesh;
  std::vector<LeftOut::Cell> cells = domain.left_out.cells;
  for (int cell = 0; cell < mesh.cell_count(); ++cell)
    cells.push_back({mesh.regions[cell], {mesh.centroid(cell)}});
  if (cells.empty()) return "in a fracture, but there is none; put it in the rock";
  const LeftOut::Cell nearest =
      std::ranges::min(cells, {}, [&](const LeftOut::Cell& cell) { return norm(cell.site.x - x); });
  return fmt::format(
      "not on a fracture; move it onto one, such as '{}' at {}, or put it in the rock",
      problem.fractures[nearest.fracture].name, to_text(nearest.site.x, domain.dimension()));
}

std::string off_rock_advice(const Domain& domain, const Point& x) {
  if (domain.conducting.count() == 0)
    return "in the rock, but no rock conducts; put it in a fracture, with in = \"fracture\"";
  if (Locator(*domain.mesh, domain.dimension()).find(x) < 0)
    return "outside the mesh; move it inside";
  return "in impermeable rock; move it, or put it in a fracture, with in = \"fracture\"";
}

/// For a Locator, to which none means all.
std::vector<int> cells_open_to_wells(const Domain& domain) {
  std::vector<int> cells;
  for (int cell = 0; cell < count_of(domain.conducting.flags()); ++cell) {
    if (domain.conducting.has(cell)) cells.push_back(cell);
  }
  return cells;
}

}  // namespace

std::string describe(const Well& well) {
  return located(well.origin, fmt::format("well '{}'", well.name));
}

Site Domain::fracture_site(int cell, double time) const {
  const FractureGrid& grid = network.grid;
  return {grid.mesh.centroid(cell), time,
          grid.nearest_face[cell] - faces.first_of[grid.mesh.regions[cell]]};
}

void add_network(Domain& domain, const FaceTable& table, const Problem& problem) {
  FractureGrid grid = make_fracture_grid(*domain.mesh, domain.faces, problem.fractures);
  const std::vector<int> boundary_of =
      choose_boundaries(*domain.mesh, domain.box, table, grid, problem, domain.faces);
  domain.network = make_network(std::move(grid), domain.faces, boundary_of, problem.boundaries);
  if (!domain.conducting.all()) leave_out_isolated(domain, boundary_of, problem);
}

void locate_wells(Domain& domain, const Problem& problem) {
  std::array<std::optional<Locator>, 2> locators;
  for (const Well& well : problem.wells) {
    const bool in_rock = well.in == Medium::rock;
    const Mesh& mesh = in_rock ? *domain.mesh : domain.network.grid.mesh;
    std::optional<Locator>& locator = locators[static_cast<int>(well.in)];
    if (!locator)
      locator.emplace(mesh, domain.dimension(),
                      in_rock ? cells_open_to_wells(domain) : std::vector<int>());
    domain.well_cells.push_back(locator->find(well.at));
    if (domain.well_cells.back() < 0 || (in_rock && domain.conducting.count() == 0)) {
      throw InputError(
          fmt::format("{} at {} is {}", describe(well), to_text(well.at, domain.dimension()),
                      in_rock ? off_rock_advice(domain, well.at)
                              : off_fracture_advice(domain, problem, well.at)),
          Place::of(well.origin));
    }
    if (!std::isfinite(well.radius) || well.radius < 0 ||
        (well.kind == Well::Kind::pressure && well.radius == 0)) {
      throw InputError(
          fmt::format("{} has the radius {}; give one above 0", describe(well), well.radius),
          Place::of(well.origin));
    }
  }
}

std::vector<std::string> remarks_on(const Domain& domain, const Problem& problem) {
  std::vector<std::string> remarks;
  if (const std::vector<Cluster>& clusters = domain.left_out.clusters; !clusters.empty()) {
    const std::vector<int> fractures = fractures_in(clusters);
    remarks.push_back(
        fmt::format("left out {} isolated cluster{} of {} fracture{}, which no conducting rock "
                    "touches and whose "
                    "pressure nothing fixes: {}",
                    clusters.size(), clusters.size() == 1 ? "" : "s", fractures.size(),
                    fractures.size() == 1 ? "" : "s", first_names(problem, fractures)));
  }
  if (!domain.conducting.all() && !vanishes(problem.rock.source))
    remarks.emplace_back("the rock's source has no effect where the rock is impermeable");
  for (const int b : idle_boundaries(domain, problem)) {
    // Each step warns of those.
    if (loses_water(domain, problem.boundaries[b])) continue;
    remarks.push_back(fmt::format(
        "{} has no effect: {}, or later entries override it", describe(problem.boundaries[b]),
        domain.conducting.all()
            ? "no fracture ends there"
            : "neither conducting rock nor a fracture that is solved reaches it"));
  }
  return remarks;
}

}  // namespace fracflow::detail
