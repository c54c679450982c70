#include "discretisation/connectivity.hpp"

#include <fmt/core.h>

#include <fracflow/error.hpp>
#include <numeric>

namespace fracflow::detail {
namespace {

/// Disjoint sets, each named by its lowest member.
class Sets {
 public:
  explicit Sets(int size) : parents_(size) { std::iota(parents_.begin(), parents_.end(), 0); }

  int find(int member) {
    while (parents_[member] != member) member = parents_[member] = parents_[parents_[member]];
    return member;
  }
  void unite(int a, int b) {
    a = find(a);
    b = find(b);
    parents_[std::max(a, b)] = std::min(a, b);
  }

 private:
  std::vector<int> parents_;
};

}  // namespace

Connectivity::Connectivity(const Domain& domain) {
  const int cells = domain.mesh->cell_count();
  const int faces = info(domain.mesh->shape).faces;
  const Network& network = domain.network;
  Sets sets(cells + network.unknowns);
  for (int cell = 0, h = 0; cell < cells; ++cell) {
    for (int j = 0; j < faces; ++j, ++h) {
      const int twin = domain.faces.across[h];
      if (twin >= 0 && twin < h) sets.unite(cell, twin / faces);
    }
  }
  for (const Wall& wall : domain.faces.walls) {
    if (wall.fracture_face < 0) continue;
    for (const Overlap& overlap : network.grid.overlaps[wall.fracture_face]) {
      sets.unite(wall.half_face / faces, cells + overlap.cell);
    }
  }
  for (int e = 0; e < count_of(network.elements); ++e) {
    const Element& element = network.elements[e];
    for (int j = 0; j < element.faces; ++j) sets.unite(cells + e, cells + element.behind[j]);
  }
  std::vector<int> part(cells);
  for (int cell = 0; cell < cells; ++cell) {
    const int root = sets.find(cell);
    part[cell] = root == cell ? parts_++ : part[root];
  }
  part_of_.values = parts_ == 1 ? std::vector{0} : std::move(part);
}

void Connectivity::check_anchored(const Domain& domain, const Problem& problem,
                                  const RockModel& rock, const FractureModel& fractures,
                                  bool transient) const {
  const Mesh& mesh = *domain.mesh;
  std::vector<bool> anchored(parts_);
  const auto anchor = [&](int cell, bool fixes) {
    if (fixes) anchored[part_of_[cell]] = true;
  };
  const auto gives_pressure = [&](int boundary) {
    return boundary >= 0 && problem.boundaries[boundary].kind == Boundary::Kind::pressure;
  };
  for (const Wall& wall : domain.faces.walls) {
    anchor(wall.half_face / info(mesh.shape).faces, gives_pressure(wall.boundary));
  }
  for (const FractureEnd& end : domain.network.ends) {
    anchor(domain.rock_cell_beside(end.at.element), gives_pressure(end.boundary));
  }
  for (int w = 0; w < count_of(problem.wells); ++w) {
    const int cell = domain.well_cells[w];
    anchor(problem.wells[w].in == Medium::rock ? cell : domain.rock_cell_beside(cell),
           problem.wells[w].kind == Well::Kind::pressure);
  }
  const auto first_loose = [&] {
    return static_cast<int>(std::ranges::find(anchored, false) - anchored.begin());
  };
  if (transient && first_loose() < parts_) {
    for (int cell = 0; cell < mesh.cell_count(); ++cell) anchor(cell, rock.storage[cell] > 0);
    for (int cell = 0; cell < domain.network.cells; ++cell) {
      anchor(domain.rock_cell_beside(cell), fractures.capacity[cell] > 0);
    }
  }
  const int loose = first_loose();
  if (loose == parts_) return;

  Box box;
  int cells = 0;
  for (int cell = 0; cell < mesh.cell_count(); ++cell) {
    if (part_of_[cell] != loose) continue;
    ++cells;
    for (const int node : nodes_of(mesh.cells, mesh.shape, cell)) box.include(mesh.nodes[node]);
  }
  throw InputError(fmt::format(
      "nothing fixes the pressure of {}, the {} cells between {} and {}; give it a pressure "
      "boundary or a pressure well, or make the run transient with storage",
      parts_ == 1 ? "the domain" : fmt::format("connected part {} of {}", loose + 1, parts_), cells,
      to_text(box.low, mesh.dimension()), to_text(box.high, mesh.dimension())));
}

}  // namespace fracflow::detail
