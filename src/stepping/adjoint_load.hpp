#pragma once

#include <fracflow/gradient.hpp>
#include <utility>

#include "stepping/state.hpp"

namespace fracflow::detail {

/// Positions with values, which add up.
using Entries = std::vector<std::pair<int, double>>;

/// The derivatives of an objective by the unknowns of one step. After a short step, a cell's
/// pressure differs from its unknown, which drives its flows.
struct AdjointLoad {
  struct OfSubdomain {
    Entries pressures;
    Entries driving;
    Entries traces;
  };

  /// For each subdomain, or empty.
  std::vector<OfSubdomain> rock;
  /// Of the network: by its cells' pressures, its unknowns, its flows, and its cells' secants.
  Entries pressures;
  Entries unknowns;
  Entries flows;
  Entries secants;
  /// For a unit of thickness, or empty.
  Vector boundary_outflow;
  Vector well_outflow;
};

/// Throws InputError.
[[nodiscard]] AdjointLoad adjoint_load(const State& state, const ObjectiveSlopes& slopes);

}  // namespace fracflow::detail
