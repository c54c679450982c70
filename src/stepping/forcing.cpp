#include "stepping/forcing.hpp"

#include <numeric>

#include "discretisation/boundary_choice.hpp"
#include "discretisation/uneven_rate.hpp"
#include "model/warning.hpp"
#include "stepping/well_flows.hpp"
#include "stepping/well_warnings.hpp"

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
  for (int w = 0; w < count_of(problem.wells); ++w) {
    const Well& well = problem.wells[w];
    if (well.kind == Well::Kind::pressure) return through(well, domain.bores[w].gauge);
  }
  return {};
}

Forcing::Forcing(const Problem& problem, const State& state, double step_size, const Moment& moment,
                 bool wells_shut, double first_time)
    : problem_(problem),
      state_(state),
      domain_(state.layout->domain),
      step_size_(step_size),
      moment_(moment),
      wells_shut_(wells_shut),
      first_time_(first_time),
      source_(problem.rock.source, "the rock's source", Range::finite, domain_.dimension(),
              domain_.mesh->cell_count()) {
  for (const Boundary& boundary : problem.boundaries)
    boundaries_.push_back(value_of(boundary, domain_));
  for (int w = 0; w < count_of(problem.wells); ++w) {
    const Well& well = problem.wells[w];
    const auto read = well.kind == Well::Kind::rate ? rate_at : value_at;
    well_values_.push_back(read(value_of(well, domain_), {domain_.bores[w].gauge}, moment_));
  }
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
}

InterfaceForcing Forcing::read_fractures(InterfaceState& interface) {
  Iterate& iterate = interface.iterate;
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
      forcing.diagonal[cell] =
          model.capacity_in_step(cell, step_size_, state_.rock_model->always_lumped);
      forcing.load[cell] = supplied + forcing.diagonal[cell] * interface.pressure_in(cell);
      forcing.offset[cell] = state_.datum.at(site.x);
    }
  }
  read_wells(iterate, forcing);
  read_boundaries(iterate, forcing);
  return forcing;
}

double Forcing::gallery_inflow(int boundary) const {
  return rate_at(boundaries_[boundary], {0.5 * (domain_.box.low + domain_.box.high)}, moment_) /
         problem_.thickness;
}

void Forcing::read_boundaries(Iterate& iterate, InterfaceForcing& forcing) const {
  const Network& network = domain_.network;
  const FractureModel& model = *state_.fracture_model;
  for (int b = 0; b < count_of(network.galleries); ++b) {
    if (network.has_gallery(b)) forcing.load[network.galleries[b]] = gallery_inflow(b);
  }
  for (int k = 0; k < count_of(network.ends); ++k) {
    const FractureEnd& end = network.ends[k];
    if (network.has_gallery(end.boundary)) continue;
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
}

Vector Forcing::fracture_leads(const InterfaceState& old) const {
  const Network& network = domain_.network;
  const FractureModel& model = *state_.fracture_model;
  Vector leads;
  for (int cell = 0; cell < network.cells; ++cell) {
    const double whole = model.capacity[cell] / step_size_;
    const double drawn = model.capacity_in_step(cell, step_size_, state_.rock_model->always_lumped);
    if (drawn == whole) continue;
    leads.resize(network.cells);
    leads[cell] = (1 - drawn / whole) * (state_.interface.iterate.x[cell] - old.pressure_in(cell));
  }
  return leads;
}

void Forcing::read_wells(Iterate& iterate, InterfaceForcing& forcing) {
  controls_.clear();
  for (int w = 0; w < count_of(problem_.wells); ++w) {
    const int bore = domain_.bores[w].element;
    forcing.diagonal[bore] = state_.fracture_model->bore_capacity[w] / step_size_;
    forcing.load[bore] = forcing.diagonal[bore] * iterate.x[bore];
    controls_.push_back(wells_shut_
                            ? WellControl{bore}
                            : control_of(problem_, w, well_values_[w], state_, iterate.x[bore]));
  }
  forcing.wells = controls_;
}

Vector Forcing::ease_wells(const InterfaceState& start, double gamma) {
  const double stretch = (1 - gamma) / gamma;
  Vector shifts(problem_.wells.size());
  easings_ = shifts;
  for (int w = 0; w < count_of(problem_.wells); ++w) {
    const Well& well = problem_.wells[w];
    const Bore& bore = domain_.bores[w];
    const double capacity = state_.fracture_model->bore_capacity[w] / (stretch * step_size_);
    if (capacity == 0) continue;
    // A pressure that moves on is no limit.
    if (well.kind == Well::Kind::pressure &&
        value_at(value_of(well, domain_), {bore.gauge}, {moment_.from, moment_.to, moment_.to}) !=
            well_values_[w])
      continue;
    const double before = start.iterate.x[bore.element];
    const double ahead = std::lerp(before, state_.interface.iterate.x[bore.element], stretch);
    easings_[w] = controls_[w].ease(ahead, capacity);
    shifts[w] = easings_[w] / capacity;
  }
  return shifts;
}

void Forcing::account_for_wells(const State& old, Balance& balance, StepReport& report) const {
  const Vector& x = state_.interface.iterate.x;
  for (int w = 0; w < count_of(problem_.wells); ++w) {
    const Bore& bore = domain_.bores[w];
    const double capacity = state_.fracture_model->bore_capacity[w] / step_size_;
    const double released = capacity * (old.interface.iterate.x[bore.element] - x[bore.element]);
    // Through the links, so that the mass balance checks the bore too.
    const Vector inflows = link_inflows(state_, w);
    const double taken = std::accumulate(inflows.begin(), inflows.end(), released);
    const double rate = controls_[w].is_held() ? -taken : controls_[w].rate();
    report.well_outflow.push_back(0 - (rate + value_or_zero(easings_, w)) * problem_.thickness);
    report.well_pressure.push_back(well_pressure(state_, w));
    balance.add(rate);
    balance.add(released);
    balance.terms += (capacity + total_conductance(state_, w)) * std::abs(x[bore.element]);
    if (!wells_shut_) warn_of_well(w, inflows, report);
  }
}

void Forcing::warn_of_well(int w, const Vector& inflows, StepReport& report) const {
  const Well& well = problem_.wells[w];
  const auto warn = [&](std::optional<Note> warning) {
    if (warning) add_warning(report, std::move(*warning));
  };
  warn(limit_warning(well, controls_[w], well_values_[w]));
  warn(crowding_warning(well, domain_.bores[w], inflows));
  warn(unmet_skin_warning(well, domain_.bores[w]));
  const std::span<const double> changes = well.value.changes();
  const auto change = std::ranges::lower_bound(changes, moment_.from * (1 - time_rounding));
  const bool starts = moment_.from == 0 && (report.well_outflow[w] != 0 || well.initial);
  const bool changes_now =
      change != changes.end() && *change > 0 && *change < moment_.to * (1 - time_rounding);
  if (std::isfinite(step_size_) && moment_.time == moment_.to && (starts || changes_now))
    warn(coarse_cells_warning(problem_, w, state_,
                              std::max(moment_.to - moment_.from, first_time_)));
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
                (old.interface.pressure_in(cell) - state_.interface.pressure_in(cell)));
    add_terms(cell, model.capacity[cell] / step_size_);
  }
  for (int b = 0; b < count_of(network.galleries); ++b) {
    if (!network.has_gallery(b)) continue;
    report.boundary_outflow[b] -= gallery_inflow(b);
    balance.add(gallery_inflow(b));
  }
  for (int k = 0; k < count_of(network.ends); ++k) {
    const FractureEnd& end = network.ends[k];
    if (network.has_gallery(end.boundary)) continue;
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
  account_for_wells(old, balance, report);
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
