#include "discretisation/fracture_model.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <fracflow/error.hpp>
#include <map>
#include <optional>

#include "discretisation/boundary_choice.hpp"
#include "discretisation/isolation.hpp"
#include "discretisation/rock_model.hpp"
#include "model/checked_field.hpp"

namespace fracflow::detail {
namespace {

struct Parameter {
  const char* name;
  Range range;
};

std::vector<Parameter> parameters_of(Law::Kind kind) {
  switch (kind) {
    case Law::Kind::forchheimer:
      return {{"beta", Range::non_negative}};
    case Law::Kind::power:
      return {{"beta", Range::non_negative}, {"r", Range::positive}};
    case Law::Kind::cross:
    case Law::Kind::carreau:
      return {{"omega", Range::finite}, {"c", Range::non_negative}, {"r", Range::finite}};
    default:
      return {};
  }
}

/// Stands in for infinity along a line without apertures: its own flow is then negligible.
constexpr double closed_line = 1e12;
/// A leak's resistance is kept within this factor of its cell's, in place of 0 and infinity.
constexpr double leak_range = 1e40;

/// The resistance to water that enters a cell by a face, when the cell leaks with `leakance` for
/// each area. It leaves within √(K_γ / leakance) of the face, which the cell may be far wider than.
/// This is what must stand beside the cells to make up for that, behind the resistance `entry`.
double unresolved_resistance(double transmissivity, double leakance, const Element& cell,
                             const ElementFace& face, double entry) {
  const double exact = 1 / (face.measure * std::sqrt(transmissivity * leakance));
  // A wide cell resists between as if its other faces were closed, and as if they were open.
  ElementMatrix open = cell.mass;
  invert(open, cell.faces);
  const double of_wide = std::sqrt(cell.mass[face.face][face.face] / open[face.face][face.face]);
  const double of_cells = std::hypot(exact, of_wide / transmissivity);
  return (entry + exact) * (entry + of_cells) / (of_cells - exact);
}

}  // namespace

FractureModel::FractureModel(const Domain& domain, const Problem& problem,
                             std::vector<Dependence>* dependences)
    : thickness(problem.thickness), dependences_(dependences) {
  const Network& network = domain.network;
  check_left_out(domain, problem);
  functions_.reserve(problem.fractures.size());
  for (int f = 0; f < count_of(problem.fractures); ++f) read_cells(domain, problem.fractures[f], f);
  bound_capacities(domain, problem.rock);
  join(network, domain.dimension());
  measure_boundaries(domain, problem.boundaries);
  read_leaks(domain, problem);
  for (int w = 0; w < count_of(problem.wells); ++w) read_well(domain, problem, w);
}

/// The bound must not hold back what the rock exchanges with a cell, so it grows with that.
void FractureModel::bound_capacities(const Domain& domain, const Rock& rock) {
  constexpr double over_exchange = 1000;
  const Network& network = domain.network;
  greatest_capacity_.resize(network.cells);
  for (int cell = 0; cell < network.cells; ++cell) {
    if (capacity[cell] == 0) continue;
    const Element& element = network.elements[cell];
    double& bound = greatest_capacity_[cell];
    bound = greatest_capacity(element.mass, network.grid.mesh.shape) / laws[cell].resistivity;
    if (const FractureFace& face = domain.face_of_cell(cell); face.exchanges) {
      bound += over_exchange * rock_conductivity(domain, rock, face.cell) * element.measure *
               element.measure / domain.mesh->measure(face.cell);
    }
  }
}

double FractureModel::capacity_slope(const Network& network, int cell, double step_size,
                                     bool always_lumped) const {
  const double drawn = capacity_in_step(cell, step_size, always_lumped);
  if (drawn == capacity[cell] / step_size) return 0;
  return -std::pow(drawn / greatest_capacity_[cell] / laws[cell].resistivity, 2) *
         greatest_capacity(network.elements[cell].mass, network.grid.mesh.shape);
}

/// A link has its cell's law, and the skin at its face towards the bore.
void FractureModel::read_well(const Domain& domain, const Problem& problem, int w) {
  const Well& well = problem.wells[w];
  const Bore& bore = domain.bores[w];
  bore_capacity.push_back(well.storage / thickness);
  for (const auto [in, cell, share] : bore.hollows) {
    if (in == Medium::fracture) capacity[cell] *= 1 - share;
  }
  for (const BoreLink& link : bore.links) {
    if (link.in() != Medium::fracture) continue;
    CellLaw& law = laws[link.element] = laws[link.cell];
    face_resistance[link.element * domain.network.stride] =
        std::max(well.skin, 0.0) * link.skin_resistance * law.resistivity;
    record(link.element, link.cell, 1);
    const int face = link.element * domain.network.stride;
    record(number_of_face(face), link.cell, face_resistance[face] / law.resistivity);
    law.link = link.speeds;
    if (well.radius == 0) law.kind = Law::Kind::darcy;
    // Its mean over the link is Forchheimer's law again.
    if (law.kind == Law::Kind::forchheimer) {
      law.parameters[0] = law.m(1);
      law.link = {};
    }
  }
  if (bore.sandface == bore.element) return;
  // The loss needs a slope at rest: that of a skin too small to matter.
  double conductance = 0;
  for (const BoreLink& link : bore.links) {
    const double conductivity = link.in() == Medium::fracture
                                    ? 1 / laws[link.cell].resistivity
                                    : rock_conductivity(domain, problem.rock, link.cell);
    conductance += conductivity / link.skin_resistance;
  }
  laws[bore.sandface] = {
      1e-5 / conductance, Law::Kind::forchheimer, {well.loss * thickness * thickness}};
  linear = false;
  for (const BoreLink& link : bore.links) {
    if (link.in() != Medium::fracture) continue;
    record(bore.sandface, link.cell,
           laws[bore.sandface].resistivity / conductance / link.skin_resistance /
               std::pow(laws[link.cell].resistivity, 2));
  }
}

void FractureModel::read_cells(const Domain& domain, const Fracture& fracture, int index) {
  const FractureCoefficients& given = fracture.coefficients;
  names.push_back(describe(fracture));
  origins.push_back(fracture.origin);
  const auto checked = [&](const Field& field, const char* key, Range range) {
    return CheckedField(field, fmt::format("{}: {}", names.back(), key), range, domain.dimension(),
                        domain.face_count(index), fracture.origin);
  };
  const CheckedField transmissivity =
      checked(given.transmissivity, "transmissivity", Range::positive);
  const CheckedField storage = checked(given.storage, "storage", Range::non_negative);
  std::optional<CheckedField> aperture;
  if (given.aperture) aperture = checked(*given.aperture, "aperture", Range::positive);
  std::vector<CheckedField> parameters;
  for (const auto [name, range] : parameters_of(given.law.kind())) {
    parameters.push_back(checked(given.law.parameters()[parameters.size()], name, range));
  }
  functions_.push_back(given.law.function());

  const Network& network = domain.network;
  for (int cell = count_of(laws); cell < network.cells && network.grid.mesh.regions[cell] == index;
       ++cell) {
    const Site site = domain.fracture_site(cell);
    apertures_.push_back(aperture ? (*aperture)(site) : 0);
    CellLaw law{1 / transmissivity(site), given.law.kind(), {}, &functions_.back(), site, index};
    for (int k = 0; k < count_of(parameters); ++k) law.parameters[k] = parameters[k](site);
    if (!parameters.empty() && law.parameters[0] == 0) law.kind = Law::Kind::darcy;
    linear = linear && law.is_linear();
    laws.push_back(law);
    capacity.push_back(storage(site) * network.elements[cell].measure);
  }
}

/// A junction has the harmonic mean k of the conductivities that meet, and their mean aperture a.
/// Its branches enter it with α = 2k from a fracture and 2ak from a line; a line conducts a²k.
void FractureModel::join(const Network& network, int dimension) {
  laws.resize(network.elements.size());
  apertures_.resize(network.elements.size());
  face_resistance.resize(network.elements.size() * network.stride);
  for (const Junction& junction : network.junctions) {
    const bool of_lines = junction.branches[0].element >= network.cells;
    // A fracture counts once, whether it crosses the junction or ends in it.
    std::map<int, std::vector<int>> meeting;
    for (const ElementFace& branch : junction.branches) {
      meeting[of_lines ? branch.element : network.grid.mesh.regions[branch.element]].push_back(
          branch.element);
    }
    double aperture = 0;
    double reciprocal = 0;
    bool has_apertures = true;
    for (const auto& [fracture, elements] : meeting) {
      const double share = 1.0 / static_cast<double>(meeting.size() * elements.size());
      for (const int e : elements) {
        has_apertures = has_apertures && apertures_[e] > 0;
        aperture += share * apertures_[e];
        reciprocal += share * laws[e].resistivity * std::pow(apertures_[e], of_lines ? 2 : 1);
      }
    }
    // For a value that is in proportion to `reciprocal`.
    const auto record_mean = [&](int of, double value) {
      if (dependences_ == nullptr || !has_apertures) return;
      for (const auto& group : meeting) {
        const double share = 1.0 / static_cast<double>(meeting.size() * group.second.size());
        for (const int e : group.second)
          record(of, e, value / reciprocal * share * std::pow(apertures_[e], of_lines ? 2 : 1));
      }
    };
    for (const ElementFace& branch : junction.branches) {
      const int face = branch.element * network.stride + branch.face;
      face_resistance[face] =
          has_apertures ? reciprocal / (2 * (of_lines ? aperture : 1) * branch.measure) : 0;
      record_mean(number_of_face(face), face_resistance[face]);
    }
    if (dimension == 2 || of_lines) continue;
    apertures_[junction.line] = has_apertures ? aperture : 0;
    double tightest = 0;
    for (const ElementFace& branch : junction.branches)
      tightest = std::max(tightest, laws[branch.element].resistivity);
    laws[junction.line].resistivity = has_apertures
                                          ? reciprocal / (aperture * aperture)
                                          : closed_line * tightest / junction.branches[0].measure;
    record_mean(junction.line, laws[junction.line].resistivity);
  }
}

void FractureModel::measure_boundaries(const Domain& domain,
                                       const std::vector<Boundary>& boundaries) {
  const Mesh& mesh = *domain.mesh;
  const std::vector<FractureEnd>& ends = domain.network.ends;
  boundary_areas.resize(boundaries.size());
  for (const Wall& wall : domain.faces.walls) {
    if (wall.boundary < 0) continue;
    boundary_areas[wall.boundary] +=
        measure_of(mesh.nodes, nodes_of_half_face(mesh, wall.half_face), info(mesh.shape).face);
  }
  for (const FractureEnd& end : ends) {
    const double width = end.via == FractureEnd::Via::face   ? apertures_[end.at.element]
                         : end.via == FractureEnd::Via::side ? 1
                                                             : 0;
    end_areas.push_back(width * end.at.measure);
    boundary_areas[end.boundary] += end_areas.back();
  }
  for (int b = 0; b < count_of(boundaries); ++b) {
    if (boundaries[b].kind != Boundary::Kind::rate || boundary_areas[b] > 0) continue;
    // Only ends without apertures are left, and they share the rate by length.
    for (int k = 0; k < count_of(ends); ++k) {
      if (ends[k].boundary == b) boundary_areas[b] += end_areas[k] = ends[k].at.measure;
    }
    // Without rock to take it, a rate that no fracture reaches is only warned of.
    if (boundary_areas[b] == 0 && domain.conducting.all()) {
      throw InputError(
          fmt::format(
              "{} has a rate, but later entries override all that it picks; move it after them",
              describe(boundaries[b])),
          Place::of(boundaries[b].origin));
    }
  }
}

double FractureModel::leak_resistance(const Domain& domain, const Problem& problem, int k) const {
  const Network& network = domain.network;
  const FractureEnd& end = network.ends[k];
  const int cell = end.at.element;
  const double outside =
      1 / conductance_at(problem.boundaries[end.boundary], end.centroid, domain.dimension());
  if (end.via == FractureEnd::Via::face)
    return end_areas[k] > 0 ? outside / end_areas[k] : Box::far;
  const int f = network.grid.mesh.regions[cell];
  const CheckedField exchange(problem.fractures[f].coefficients.exchange, names[f] + ": exchange",
                              Range::positive_or_infinite, domain.dimension(), domain.face_count(f),
                              origins[f]);
  const double across = 1 / exchange(laws[cell].site) + outside;
  if (end.via == FractureEnd::Via::side) return across / end_areas[k];
  return unresolved_resistance(1 / laws[cell].resistivity, 1 / across, network.elements[cell],
                               end.at, face_resistance[cell * network.stride + end.at.face]);
}

double FractureModel::leak_resistivity(const Domain& domain, const Problem& problem, int k) const {
  const FractureEnd& end = domain.network.ends[k];
  const double own =
      laws[end.at.element].resistivity * domain.network.elements[end.at.element].mass[0][0];
  // What a given flow passes through makes no difference to it.
  if (!sets_pressure(problem.boundaries, end.boundary)) return own;
  return std::clamp(leak_resistance(domain, problem, k), own / leak_range, own * leak_range);
}

void FractureModel::record_leak(const Domain& domain, const Problem& problem, int k) {
  const FractureEnd& end = domain.network.ends[k];
  const auto by_difference = [&](int number, double& value) {
    constexpr double step = 1e-4;
    const double kept = value;
    value = kept * (1 + step);
    const double above = leak_resistivity(domain, problem, k);
    value = kept * (1 - step);
    const double below = leak_resistivity(domain, problem, k);
    value = kept;
    if (above != below) record(end.leak, number, (above - below) / (2 * step * kept));
  };
  by_difference(end.at.element, laws[end.at.element].resistivity);
  const int face = end.at.element * domain.network.stride + end.at.face;
  if (end.via == FractureEnd::Via::junction)
    by_difference(number_of_face(face), face_resistance[face]);
}

void FractureModel::read_leaks(const Domain& domain, const Problem& problem) {
  const Network& network = domain.network;
  held_closely.resize(network.ends.size());
  for (int k = 0; k < count_of(network.ends); ++k) {
    const FractureEnd& end = network.ends[k];
    if (end.leak < 0) continue;
    const Boundary& entry = problem.boundaries[end.boundary];
    if (entry.conductance && boundary_areas[end.boundary] == 0) {
      throw InputError(fmt::format("{} has a conductance, but no area to leak through, since only "
                                   "fractures without an aperture end in it; give them one",
                                   describe(entry)),
                       Place::of(entry.origin));
    }
    const double own =
        laws[end.at.element].resistivity * network.elements[end.at.element].mass[0][0];
    laws[end.leak].resistivity = leak_resistivity(domain, problem, k);
    if (dependences_ != nullptr) record_leak(domain, problem, k);
    held_closely[k] = laws[end.leak].resistivity < 1e-3 * own;
  }
}

}  // namespace fracflow::detail
