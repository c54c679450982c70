#include "discretisation/blockages.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "discretisation/boundary_choice.hpp"
#include "linalg/vector.hpp"
#include "model/checked_field.hpp"
#include "model/warning.hpp"

namespace fracflow::detail {

std::vector<int> idle_boundaries(const Domain& domain, const Problem& problem) {
  std::vector<bool> acts(problem.boundaries.size());
  for (const Wall& wall : domain.faces.walls) {
    if (wall.boundary >= 0) acts[wall.boundary] = true;
  }
  for (const FractureEnd& end : domain.network.ends) acts[end.boundary] = true;
  std::vector<int> idle;
  for (int b = 0; b < count_of(acts); ++b) {
    if (!acts[b]) idle.push_back(b);
  }
  return idle;
}

bool loses_water(const Domain& domain, const Boundary& idle) {
  return !domain.conducting.all() && idle.kind != Boundary::Kind::pressure && !vanishes(idle.value);
}

WellsInClusters::WellsInClusters(const Domain& domain, const Problem& problem) {
  Clusters found(domain.network, domain.box);
  clusters = std::move(found.list);
  wells.resize(clusters.size());
  for (int w = 0; w < count_of(problem.wells); ++w) {
    for (const BoreLink& link : domain.bores[w].links) {
      if (link.in() != Medium::fracture) continue;
      std::vector<int>& in_cluster = wells[found.of_cell[link.cell]];
      if (in_cluster.empty() || in_cluster.back() != w) in_cluster.push_back(w);
    }
  }
}

Blockages::Blockages(const Domain& domain, const Problem& problem)
    : idle_boundaries_(idle_boundaries(domain, problem)) {
  if (domain.conducting.count() > 0 || problem.boundaries.size() + problem.wells.size() < 2) return;
  const WellsInClusters found(domain, problem);
  joins_none_ = true;
  for (int c = 0; c < count_of(found.clusters); ++c) {
    if (found.clusters[c].boundaries.size() + found.wells[c].size() > 1) joins_none_ = false;
  }
}

std::vector<Note> Blockages::warnings(const Domain& domain, const Problem& problem,
                                      double time) const {
  std::vector<Note> warnings;
  const Box& box = domain.box;
  // An idle entry has no face to be read at.
  const std::array places{box.low, 0.5 * (box.low + box.high), box.high};
  for (const int b : idle_boundaries_) {
    const Boundary& entry = problem.boundaries[b];
    const auto is_zero = [&](const Point& x) { return entry.value({x, time}) == 0; };
    if (!loses_water(domain, entry) || std::ranges::all_of(places, is_zero)) continue;
    warnings.push_back(warning_of(
        fmt::format("{} has a {}, but no water passes through it: neither conducting rock nor a "
                    "fracture that "
                    "is solved reaches it, or later entries override it",
                    describe(entry), entry.kind == Boundary::Kind::rate ? "rate" : "flux"),
        entry.origin));
  }
  if (domain.conducting.count() == 0 && domain.network.cells == 0) {
    warnings.push_back(warning_of(fmt::format(
        "nothing flows, for no rock conducts and {}",
        problem.fractures.empty() ? "there is no fracture"
                                  : "no fracture reaches a pressure boundary or a well")));
  } else if (joins_none_) {
    warnings.push_back(warning_of(
        "no water passes between boundaries or wells, for no rock conducts and no cluster of "
        "fractures joins two"));
  }
  return warnings;
}

}  // namespace fracflow::detail
