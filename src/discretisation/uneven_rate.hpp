#pragma once

#include <fracflow/note.hpp>
#include <optional>

#include "discretisation/fracture_model.hpp"
#include "discretisation/rock_model.hpp"

namespace fracflow::detail {

/// If the entry spreads a rate by area over faces and ends that conduct very differently. That
/// forces water into the tightest, as no chamber or gallery would.
[[nodiscard]] std::optional<Note> uneven_rate_warning(const Domain& domain, const Problem& problem,
                                                      int boundary, const RockModel& rock,
                                                      const FractureModel& fractures);

}  // namespace fracflow::detail
