#pragma once

#include <array>
#include <fracflow/cases/fit.hpp>

#include "case/source.hpp"

namespace fracflow::detail {

inline constexpr std::array fit_files{"fit.json", "fitted.toml", "residuals.csv"};

[[nodiscard]] std::string fit_text(const FitResult& fit, std::string_view status);
[[nodiscard]] std::string residuals_text(const CaseInput& input, const FitResult& fit);
/// The case, as a file in another folder must have it to name the same files.
[[nodiscard]] std::string moved_case_text(const CaseSource& source,
                                          const std::filesystem::path& folder);

}  // namespace fracflow::detail
