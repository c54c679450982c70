#include "transport/column.hpp"

#include <algorithm>
#include <cmath>

namespace fracflow::detail {

std::array<double, most_layers> Column::capacities() const {
  std::array<double, most_layers> result{};
  double start = 0;
  double end = nearest * std::sqrt(ratio);
  for (int k = 0; k < layers; ++k, start = end, end *= ratio) result[k] = density * (end - start);
  return result;
}

double Column::value_at(double z, double fracture, std::span<const double> values,
                        double core) const {
  if (z <= nearest) return std::lerp(fracture, values[0], std::max(z, 0.0) / nearest);
  double from = nearest;
  int k = 0;
  for (; k + 1 < layers && from * ratio < z; ++k) from *= ratio;
  const bool is_last = k + 1 == layers;
  // Over so wide a gap, a profile is straighter in the root of the depth.
  const double share = (std::sqrt(z / from) - 1) / (std::sqrt(is_last ? depth / from : ratio) - 1);
  return std::lerp(values[k], is_last ? core : values[k + 1], std::min(share, 1.0));
}

ColumnStep::ColumnStep(const Column& column, const Flows& flows, double length, double decay,
                       double fracture, std::span<const double> values, double core)
    : capacities(column.capacities()) {
  const int last = column.layers - 1;
  const double outwards = std::max(-flows.water, 0.0);
  const double inwards = std::max(flows.water, 0.0);
  const double storing = 1 / length + decay;
  std::array<double, most_layers> onward{};
  Response before{1, 0, 0, 0};
  double z = column.nearest;
  double gap = flows.conductance / z;
  const double at_wall = gap + inwards;
  for (int k = 0; k <= last; ++k, z *= column.ratio) {
    const double from_near = gap + outwards;
    gap = flows.conductance / (k == last ? column.depth - z : (column.ratio - 1) * z);
    const double from_far = gap + inwards;
    const double flushed = flows.flushing * capacities[k];
    const double load = from_near * ((k == 0 ? fracture : values[k - 1]) - values[k]) +
                        from_far * ((k == last ? core : values[k + 1]) - values[k]) +
                        flushed * (core - values[k]) - decay * capacities[k] * values[k];
    const Response own{from_near * before.fracture, from_near * before.core + flushed,
                       from_near * before.held + storing * capacities[k],
                       from_near * before.rest + load};
    const double per_pivot = 1 / (own.fracture + own.core + own.held + from_far);
    before = responses_[k] = {own.fracture * per_pivot, own.core * per_pivot, own.held * per_pivot,
                              own.rest * per_pivot};
    onward[k] = from_far * per_pivot;
  }
  Response after{0, 1, 0, 0};
  for (int k = last; k >= 0; --k) {
    Response& own = responses_[k];
    after = own = {own.fracture + onward[k] * after.fracture, own.core + onward[k] * after.core,
                   own.held + onward[k] * after.held, own.rest + onward[k] * after.rest};
    const double to_core = flows.flushing * capacities[k] + (k == last ? gap + outwards : 0);
    core_terms.diagonal += to_core * (own.fracture + own.held);
    core_terms.coupling += to_core * own.fracture;
    core_terms.load += to_core * (values[k] - core + own.rest);
  }
  fracture_terms = {at_wall * (after.core + after.held), at_wall * after.core,
                    at_wall * (values[0] - fracture + after.rest)};
}

}  // namespace fracflow::detail
