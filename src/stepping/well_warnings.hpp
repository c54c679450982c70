#pragma once

#include <fracflow/note.hpp>
#include <optional>

#include "stepping/state.hpp"

namespace fracflow::detail {

/// If a limit keeps the well from the rate or the pressure `value` that it was given.
[[nodiscard]] std::optional<Note> limit_warning(const Well& well, const WellControl& control,
                                                double value);
/// If the links that carry much of `inflows` are crowded.
[[nodiscard]] std::optional<Note> crowding_warning(const Well& well, const Bore& bore,
                                                   std::span<const double> inflows);

/// If the links resist clearly more than the well's skin and radius say.
[[nodiscard]] std::optional<Note> unmet_skin_warning(const Well& well, const Bore& bore);

/// If, so soon after a change, the pressure has not spread across the cells around the well. Its
/// links assume steady flow within them.
[[nodiscard]] std::optional<Note> coarse_cells_warning(const Problem& problem, int well,
                                                       const State& state, double elapsed);

}  // namespace fracflow::detail
