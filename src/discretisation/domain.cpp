#include "discretisation/domain.hpp"

#include <fmt/format.h>

#include "discretisation/blockages.hpp"
#include "discretisation/boundary_choice.hpp"
#include "discretisation/isolation.hpp"
#include "linalg/vector.hpp"
#include "model/checked_field.hpp"

namespace fracflow::detail {

Site Domain::fracture_site(int cell, double time) const {
  const FractureGrid& grid = network.grid;
  return {grid.mesh.centroid(cell), time,
          grid.nearest_face[cell] - faces.first_of[grid.mesh.regions[cell]]};
}

void add_network(Domain& domain, const FaceTable& table, const Problem& problem) {
  for (const Well& well : problem.wells) check_well(well, domain.dimension());
  FractureGrid grid = make_fracture_grid(*domain.mesh, domain.faces, problem.fractures);
  const std::vector<int> boundary_of =
      choose_boundaries(*domain.mesh, domain.box, table, grid, problem, domain.faces);
  domain.network = make_network(std::move(grid), domain.faces, boundary_of, problem.boundaries);
  if (!domain.conducting.all()) leave_out_isolated(domain, boundary_of, problem);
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
  for (int w = 0; w < count_of(domain.bores); ++w) {
    const Bore& bore = domain.bores[w];
    if (bore.moved == 0) continue;
    remarks.push_back(fmt::format("{} was moved by {:.3g}, onto fracture '{}'",
                                  describe(problem.wells[w]), bore.moved,
                                  problem.fractures[bore.links[0].fracture].name));
  }
  return remarks;
}

}  // namespace fracflow::detail
