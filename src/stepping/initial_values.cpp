#include "parallel/for_each.hpp"
#include "stepping/state.hpp"
#include "stepping/well_flows.hpp"

namespace fracflow::detail {

void set_initial_values(State& state, const Problem& problem) {
  const Layout& layout = *state.layout;
  const Domain& domain = layout.domain;
  const Mesh& mesh = *domain.mesh;
  const CheckedField initial(problem.rock.initial, "the rock's initial pressure", Range::finite,
                             mesh.dimension(), mesh.cells.empty() ? -1 : mesh.cell_count());
  const bool has_rock = domain.conducting.count() > 0;
  if (has_rock) {
    int first = 0;
    while (!domain.conducting.has(first)) ++first;
    state.datum = {mesh.centroid(first), initial({mesh.centroid(first), 0, first}), problem.weight};
  }
  const bool at_rest = problem.rock.initial.is_constant() && problem.weight == Point{};
  state.rock.resize(layout.parts.subdomains.size());
  for_each_index(count_of(state.rock), [&](int i) {
    const std::vector<int>& cells = layout.parts.subdomains[i].cells;
    state.rock[i].pressure.resize(cells.size());
    for (int c = 0; c < count_of(cells) && !at_rest; ++c) {
      const Point x = mesh.centroid(cells[c]);
      state.rock[i].pressure[c] = state.datum.excess(initial({x, 0, cells[c]}), x);
    }
  });

  const Network& network = domain.network;
  Iterate& iterate = state.interface.iterate;
  iterate = {Vector(layout.plan->size()), Vector(network.elements.size() * network.stride)};
  state.interface.inertia.resize(network.cells);
  for (int f = 0, cell = 0; f < count_of(problem.fractures); ++f) {
    const Fracture& fracture = problem.fractures[f];
    const CheckedField own =
        fracture.initial
            ? CheckedField(*fracture.initial, describe(fracture) + ": initial", Range::finite,
                           mesh.dimension(), domain.face_count(f), fracture.origin)
            : initial;
    for (; cell < network.cells && network.grid.mesh.regions[cell] == f; ++cell) {
      Site site = domain.fracture_site(cell);
      if (!fracture.initial) site.cell = domain.face_of_cell(cell).cell;
      if (!has_rock && cell == 0) state.datum = {site.x, own(site), problem.weight};
      iterate.x[cell] = state.datum.excess(own(site), site.x);
    }
  }
  for (const FractureEnd& end : network.ends) {
    if (end.leak >= 0) iterate.x[end.leak] = iterate.x[end.at.element];
  }
  for (int e = 0; e < network.ground_elements; ++e) {
    const Element& element = network.elements[e];
    for (int j = 0; j < element.faces; ++j) iterate.x[element.behind[j]] = iterate.x[e];
  }
  state.report.boundary_outflow.resize(problem.boundaries.size());
  state.report.well_outflow.resize(problem.wells.size());
  for (int w = 0; w < count_of(problem.wells); ++w) {
    fill_bore(state, w, problem.wells[w].initial);
    state.report.well_pressure.push_back(well_pressure(state, w));
  }
}

}  // namespace fracflow::detail
