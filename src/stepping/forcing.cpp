#include "stepping/forcing.hpp"

#include "discretisation/boundary_choice.hpp"
#include "discretisation/uneven_rate.hpp"
#include "model/warning.hpp"

namespace fracflow::detail {
namespace {

template <class Entry>
CheckedField value_of(const Entry& entry, const Domain& domain) {
  return {entry.value, describe(entry), Range::finite, domain.dimension(), -1, entry.origin};
}

}  // namespace

Datum datum_at_anchor(const Domain& domain, const Problem& problem, double time) {
  const auto through = [&](const auto& entry, const Point& x) {
    return Datum{x, value_of(entry, domain)({x, time}), problem.weight};
  };
  for (const Wall& wall : domain.faces.walls) {
    if (!gives_pressure(problem.boundaries, wall.boundary)) continue;
    return through(
        problem.boundaries[wall.boundary],
        centroid_of(domain.mesh->nodes, nodes_of_half_face(*domain.mesh, wall.half_face)));
  }
  for (const FractureEnd& end : domain.network.ends) {
    if (gives_pressure(problem.boundaries, end.boundary))
      return through(problem.boundaries[end.boundary], end.centroid);
  }
  for (const Well& well : problem.wells) {
    if (well.kind == Well::Kind::pressure) return through(well, well.at);
  }
  return {};
}

Forcing::Forcing(const Problem& problem, const State& state, double step_size, const Moment& moment,
                 bool wells_shut)
    : problem_(problem),
      state_(state),
      domain_(state.layout->domain),
      step_size_(step_size),
      moment_(moment),
      wells_shut_(wells_shut),
      source_(problem.rock.source, "the rock's source", Range::finite, domain_.dimension(),
              domain_.mesh->cell_count()) {
  for (const Boundary& boundary : problem.boundaries)
    boundaries_.push_back(value_of(boundary, domain_));
  for (const Well& well : problem.wells) wells_.push_back(read_well(well));
}

double Forcing::read_well(const Well& well) const {
  const CheckedField value = value_of(well, domain_);
  if (well.kind == Well::Kind::rate) return wells_shut_ ? 0 : rate_at(value, {well.at}, moment_);
  return state_.datum.excess(value_at(value, {well.at}, moment_), well.at);
}

double Forcing::boundary_value(int boundary, const Point& x, double area) const {
  const Boundary::Kind kind = problem_.boundaries[boundary].kind;
  const double value =
      (kind == Boundary::Kind::pressure ? value_at : rate_at)(boundaries_[boundary], {x}, moment_);
  switch (kind) {
    case Boundary::Kind::pressure:
      return state_.datum.excess(value, x);
    case Boundary::Kind::flux:
      return value * area;
    default:
      return -value / problem_.thickness * area / state_.fracture_model->boundary_areas[boundary];
  }
}

double Forcing::well_index(int well) const {
  return state_.rock_model->well_indices[well] + state_.fracture_model->well_indices[well];
}

double Forcing::well_supply(int well) const {
  return wells_[well] * (problem_.wells[well].kind == Well::Kind::rate ? 1 : well_index(well));
}

void Forcing::read_subdomain(int subdomain, bool source_is_known, SubdomainForcing& forcing) const {
  const Mesh& mesh = *domain_.mesh;
  const Subdomain& sub = state_.layout->parts.subdomains[subdomain];
  if (!source_is_known) {
    forcing.source.resize(vanishes(problem_.rock.source) ? 0 : sub.cells.size());
    for (int c = 0; c < count_of(forcing.source); ++c) {
      const int cell = sub.cells[c];
      forcing.source[c] =
          mesh.measure(cell) * rate_at(source_, {mesh.centroid(cell), 0, cell}, moment_);
    }
  }
  forcing.boundary.clear();
  for (const Subdomain::BoundaryFace& face : sub.boundary) {
    forcing.boundary.push_back(boundary_value(face.boundary, face.centroid, face.area));
  }
  forcing.wells.clear();
  for (const Subdomain::WellCell& well : sub.wells) forcing.wells.push_back(well_supply(well.well));
}

InterfaceForcing Forcing::read_fractures(Iterate& iterate) {
  const Network& network = domain_.network;
  const FractureModel& model = *state_.fracture_model;
  InterfaceForcing forcing{
      Vector(iterate.x.size()), Vector(network.elements.size()), Vector(network.cells), {}};
  for (int f = 0, cell = 0; f < count_of(problem_.fractures); ++f) {
    const CheckedField source(problem_.fractures[f].coefficients.source,
                              model.names[f] + ": source", Range::finite, domain_.dimension(),
                              domain_.face_count(f), problem_.fractures[f].origin);
    for (; cell < network.cells && network.grid.mesh.regions[cell] == f; ++cell) {
      const Site& site = model.laws[cell].site;
      const double supplied = network.elements[cell].measure * rate_at(source, site, moment_);
      fracture_sources_.add(supplied);
      forcing.diagonal[cell] = model.capacity[cell] / step_size_;
      forcing.load[cell] = supplied + forcing.diagonal[cell] * iterate.x[cell];
      forcing.offset[cell] = state_.datum.at(site.x);
    }
  }
  for (int w = 0; w < count_of(problem_.wells); ++w) {
    if (problem_.wells[w].in != Medium::fracture) continue;
    forcing.load[domain_.well_cells[w]] += well_supply(w);
    if (problem_.wells[w].kind == Well::Kind::pressure)
      forcing.diagonal[domain_.well_cells[w]] += well_index(w);
  }
  for (int k = 0; k < count_of(network.ends); ++k) {
    const FractureEnd& end = network.ends[k];
    const int unknown = network.behind(end.outlet());
    const double value = boundary_value(end.boundary, end.centroid, model.end_areas[k]);
    if (unknown >= network.free_unknowns) {
      iterate.x[unknown] = value;
      // A first guess with a drop across next to no resistance would drown the rest in round-off.
      if (model.held_closely[k])
        iterate.x[end.leak] = iterate.x[network.elements[end.leak].behind[0]] = value;
    } else {
      forcing.load[unknown] -= value;
    }
  }
  return forcing;
}

void Forcing::account(const State& old, const std::vector<SubdomainFlows>& rock_flows,
                      StepReport& report) const {
  const Decomposition& parts = state_.layout->parts;
  const Network& network = domain_.network;
  const FractureModel& model = *state_.fracture_model;
  const Iterate& iterate = state_.interface.iterate;
  Balance balance = fracture_sources_;
  // Beside conducting rock, the rock's own terms give the scale of round-off.
  const auto add_terms = [&](int cell, double conductance) {
    if (!domain_.face_of_cell(cell).exchanges)
      balance.terms += conductance * std::abs(iterate.x[cell]);
  };
  report.boundary_outflow.assign(problem_.boundaries.size(), 0);
  for (int i = 0; i < count_of(rock_flows); ++i) {
    const auto& [part, outflow] = rock_flows[i];
    balance = {balance.net + part.net, balance.gross + part.gross, balance.terms + part.terms};
    for (int k = 0; k < count_of(outflow); ++k)
      report.boundary_outflow[parts.subdomains[i].boundary[k].boundary] += outflow[k];
  }
  for (int cell = 0; cell < network.cells; ++cell) {
    balance.add(model.capacity[cell] / step_size_ *
                (old.interface.iterate.x[cell] - iterate.x[cell]));
    add_terms(cell, model.capacity[cell] / step_size_);
  }
  for (int k = 0; k < count_of(network.ends); ++k) {
    const FractureEnd& end = network.ends[k];
    const ElementFace outlet = end.outlet();
    const double outflow = gives_pressure(problem_.boundaries, end.boundary)
                               ? iterate.q[outlet.element * network.stride + outlet.face]
                               : boundary_value(end.boundary, end.centroid, model.end_areas[k]);
    report.boundary_outflow[end.boundary] += outflow;
    const auto [cell, face, measure] = end.at;
    const Element& element = network.elements[cell];
    add_terms(cell, (face < 0 ? 1 / element.mass[0][0] : norm(element.descent[face]) * measure) /
                        model.laws[cell].resistivity);
    balance.add(-outflow);
  }
  scale(report.boundary_outflow, problem_.thickness);
  for (int w = 0; w < count_of(problem_.wells); ++w) {
    const Well& well = problem_.wells[w];
    const int cell = domain_.well_cells[w];
    const double around =
        well.in == Medium::rock
            ? state_.rock[parts.addresses[cell].subdomain].pressure[parts.addresses[cell].cell]
            : iterate.x[cell];
    const double rate =
        well.kind == Well::Kind::rate ? wells_[w] : well_index(w) * (wells_[w] - around);
    report.well_outflow.push_back(0 - rate);
    report.well_pressure.push_back(state_.datum.at(well.at) + around +
                                   (well.radius > 0 ? rate / well_index(w) : 0));
    balance.add(rate);
    if (well.in == Medium::fracture && well.kind == Well::Kind::pressure)
      add_terms(cell, well_index(w));
  }
  // Each drop is counted once coming in and once going out. At rest the ratio would be of noise.
  const bool flows = balance.gross > 1e-12 * balance.terms;
  report.mass_imbalance = flows ? std::abs(balance.net) / (balance.gross / 2) : 0;
  for (Note& warning : state_.layout->blockages.warnings(domain_, problem_, report.time))
    add_warning(report, std::move(warning));
  for (int b = 0; b < count_of(problem_.boundaries); ++b) {
    if (report.boundary_outflow[b] == 0) continue;
    if (std::optional<Note> warning =
            uneven_rate_warning(domain_, problem_, b, *state_.rock_model, model))
      add_warning(report, std::move(*warning));
  }
}

}  // namespace fracflow::detail
