#include "case/observation.hpp"

#include <algorithm>
#include <array>

#include "case/case.hpp"

namespace fracflow::detail {

std::string Quantity::label() const {
  constexpr std::array prefixes{"outflow.", "well_pressure.", "probe.", "concentration.",
                                "temperature."};
  return prefixes[static_cast<int>(kind)] + name;
}

Measure Quantity::measure(const Conventions& conventions) const {
  constexpr std::array keys{"rate", "pressure", "pressure", "concentration", "temperature"};
  return measure_of_key(keys[static_cast<int>(kind)], conventions);
}

std::vector<Quantity> quantities_of(const CaseInput& input) {
  std::vector<Quantity> quantities;
  const auto add = [&](const Quantity& quantity) {
    if (std::ranges::count(quantities, quantity) == 0) quantities.push_back(quantity);
  };
  for (const Boundary& boundary : input.problem.boundaries)
    add({Quantity::Kind::outflow, boundary.name});
  for (const Quantity::Kind kind : {Quantity::Kind::outflow, Quantity::Kind::well_pressure}) {
    for (const Well& well : input.problem.wells) add({kind, well.name});
  }
  for (const Probe& probe : input.probes) {
    if (probe.points.size() == 1) add({Quantity::Kind::probe, probe.name});
  }
  const std::vector<Quantity> of_flow = quantities;
  for (const Quantity& place : of_flow) {
    if (input.problem.tracer) add({Quantity::Kind::concentration, place.name});
  }
  for (const Quantity& place : of_flow) {
    if (input.problem.heat) add({Quantity::Kind::temperature, place.name});
  }
  return quantities;
}

}  // namespace fracflow::detail
