#include "transport/cargo.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "linalg/small_matrix.hpp"
#include "model/warning.hpp"

namespace fracflow::detail {
namespace {

constexpr std::array transport_totals{&TransportReport::initial, &TransportReport::stored,
                                      &TransportReport::entered, &TransportReport::left,
                                      &TransportReport::decayed, &TransportReport::imbalance,
                                      &TransportReport::least,   &TransportReport::greatest};

Vector blended(const Vector& first, const Vector& second, double share) {
  Vector result(first.size());
  for (int k = 0; k < count_of(result); ++k) result[k] = std::lerp(first[k], second[k], share);
  return result;
}

/// Between the order of the nodes and that of the mesh's cells.
Vector reordered(const Vector& values, const std::vector<int>& source_of) {
  Vector result = values;
  for (int k = 0; k < count_of(source_of) && !values.empty(); ++k) result[k] = values[source_of[k]];
  return result;
}

/// By least squares over its neighbours of the same kind, and within their range.
double linear_in_cell(const Plume& plume, Medium in, int node, const Point& x) {
  const ControlVolumes& volumes = *plume.model->volumes;
  const auto centre = [&](int of) {
    return in == Medium::rock
               ? volumes.domain.mesh->centroid(volumes.cell_of[of])
               : volumes.domain.network.grid.mesh.centroid(of - volumes.first_fracture);
  };
  SmallMatrix<3> moments{{{1e-5, 0, 0}, {0, 1e-5, 0}, {0, 0, 1e-5}}};
  Point rises{};
  double low = 0;
  double high = 0;
  for (const auto [other, half] : volumes.around(node)) {
    if (!volumes.is_lateral(half) || other >= volumes.first_line) continue;
    const Point way = centre(other) - centre(node);
    const double rise = plume.values[other] - plume.values[node];
    for (int a = 0; a < 3; ++a) moments[a] = moments[a] + way[a] / dot(way, way) * way;
    rises = rises + rise / dot(way, way) * way;
    low = std::min(low, rise);
    high = std::max(high, rise);
  }
  invert(moments, 3);
  const Point slope{dot(moments[0], rises), dot(moments[1], rises), dot(moments[2], rises)};
  return plume.values[node] + std::clamp(dot(slope, x - centre(node)), low, high);
}

}  // namespace

void Cargo::add_to(StepReport& report) const {
  for (const std::shared_ptr<const Plume>& plume : plumes) {
    if (!plume) continue;
    const bool is_heat = plume->model->kind == heat_kind;
    (is_heat ? report.heat : report.tracer) = plume->report;
    const auto warn = [&](const std::string& text) {
      if (std::ranges::count(report.warnings, text) == 0) add_warning(report, warning_of(text));
    };
    if (std::abs(plume->ledger.overdrawn) > 1e-3 * plume->ledger.moved) {
      warn(fmt::format(
          "storage has given more water than the pores hold, and that water takes the {} of its "
          "cell; check the storage against the porosity and the aperture",
          is_heat ? "temperature" : "concentration"));
    }
    if (!(plume->report.imbalance <= 1e-9)) {
      warn(
          fmt::format("round-off keeps the {} from balancing to 1e-9; check the size of its values "
                      "and coefficients, or take shorter steps",
                      is_heat ? "heat" : "tracer"));
    }
  }
}

void note_extremes(Plume& plume) {
  double least = Box::far;
  double greatest = -Box::far;
  for (const Vector* values : {&plume.values, &plume.layers}) {
    for (const double value : *values) {
      least = std::min(least, value);
      greatest = std::max(greatest, value);
    }
  }
  plume.report.least = least <= greatest ? least : 0;
  plume.report.greatest = least <= greatest ? greatest : 0;
}

std::shared_ptr<const Plume> initial_plume(std::shared_ptr<const TransportModel> model) {
  const ControlVolumes& volumes = *model->volumes;
  auto plume = std::make_shared<Plume>();
  plume->values = model->initial;
  double held = 0;
  const auto hold = [&](double capacity, double value) {
    held += capacity * value;
    plume->ledger.content += capacity * std::abs(value);
  };
  for (int node = 0; node < volumes.count; ++node) hold(model->capacity[node], plume->values[node]);
  for (const Column& column : model->columns) {
    const double value = plume->values[volumes.links[column.link].from];
    plume->layers.insert(plume->layers.end(), column.layers, value);
    for (const double capacity : column.capacities()) hold(capacity, value);
  }
  TransportReport& report = plume->report;
  report.initial = report.stored = model->amount_scale * held;
  note_extremes(*plume);
  plume->ledger.low = model->decay > 0 ? std::min(report.least, 0.0) : report.least;
  plume->ledger.high = model->decay > 0 ? std::max(report.greatest, 0.0) : report.greatest;

  std::vector<TransportReport::Opening> openings(model->inlets.size(), {.value = NAN});
  std::vector<int> counts(openings.size());
  for (const ControlVolumes::Port& port : volumes.ports) {
    double& mean = openings[port.opening].value;
    const int count = ++counts[port.opening];
    mean = count == 1 ? plume->values[port.node]
                      : std::lerp(mean, plume->values[port.node], 1.0 / count);
  }
  report.boundaries.assign(openings.begin(), openings.begin() + model->boundaries);
  report.wells.assign(openings.begin() + model->boundaries, openings.end());
  plume->model = std::move(model);
  return plume;
}

std::shared_ptr<const Plume> plume_between(const Plume& first, const Plume& second, double share) {
  auto plume = std::make_shared<Plume>();
  plume->model = second.model;
  plume->values = blended(first.values, second.values, share);
  plume->layers = blended(first.layers, second.layers, share);
  TransportReport& report = plume->report = second.report;
  for (const auto total : transport_totals)
    report.*total = std::lerp(first.report.*total, report.*total, share);
  using Opening = TransportReport::Opening;
  for (const auto list : {&TransportReport::boundaries, &TransportReport::wells}) {
    for (int k = 0; k < count_of(report.*list); ++k) {
      Opening& own = (report.*list)[k];
      for (const auto part : {&Opening::value, &Opening::left, &Opening::entered})
        own.*part = std::lerp((first.report.*list)[k].*part, own.*part, share);
    }
  }
  note_extremes(*plume);
  return plume;
}

Vector cell_means(const Plume& plume, Medium in) {
  const TransportModel& model = *plume.model;
  const ControlVolumes& volumes = *model.volumes;
  const Vector& values = plume.values;
  if (in == Medium::fracture)
    return {values.begin() + volumes.first_fracture, values.begin() + volumes.first_line};
  Vector means(volumes.node_of.size());
  for (int cell = 0; cell < count_of(means); ++cell) means[cell] = values[volumes.node_of[cell]];
  if (means.empty() || model.columns.empty()) return means;
  Vector taken = model.capacity;
  for (const Column& column : model.columns) {
    const int core = volumes.links[column.link].from;
    const std::array capacities = column.capacities();
    double& mean = means[volumes.cell_of[core]];
    for (int k = 0; k < column.layers; ++k) {
      taken[core] += capacities[k];
      mean = std::lerp(mean, plume.layers[column.first + k], capacities[k] / taken[core]);
    }
  }
  return means;
}

double value_in_cell(const Plume& plume, Medium in, int cell, const Point& x) {
  const TransportModel& model = *plume.model;
  const ControlVolumes& volumes = *model.volumes;
  const int node = in == Medium::rock ? volumes.node_of[cell] : volumes.first_fracture + cell;
  // Of a face's columns on a fracture's own grid, the one whose fracture cell is nearest.
  const Column* nearest = nullptr;
  std::pair<double, double> least{Box::far, Box::far};
  for (const auto [other, half] : volumes.around(node)) {
    const auto column = std::ranges::lower_bound(model.columns, half / 2, {}, &Column::link);
    if (in != Medium::rock || column == model.columns.end() || column->link != half / 2) continue;
    const Point from_centre = x - volumes.domain.mesh->centroid(cell);
    const std::pair distances{
        volumes.sides[half].depth() - dot(from_centre, widened(volumes.sides[half].normal)),
        norm(x - volumes.domain.network.grid.mesh.centroid(other - volumes.first_fracture))};
    if (distances.first >= column->depth || distances >= least) continue;
    least = distances;
    nearest = &*column;
  }
  if (nearest == nullptr) return linear_in_cell(plume, in, node, x);
  const int fracture = volumes.links[nearest->link].to;
  return nearest->value_at(least.first, plume.values[fracture],
                           std::span(plume.layers).subspan(nearest->first, nearest->layers),
                           plume.values[node]);
}

void write_transport_report(RecordWriter& record, const std::optional<TransportReport>& report) {
  record.put(report.has_value());
  if (!report) return;
  record.put(report->boundaries);
  record.put(report->wells);
  for (const auto total : transport_totals) record.put(*report.*total);
  record.put(report->steps);
}

std::optional<TransportReport> read_transport_report(RecordReader& record) {
  bool is_there = false;
  record.get(is_there);
  if (!is_there) return std::nullopt;
  TransportReport report;
  record.get(report.boundaries);
  record.get(report.wells);
  for (const auto total : transport_totals) record.get(report.*total);
  record.get(report.steps);
  return report;
}

void write_cargo(RecordWriter& record, const Cargo* cargo) {
  for (const int kind : {tracer_kind, heat_kind}) {
    const Plume* plume = cargo != nullptr ? cargo->plumes[kind].get() : nullptr;
    write_transport_report(record, plume != nullptr ? std::optional(plume->report) : std::nullopt);
    if (plume == nullptr) continue;
    for (const Vector* values : {&plume->values, &plume->swelling, &plume->rates})
      record.put(reordered(*values, plume->model->volumes->node_of));
    record.put(plume->layers);
    record.put(plume->pace);
    record.put(plume->ledger);
  }
}

std::shared_ptr<const Cargo> read_cargo(RecordReader& record, const Cargo& initial) {
  auto cargo = std::make_shared<Cargo>(initial);
  for (std::shared_ptr<const Plume>& kept : cargo->plumes) {
    std::optional<TransportReport> report = read_transport_report(record);
    if (!report) continue;
    auto plume = std::make_shared<Plume>();
    const std::array of_nodes{&plume->values, &plume->swelling, &plume->rates};
    for (Vector* values : of_nodes) record.get(*values);
    record.get(plume->layers);
    record.get(plume->pace);
    record.get(plume->ledger);
    if (!kept) continue;
    const auto fits = [&](const Vector* values) {
      return values->size() == kept->values.size() || (values->empty() && values != of_nodes[0]);
    };
    if (!std::ranges::all_of(of_nodes, fits) || plume->layers.size() != kept->layers.size() ||
        report->boundaries.size() != kept->report.boundaries.size() ||
        report->wells.size() != kept->report.wells.size())
      throw BadRecord("has a tracer or heat with other coefficients, boundaries or wells");
    plume->model = kept->model;
    plume->report = std::move(*report);
    for (Vector* values : of_nodes) *values = reordered(*values, kept->model->volumes->cell_of);
    kept = std::move(plume);
  }
  return cargo;
}

}  // namespace fracflow::detail
