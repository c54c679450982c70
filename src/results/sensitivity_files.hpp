#pragma once

#include <array>
#include <fracflow/cases/sensitivity.hpp>

namespace fracflow::detail {

inline constexpr std::array sensitivity_files{"sensitivity.csv", "sensitivity.json"};

/// The fractures' positions, those that matter most first.
[[nodiscard]] std::vector<int> ranking_of(const SensitivityResult& result);
[[nodiscard]] std::string sensitivity_table(const SensitivityResult& result);
[[nodiscard]] std::string sensitivity_text(const SensitivityResult& result);

}  // namespace fracflow::detail
