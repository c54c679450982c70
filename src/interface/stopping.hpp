#pragma once

#include <fracflow/options.hpp>
#include <fracflow/solution.hpp>
#include <string>

#include "interface/cycle.hpp"
#include "interface/momentum.hpp"

namespace fracflow::detail {

struct Changes {
  double flux = 0;
  double pressure = 0;
  /// Of all the pressures, those on the cuts too, each counting alike.
  double interface = 0;
};

/// The L² norms of an increment of the centroid's U and of λ, relative to the iterate's; 1 where
/// that is zero. What round-off in the pressures explains is not counted, so that a fracture at
/// rest passes. `offset`, if not empty, is added to λ. The change of the bores' pressures,
/// relative to the largest of all, is added to that of λ.
Task find_relative_changes(Cycle& cycle, const Network& network, const Slopes& slopes,
                           const Iterate& iterate, const Iterate& increment, const Vector& offset,
                           Changes& changes);

/// Why a step did not converge, and what to try.
[[nodiscard]] std::string advice_on(const StepReport& report, const Options& options,
                                    bool solver_failed, bool iterates_on_cuts);

}  // namespace fracflow::detail
