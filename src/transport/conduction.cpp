#include "transport/conduction.hpp"

#include <algorithm>

#include "parallel/for_each.hpp"

namespace fracflow::detail {
namespace {

/// The flow at each centroid: the rock's velocity, or that summed over a fracture's aperture.
std::vector<Point> flows_in_nodes(const ControlVolumes& volumes, const Currents& currents) {
  std::vector<Point> flows(volumes.count);
  const auto add_face = [&](int node, double outflow, const ControlVolumes::Side& side) {
    if (side.area > 0)
      flows[node] = flows[node] + outflow / volumes.measures[node] * widened(side.offset);
  };
  for_each_range(volumes.first_junction, transport_piece, [&](int begin, int end) {
    for (int node = begin; node < end; ++node) {
      for (const auto [other, half] : volumes.around(node))
        add_face(node, currents.inflow[half ^ 1] - currents.inflow[half], volumes.sides[half]);
    }
  });
  for (int k = 0; k < count_of(volumes.ports); ++k)
    add_face(volumes.ports[k].node, currents.port_outflow[k], volumes.ports[k].side);
  return flows;
}

/// D, by Scheidegger's law.
class SpreadingTensors {
 public:
  SpreadingTensors(const TransportModel& model, const Currents& currents) : model_(model) {
    if (model.disperses()) flows_ = flows_in_nodes(*model.volumes, currents);
  }

  [[nodiscard]] Point times(int node, const Point& normal) const {
    const double speed = flows_.empty() ? 0 : norm(flows_[node]);
    const auto [along, across] = model_.dispersivity;
    const Point even = (model_.conductivity[node] + across * speed) * normal;
    if (speed == 0) return even;
    return even + (along - across) * dot(flows_[node], normal) / speed * flows_[node];
  }

  [[nodiscard]] double across(int node, const ControlVolumes::Side& side) const {
    const Point normal = widened(side.normal);
    return std::max(0.0, dot(normal, times(node, normal)));
  }

 private:
  const TransportModel& model_;
  std::vector<Point> flows_;
};

/// The lesser of what enters and what leaves a cell other than by its walls.
double passing_flow(const ControlVolumes& volumes, const Currents& currents, int node,
                    double port_outflow) {
  double in = std::max(-port_outflow, 0.0);
  double out = std::max(port_outflow, 0.0);
  for (const auto [other, half] : volumes.around(node)) {
    if (half / 2 >= volumes.first_wall && half / 2 < volumes.end_of_walls) continue;
    in += currents.inflow[half];
    out += currents.inflow[half ^ 1];
  }
  return std::min(in, out);
}

/// For each node, whether diffusion sees it at the centre of its box. That ties the box's cells
/// together, which would blunt a front that the water carries through them.
std::vector<char> boxed_nodes(const TransportModel& model, const Currents& currents) {
  const ControlVolumes& volumes = *model.volumes;
  std::vector<char> boxed(volumes.count);
  for (int node = 0; node < count_of(volumes.shifts); ++node) {
    if (!volumes.is_shifted(node)) continue;
    double inflow = 0;
    for (const auto [other, half] : volumes.around(node)) inflow += currents.inflow[half];
    const double length = 6 * norm(widened(volumes.shifts[node]));
    const double peclet =
        inflow * length * length / volumes.measures[node] / model.conductivity[node];
    boxed[node] = peclet < 0.2 ? 1 : 0;
  }
  return boxed;
}

}  // namespace

void Conduction::set(const TransportModel& model, const Currents& currents) {
  if (!model.diffuses()) return;
  const ControlVolumes& volumes = *model.volumes;
  const SpreadingTensors tensors(model, currents);
  const std::vector<char> boxed = boxed_nodes(model, currents);
  const auto lever = [&](int node, const ControlVolumes::Side& side) {
    return boxed[node] != 0 ? volumes.lever(node, side) : widened(side.offset);
  };
  const auto resistance = [&](int node, int other, int half) {
    const ControlVolumes::Side& side = volumes.sides[half];
    skews[half] = {};
    if (side.area == 0) return 0.0;
    const Point normal = widened(side.normal);
    const Point pushed = tensors.times(node, normal);
    const double across = dot(pushed, normal);
    if (across <= 1e-12 * norm(pushed)) return Box::far;
    const double depth = dot(lever(node, side), normal);
    // The centres of two boxes face each other, wherever the face's centroid is.
    const bool are_boxes = boxed[node] != 0 && boxed[other] != 0;
    skews[half] =
        narrowed((are_boxes ? depth * normal : lever(node, side)) - depth / across * pushed);
    return depth / (across * side.area);
  };
  conductances.resize(volumes.first_wall);
  skews.resize(2 * conductances.size());
  for_each_range(volumes.first_wall, transport_piece, [&](int begin, int end) {
    for (int l = begin; l < end; ++l) {
      const auto [from, to, faces] = volumes.links[l];
      const double sum = resistance(from, to, 2 * l) + resistance(to, from, 2 * l + 1);
      conductances[l] = sum > 0 ? 1 / sum : 0;
    }
  });

  port_conductances.assign(volumes.ports.size(), 0);
  Vector port_outflows(volumes.count);
  for (int k = 0; k < count_of(volumes.ports); ++k) {
    const ControlVolumes::Port& port = volumes.ports[k];
    port_outflows[port.node] += currents.port_outflow[k];
    if (port.side.area == 0 || !model.inlets[port.opening]) continue;
    const double whole = tensors.across(port.node, port.side) * port.side.area;
    // A mere seepage, which diffusion outruns across the whole domain, imposes nothing.
    if (-currents.port_outflow[k] * volumes.domain.box.diameter() > whole)
      port_conductances[k] = whole / dot(lever(port.node, port.side), widened(port.side.normal));
  }

  columns.resize(model.columns.size());
  for_each_range(count_of(columns), transport_piece, [&](int begin, int end) {
    for (int k = begin; k < end; ++k) {
      const Column& column = model.columns[k];
      const int core = volumes.links[column.link].from;
      const ControlVolumes::Side& side = volumes.sides[2 * column.link];
      columns[k] = {currents.flux(column.link), tensors.across(core, side) * side.area,
                    passing_flow(volumes, currents, core, port_outflows[core]) * side.area /
                        (column.density * volumes.measures[core])};
    }
  });
}

}  // namespace fracflow::detail
