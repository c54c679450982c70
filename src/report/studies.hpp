#pragma once

/// The reports of studies, which studies.js draws.

#include <fracflow/cases/fit.hpp>
#include <fracflow/cases/sensitivity.hpp>
#include <fracflow/cases/upscale.hpp>

#include "results/series.hpp"

namespace fracflow::detail {

/// `input` and `series` are those of the best trial.
[[nodiscard]] std::string fit_report(const CaseInput& input, const Series& series,
                                     const FitResult& fit,
                                     const std::vector<double>& rmse_by_iteration);
[[nodiscard]] std::string upscale_report(const CaseInput& input, const UpscaleResult& block);
/// `grid` has the fractures' cells.
[[nodiscard]] std::string sensitivity_report(const CaseInput& input, const Quantity& quantity,
                                             const SensitivityResult& result, const Mesh& grid);

}  // namespace fracflow::detail
