#include "discretisation/connectivity.hpp"

#include <fmt/format.h>

#include <fracflow/error.hpp>

#include "discretisation/boundary_choice.hpp"
#include "discretisation/disjoint_sets.hpp"

namespace fracflow::detail {

Connectivity::Connectivity(const Domain& domain) {
  const int cells = domain.mesh->cell_count();
  const int faces = info(domain.mesh->shape).faces;
  const Network& network = domain.network;
  DisjointSets sets(cells + network.unknowns);
  for (int cell = 0; cell < cells; ++cell) {
    if (!domain.conducting.has(cell)) continue;
    for (int h = cell * faces; h < (cell + 1) * faces; ++h) {
      const int twin = domain.faces.across[h];
      if (twin >= 0 && twin < h) sets.unite(cell, twin / faces);
    }
  }
  for (const Wall& wall : domain.faces.walls) {
    if (wall.boundary >= 0 && network.has_gallery(wall.boundary))
      sets.unite(wall.half_face / faces, cells + network.galleries[wall.boundary]);
    if (wall.fracture_face < 0 || !wall.conducts) continue;
    for (const Overlap& overlap : network.grid.overlaps[wall.fracture_face]) {
      sets.unite(wall.half_face / faces, cells + overlap.cell);
    }
  }
  for (int e = 0; e < count_of(network.elements); ++e) {
    const Element& element = network.elements[e];
    for (int j = 0; j < element.faces; ++j) sets.unite(cells + e, cells + element.behind[j]);
  }
  for (const Bore& bore : domain.bores) {
    for (const BoreLink& link : bore.links) {
      if (link.in() == Medium::rock) sets.unite(link.cell, cells + bore.sandface);
    }
  }
  std::vector<int> part(cells + network.elements.size(), -1);
  for (int cell = 0; cell < count_of(part); ++cell) {
    if (cell < cells && !domain.conducting.has(cell)) continue;
    const int root = sets.find(cell);
    part[cell] = root == cell ? parts_++ : part[root];
  }
  part_of_.values = parts_ == 1 ? std::vector{0} : std::move(part);
}

void Connectivity::check_anchored(const Domain& domain, const Problem& problem,
                                  const RockModel& rock, const FractureModel& fractures,
                                  bool transient) const {
  const Mesh& mesh = *domain.mesh;
  const int cells = mesh.cell_count();
  std::vector<bool> anchored(parts_);
  const auto anchor = [&](int cell, bool fixes) {
    if (fixes) anchored[part_of_[cell]] = true;
  };
  for (const Wall& wall : domain.faces.walls) {
    anchor(wall.half_face / info(mesh.shape).faces,
           gives_pressure(problem.boundaries, wall.boundary));
  }
  for (int k = 0; k < count_of(domain.network.ends); ++k) {
    const FractureEnd& end = domain.network.ends[k];
    anchor(cells + end.at.element, gives_pressure(problem.boundaries, end.boundary) &&
                                       (end.leak < 0 || fractures.end_areas[k] > 0));
  }
  for (int w = 0; w < count_of(problem.wells); ++w) {
    const Well& well = problem.wells[w];
    anchor(cells + domain.bores[w].element,
           well.kind == Well::Kind::pressure || (transient && well.storage > 0));
  }
  const auto first_loose = [&] {
    return static_cast<int>(std::ranges::find(anchored, false) - anchored.begin());
  };
  if (transient && first_loose() < parts_) {
    for (int cell = 0; cell < cells; ++cell)
      anchor(cell, domain.conducting.has(cell) && rock.storage[cell] > 0);
    for (int cell = 0; cell < domain.network.cells; ++cell) {
      anchor(cells + cell, fractures.capacity[cell] > 0);
    }
  }
  if (first_loose() < parts_) refuse(domain, problem, first_loose());
}

void Connectivity::refuse(const Domain& domain, const Problem& problem, int part) const {
  const Mesh& mesh = *domain.mesh;
  Box box;
  int cells = 0;
  for (int cell = 0; cell < mesh.cell_count(); ++cell) {
    if (part_of_[cell] != part || !domain.conducting.has(cell)) continue;
    ++cells;
    for (const int node : nodes_of(mesh.cells, mesh.shape, cell)) box.include(mesh.nodes[node]);
  }
  if (cells == 0) {
    std::vector<int> members;
    for (int cell = 0; cell < domain.network.cells; ++cell) {
      const int fracture = domain.network.grid.mesh.regions[cell];
      if (part_of_[mesh.cell_count() + cell] == part &&
          (members.empty() || members.back() != fracture))
        members.push_back(fracture);
    }
    throw InputError(
        located(
            problem.fractures[members[0]].origin,
            fmt::format(
                "nothing fixes the pressure of the isolated cluster of {}, which a well, a source "
                "or a boundary feeds; join it to a pressure boundary or a pressure well, or make "
                "the run transient with storage in the fractures",
                first_names(problem, members))),
        Place::of(problem.fractures[members[0]].origin));
  }
  throw InputError(fmt::format(
      "nothing fixes the pressure of {}, the {} cells between {} and {}; give it a pressure "
      "boundary or a pressure well, or make the run transient with storage",
      parts_ == 1 ? "the domain" : fmt::format("connected part {} of {}", part + 1, parts_), cells,
      to_text(box.low, mesh.dimension()), to_text(box.high, mesh.dimension())));
}

}  // namespace fracflow::detail
