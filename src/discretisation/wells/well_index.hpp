#pragma once

#include "discretisation/wells/bore.hpp"
#include "discretisation/wells/screen.hpp"

namespace fracflow::detail {

struct ScreenLinks {
  std::vector<BoreLink> links;
  /// By how much the links resist more than they should, as a skin.
  double excess = 0;
};

/// A link for each cell that the screen's wall passes through. Its resistance is the exact pressure
/// on the wall less the one that the cell takes in a trial solve, for each unit of its flow. Where
/// that would be negative, or small under a non-linear law, the links move out to a wider ring of
/// cells. `skin` is at most 0.
[[nodiscard]] ScreenLinks link_screen(const Ground& ground, const ConductingCells& conducting,
                                      const Screen& screen, double skin, bool has_law);

}  // namespace fracflow::detail
