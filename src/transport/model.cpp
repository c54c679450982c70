#include "transport/model.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <fracflow/error.hpp>
#include <numbers>
#include <utility>

#include "discretisation/boundary_choice.hpp"
#include "mesh/shape.hpp"
#include "parallel/for_each.hpp"

namespace fracflow::detail {
namespace {

/// The first layer stores so small a share of what the fracture does that its error is lost.
constexpr double thinnest_share = 0.01;
constexpr int fewest_layers = 6;
/// The ratio of the layers' depths, unless there would be too many.
constexpr double least_ratio = 2;
/// Of a cell with several walls, the layers take at most this.
constexpr double most_layered_share = 0.9;

bool spreads(const TracerTransport& tracer) {
  return tracer.diffusion > 0 || tracer.dispersivity[0] > 0 || tracer.dispersivity[1] > 0;
}

class GroundReader {
 public:
  GroundReader(TransportModel& model, const Problem& problem)
      : model_(model),
        volumes_(*model.volumes),
        domain_(volumes_.domain),
        problem_(problem),
        is_heat_(model.kind == heat_kind),
        origin_(is_heat_ ? problem.heat->origin : problem.tracer->origin),
        initial_(checked(is_heat_ ? problem.heat->initial : problem.tracer->initial,
                         is_heat_ ? "the initial temperature" : "the initial concentration",
                         Range::finite)) {}

  void read_constants() {
    if (is_heat_) {
      fluid_ = problem_.heat->fluid_heat_capacity;
      require(fluid_, "the fluid's heat capacity", Range::positive);
      model_.is_sharp = problem_.heat->scheme == TransportScheme::sharp;
      model_.amount_scale *= fluid_;
    } else {
      const TracerTransport& tracer = *problem_.tracer;
      require(diffusion_ = tracer.diffusion, "the tracer's diffusion", Range::non_negative);
      for (const double length : model_.dispersivity = tracer.dispersivity)
        require(length, "the tracer's dispersivity", Range::non_negative);
      require(tracer.half_life, "the tracer's half life", Range::positive_or_infinite);
      model_.decay = std::numbers::ln2 / tracer.half_life;
      model_.is_sharp = tracer.scheme == TransportScheme::sharp;
    }
    model_.capacity.resize(volumes_.count);
    model_.initial.assign(volumes_.count, NAN);
    if (is_heat_ || spreads(*problem_.tracer)) model_.conductivity.resize(volumes_.count);
  }

  void read_rock() {
    const Rock& rock = problem_.rock;
    if (is_heat_ && !(rock.heat_capacity && rock.thermal_conductivity)) {
      refuse_lack(fmt::format("heat needs the rock's {0}; give the rock a {0}",
                              rock.heat_capacity ? "thermal_conductivity" : "heat_capacity"));
    }
    if (!is_heat_ && !rock.porosity && domain_.conducting.count() > 0)
      refuse_lack("a tracer needs the rock's porosity; give the rock one");
    if (!is_heat_ && !rock.porosity && diffusion_ > 0 && !domain_.mesh->cells.empty())
      refuse_lack("a tracer that diffuses needs the rock's porosity; give one, or 0 for none");
    const Field none = 0.0;
    const CheckedField first =
        is_heat_ ? checked(*rock.heat_capacity, "the rock's heat capacity", Range::positive)
                 : checked(rock.porosity ? *rock.porosity : none, "the rock's porosity",
                           Range::fraction);
    const CheckedField second =
        is_heat_ ? checked(*rock.thermal_conductivity, "the rock's thermal conductivity",
                           Range::non_negative)
                 : checked(rock.retardation, "the rock's retardation", Range::positive);
    for_each_range(volumes_.first_fracture, transport_piece, [&](int begin, int end) {
      for (int node = begin; node < end; ++node) {
        const int cell = volumes_.cell_of.empty() ? -1 : volumes_.cell_of[node];
        const Site site{
            (cell < 0 ? domain_.network.grid.mesh.centroid(node) : domain_.mesh->centroid(cell)), 0,
            cell};
        model_.initial[node] = initial_(site);
        if (!is_heat_ && diffusion_ == 0 && node >= domain_.conducting.count()) continue;
        const double a = first(site);
        const double b = second(site);
        model_.capacity[node] = volumes_.measures[node] * (is_heat_ ? a / fluid_ : a * b);
        if (model_.diffuses()) model_.conductivity[node] = is_heat_ ? b / fluid_ : a * diffusion_;
      }
    });
  }

  /// After the rock, of which a fracture's filling is made.
  void read_fracture(int f, int& cell) {
    const Fracture& fracture = problem_.fractures[f];
    if (!fracture.coefficients.aperture) {
      throw InputError(fmt::format("{} has no aperture, so the volume of its water is not known; "
                                   "give it one for the {}",
                                   describe(fracture), is_heat_ ? "heat" : "tracer"),
                       Place::of(fracture.origin));
    }
    const auto own = [&](const Field& field, const char* key, Range range) {
      return CheckedField(field, fmt::format("{}: {}", describe(fracture), key), range,
                          domain_.dimension(), domain_.face_count(f), fracture.origin);
    };
    const CheckedField aperture = own(*fracture.coefficients.aperture, "aperture", Range::positive);
    const CheckedField porosity = own(fracture.porosity, "porosity", Range::fraction);
    const CheckedField retardation = own(fracture.retardation, "retardation", Range::positive);
    const Network& network = domain_.network;
    for (; cell < network.cells && network.grid.mesh.regions[cell] == f; ++cell) {
      const Site site = domain_.fracture_site(cell);
      const int node = volumes_.first_fracture + cell;
      const int beside = domain_.face_of_cell(cell).cell;
      const double a = apertures_.emplace_back(aperture(site));
      const double pores = porosity(site);
      const double theta =
          is_heat_ ? std::lerp(theta_of(beside < 0 ? cell : volumes_.node_of[beside]), 1.0, pores)
                   : pores * retardation(site);
      model_.capacity[node] = a * theta * volumes_.measures[node];
      if (model_.diffuses()) model_.conductivity[node] = a * pores * diffusion_;
      model_.initial[node] = initial_({site.x, 0, beside});
    }
  }

  /// A line is as wide and as high as the mean aperture of the fractures that meet in it.
  void read_lines() {
    for (const Junction& junction : domain_.network.junctions) {
      if (junction.line < 0) continue;
      const double share = 1.0 / count_of(junction.branches);
      const int line = volumes_.first_fracture + junction.line;
      for (const ElementFace& branch : junction.branches) {
        const int node = volumes_.first_fracture + branch.element;
        const double width = share * apertures_[branch.element];
        model_.capacity[line] += width * theta_of(node) * volumes_.measures[line];
        if (model_.diffuses()) model_.conductivity[line] += width * model_.conductivity[node];
      }
    }
  }

  void read_bores() {
    for (int w = 0; w < count_of(volumes_.bores); ++w) {
      const ControlVolumes::BoreRun& bore = volumes_.bores[w];
      const double section = std::numbers::pi * std::pow(problem_.wells[w].radius, 2);
      for (int s = 0; s < count_of(bore.lengths); ++s)
        model_.capacity[bore.first_station + s] = section * bore.lengths[s];
    }
  }

  /// Lines and junctions start with the value of a cell that they lead to.
  void fill_junctions() {
    Vector& values = model_.initial;
    for (bool has_filled = true; std::exchange(has_filled, false);) {
      for (int node = volumes_.first_line; node < volumes_.count; ++node) {
        for (const ControlVolumes::Neighbour& other : volumes_.around(node)) {
          if (!std::isnan(values[node]) || std::isnan(values[other.node])) continue;
          values[node] = values[other.node];
          has_filled = true;
        }
      }
    }
  }

  void carve_columns() {
    Vector layered(volumes_.first_fracture);
    for (int l = volumes_.first_wall; l < volumes_.end_of_walls; ++l) {
      const ControlVolumes::Link& link = volumes_.links[l];
      const ControlVolumes::Side& side = volumes_.sides[2 * l];
      const double theta = theta_of(link.from);
      if (theta == 0 || side.area == 0) continue;
      const double depth = volumes_.depth(link.from, side);
      const double span = std::min(depth * theta / (thinnest_share * theta_of(link.to)), 1e9);
      const int layers =
          std::clamp(static_cast<int>(std::ceil(std::log2(span) / std::log2(least_ratio))),
                     fewest_layers, most_layers);
      const double ratio = std::max(least_ratio, std::pow(span, 1.0 / most_layers));
      model_.columns.push_back({l, model_.layers, layers, depth / std::pow(ratio, layers), depth,
                                ratio, theta * side.area});
      model_.layers += layers;
      layered[link.from] += side.area * depth / std::sqrt(ratio) / volumes_.measures[link.from];
    }
    for (Column& column : model_.columns)
      column.nearest *=
          std::min(1.0, most_layered_share / layered[volumes_.links[column.link].from]);
    for (const Column& column : model_.columns) {
      for (const double taken : column.capacities())
        model_.capacity[volumes_.links[column.link].from] -= taken;
    }
  }

 private:
  [[nodiscard]] double theta_of(int node) const {
    return model_.capacity[node] / volumes_.measures[node];
  }

  [[nodiscard]] CheckedField checked(const Field& field, const char* label, Range range) const {
    const Mesh& mesh = *domain_.mesh;
    return {field, label, range, domain_.dimension(), mesh.cells.empty() ? -1 : mesh.cell_count()};
  }

  [[noreturn]] void refuse_lack(std::string_view text) const {
    throw InputError(located(origin_, text), Place::of(origin_));
  }

  void require(double value, const char* name, Range range) const {
    if (!in_range(value, range))
      refuse_lack(fmt::format("{} is {}; give {}", name, value, describe(range)));
  }

  TransportModel& model_;
  const ControlVolumes& volumes_;
  const Domain& domain_;
  const Problem& problem_;
  bool is_heat_;
  std::string origin_;
  CheckedField initial_;
  double fluid_ = 1;
  double diffusion_ = 0;
  Vector apertures_;
};

/// Whether water may enter by it, as far as its data tell without solving.
bool may_feed(const Well& well) {
  return well.kind == Well::Kind::pressure || !well.value.is_constant() || well.value({}) > 0;
}

bool may_feed(const Boundary& boundary) {
  if (boundary.kind == Boundary::Kind::pressure || !boundary.value.is_constant()) return true;
  return boundary.kind == Boundary::Kind::rate ? boundary.value({}) > 0 : boundary.value({}) < 0;
}

}  // namespace

TransportModel::TransportModel(std::shared_ptr<const ControlVolumes> on, const Problem& problem,
                               int of_kind)
    : volumes(std::move(on)),
      kind(of_kind),
      thickness(problem.thickness),
      amount_scale(problem.thickness),
      boundaries(count_of(problem.boundaries)) {
  GroundReader reader(*this, problem);
  reader.read_constants();
  reader.read_rock();
  for (int f = 0, cell = 0; f < count_of(problem.fractures); ++f) reader.read_fracture(f, cell);
  reader.read_lines();
  reader.read_bores();
  reader.fill_junctions();
  if (diffuses()) reader.carve_columns();
  read_inlets(problem);
}

void TransportModel::read_inlets(const Problem& problem) {
  inlet_fields_.reserve(problem.boundaries.size() + problem.wells.size());
  const auto add = [&](const auto& entry) {
    const std::optional<Field>& field =
        inlet_fields_.emplace_back(kind == heat_kind ? entry.temperature : entry.concentration);
    inlets.emplace_back();
    if (!field) return;
    inlets.back().emplace(
        *field, describe(entry) + (kind == heat_kind ? ": temperature" : ": concentration"),
        Range::finite, volumes->domain.dimension(), -1, entry.origin);
    merge_changes(changes, *field);
    may_hide_jumps = may_hide_jumps || time_dependence_of(*field) == TimeDependence::free;
  };
  std::ranges::for_each(problem.boundaries, add);
  std::ranges::for_each(problem.wells, add);
}

bool needs_geometry(const Problem& problem) {
  return problem.heat || (problem.tracer && (problem.tracer->scheme == TransportScheme::sharp ||
                                             spreads(*problem.tracer)));
}

std::vector<std::string> remarks_on_transport(const Domain& domain, const Problem& problem) {
  std::vector<std::string> remarks;
  const auto remark_on = [&](const auto& entry) {
    if (problem.heat && !entry.temperature && may_feed(entry))
      remarks.push_back(describe(entry) +
                        " has no temperature, so water that enters by it has the initial "
                        "temperature of the place");
  };
  std::ranges::for_each(problem.boundaries, remark_on);
  std::ranges::for_each(problem.wells, remark_on);
  if (problem.heat && problem.rock.heat_capacity) {
    const bool has_cells = !domain.mesh->cells.empty();
    const Mesh& mesh = has_cells ? *domain.mesh : domain.network.grid.mesh;
    const double fluid = problem.heat->fluid_heat_capacity;
    const double rock =
        mesh.cells.empty()
            ? fluid
            : (*problem.rock.heat_capacity)({mesh.centroid(0), 0, has_cells ? 0 : -1});
    if (rock > 100 * fluid || fluid > 100 * rock)
      remarks.push_back(
          fmt::format("the rock's heat capacity is {:.6g}, and the fluid's {:.6g}; both are for "
                      "each volume, so multiply one for each mass by the density",
                      rock, fluid));
  }
  if (!domain.mesh->cells.empty()) return remarks;
  const bool diffuses = problem.tracer && problem.tracer->diffusion > 0;
  if (diffuses && !problem.rock.porosity)
    remarks.emplace_back("no rock has a porosity, so the tracer diffuses only along the fractures");
  if (problem.heat || (diffuses && problem.rock.porosity))
    remarks.emplace_back(
        "the mesh has no cells of the rock, so each fracture exchanges with rock of its own, which "
        "no other fracture reaches");
  return remarks;
}

/// Counted from the arrays of the graph, the flows, and each plume with its solver.
double transport_bytes(const Domain& domain, const Problem& problem) {
  if (!problem.tracer && !problem.heat) return 0;
  const Network& network = domain.network;
  const double sides = info(domain.mesh->shape).faces;
  const double nodes = domain.mesh->cell_count() + network.unknowns;
  const double halves = nodes * sides;
  const auto of_plume = [&](bool is_corrected, bool diffuses) {
    return nodes * (64 + (is_corrected ? 104 : 0) + (diffuses ? 72 : 0)) +
           halves * ((is_corrected ? 4 : 0) + (diffuses ? 24 : 0)) +
           (diffuses ? 2.0 * network.cells * (100 + 24 * most_layers) : 0);
  };
  const bool has_geometry = needs_geometry(problem);
  return nodes * 64 + halves * (36 + 4 * sides + (has_geometry ? 40 : 0)) +
         (problem.tracer ? of_plume(has_geometry, spreads(*problem.tracer)) : 0) +
         (problem.heat ? of_plume(true, true) : 0);
}

}  // namespace fracflow::detail
