#include "discretisation/isolation.hpp"

#include <fmt/format.h>

#include <fracflow/error.hpp>

#include "discretisation/boundary_choice.hpp"
#include "discretisation/wells/placing.hpp"
#include "linalg/vector.hpp"
#include "model/checked_field.hpp"

namespace fracflow::detail {
namespace {

/// For each cluster, whether it is to be solved.
std::vector<bool> clusters_to_solve(const Domain& domain, const Clusters& clusters,
                                    const Problem& problem) {
  const FractureGrid& grid = domain.network.grid;
  std::vector<bool> solved(clusters.list.size());
  for (int k = 0; k < count_of(grid.overlaps); ++k) {
    if (!domain.faces.on_fractures[k].exchanges) continue;
    for (const Overlap& overlap : grid.overlaps[k]) solved[clusters.of_cell[overlap.cell]] = true;
  }
  for (const FractureEnd& end : domain.network.ends) {
    if (sets_pressure(problem.boundaries, end.boundary))
      solved[clusters.of_cell[end.at.element]] = true;
  }
  for (const int cell : fracture_cells_met(domain, problem)) solved[clusters.of_cell[cell]] = true;
  for (int f = 0; f < count_of(problem.fractures); ++f) {
    const Fracture& fracture = problem.fractures[f];
    for (const auto& [field, key] : {std::pair(&fracture.coefficients.source, ": source"),
                                     std::pair(&fracture.coefficients.storage, ": storage")}) {
      if (field->size() >= 0)
        check_value_count(field->size(), domain.face_count(f), describe(fracture) + key);
    }
  }
  for (int cell = 0; cell < domain.network.cells; ++cell) {
    const int c = clusters.of_cell[cell];
    if (solved[c]) continue;
    const FractureCoefficients& given = problem.fractures[grid.mesh.regions[cell]].coefficients;
    const Site site = domain.fracture_site(cell);
    solved[c] = !vanishes_at(given.source, site) ||
                (!clusters.list[c].boundaries.empty() && !vanishes_at(given.storage, site));
  }
  return solved;
}

}  // namespace

void leave_out_isolated(Domain& domain, const std::vector<int>& boundary_of,
                        const Problem& problem) {
  Clusters clusters(domain.network, domain.box);
  const std::vector<bool> solved = clusters_to_solve(domain, clusters, problem);
  for (int c = 0; c < count_of(solved); ++c) {
    if (!solved[c]) domain.left_out.clusters.push_back(std::move(clusters.list[c]));
  }
  if (domain.left_out.clusters.empty()) return;

  const Network& network = domain.network;
  std::vector<int> kept;
  std::vector<int> boundary_of_kept;
  for (int cell = 0; cell < network.cells; ++cell) {
    if (!solved[clusters.of_cell[cell]]) {
      domain.left_out.cells.push_back(
          {network.grid.mesh.regions[cell], domain.fracture_site(cell)});
      continue;
    }
    kept.push_back(cell);
    for (int j = 0; j < network.stride; ++j)
      boundary_of_kept.push_back(boundary_of[cell * network.stride + j]);
  }
  FractureGrid grid = part_of_grid(network.grid, kept);
  domain.network = {};
  domain.network =
      make_network(std::move(grid), domain.faces, boundary_of_kept, problem.boundaries);
}

void check_left_out(const Domain& domain, const Problem& problem) {
  for (const auto& [f, site] : domain.left_out.cells) {
    const Fracture& fracture = problem.fractures[f];
    const Field& source = fracture.coefficients.source;
    if (source.size() >= 0)
      check_value_count(source.size(), domain.face_count(f), describe(fracture) + ": source");
    if (vanishes_at(source, site)) continue;
    throw InputError(
        fmt::format(
            "{} has a source at {}, where it was left out as isolated; make a new Simulation with "
            "that source",
            describe(fracture), to_text(site.x, domain.dimension())),
        Place::of(fracture.origin));
  }
}

}  // namespace fracflow::detail
