#pragma once

/// The bores of a state. Flows are those of a unit of thickness, unless they are the user's.

#include <fracflow/solution.hpp>
#include <vector>

#include "stepping/state.hpp"

namespace fracflow::detail {

/// For a well whose `value` is the rate or the pressure of the step, and whose bore had the excess
/// pressure `before`.
[[nodiscard]] WellControl control_of(const Problem& problem, int well, double value,
                                     const State& state, double before);

/// Into the bore, through each of its links.
[[nodiscard]] Vector link_inflows(const State& state, int well);
/// Of all its links, at rest.
[[nodiscard]] double total_conductance(const State& state, int well);
/// As the user sees them.
[[nodiscard]] double well_pressure(const State& state, int well);
[[nodiscard]] std::vector<WellInflow> flow_log(const State& state);

/// Sets the pressures of a bore's elements; by default, to that of the ground around it.
void fill_bore(State& state, int well, std::optional<double> pressure);
/// Gives the bores of a steady start their own initial pressures, where they have any.
void add_slugs(State& state, const Problem& problem);

/// Whether its pressure is that of its one cell, as it is without a radius.
[[nodiscard]] bool reports_its_cell(const Bore& bore);

}  // namespace fracflow::detail
