#include "discretisation/domain.hpp"

#include <fmt/core.h>

#include <fracflow/error.hpp>
#include <optional>

#include "discretisation/boundary_choice.hpp"
#include "mesh/locator.hpp"
#include "model/checked_field.hpp"

namespace fracflow::detail {

namespace {

std::string off_fracture_advice(const Domain& domain, const Problem& problem, const Point& x) {
  const Mesh& mesh = domain.network.grid.mesh;
  if (mesh.cells.empty()) return "in a fracture, but there is none; put it in the rock";
  int nearest = 0;
  for (int cell = 1; cell < mesh.cell_count(); ++cell) {
    if (norm(mesh.centroid(cell) - x) < norm(mesh.centroid(nearest) - x)) nearest = cell;
  }
  return fmt::format(
      "not on a fracture; move it onto one, such as '{}' at {}, or put it in the rock",
      problem.fractures[mesh.regions[nearest]].name,
      to_text(mesh.centroid(nearest), domain.dimension()));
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
      choose_boundaries(*domain.mesh, domain.box, table, grid, problem.boundaries, domain.faces);
  domain.network = make_network(std::move(grid), boundary_of, problem.boundaries);
}

void locate_wells(Domain& domain, const Problem& problem) {
  std::array<std::optional<Locator>, 2> locators;
  for (const Well& well : problem.wells) {
    const bool in_rock = well.in == Medium::rock;
    const Mesh& mesh = in_rock ? *domain.mesh : domain.network.grid.mesh;
    std::optional<Locator>& locator = locators[static_cast<int>(well.in)];
    if (!locator) locator.emplace(mesh, domain.dimension());
    domain.well_cells.push_back(locator->find(well.at));
    if (domain.well_cells.back() < 0) {
      throw InputError(fmt::format("{} at {} is {}", describe(well),
                                   to_text(well.at, domain.dimension()),
                                   in_rock ? "outside the mesh; move it inside"
                                           : off_fracture_advice(domain, problem, well.at)));
    }
    if (!std::isfinite(well.radius) || well.radius < 0 ||
        (well.kind == Well::Kind::pressure && well.radius == 0)) {
      throw InputError(
          fmt::format("{} has the radius {}; give one above 0", describe(well), well.radius));
    }
  }
}

}  // namespace fracflow::detail
