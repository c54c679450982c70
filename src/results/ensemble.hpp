#pragma once

/// The statistics of a sweep over a seed.

#include <fracflow/cases/sweep.hpp>
#include <optional>

namespace fracflow::detail {

[[nodiscard]] bool is_seed(std::string_view key);

/// Of some values, at least one. It has no names.
[[nodiscard]] Spread spread_of(std::vector<double> values);
/// None unless a seed is varied.
[[nodiscard]] std::vector<Spread> spreads_of(const SweepResult& sweep);
/// If more members are needed.
[[nodiscard]] std::optional<Note> shortfall_warning(const std::vector<Spread>& spreads);

/// ensemble.csv
[[nodiscard]] std::string ensemble_text(const SweepResult& sweep);

}  // namespace fracflow::detail
