#pragma once

/// The reports of studies, which studies.js draws.

#include <fracflow/cases/fit.hpp>

#include "results/series.hpp"

namespace fracflow::detail {

/// `input` and `series` are those of the best trial.
[[nodiscard]] std::string fit_report(const CaseInput& input, const Series& series,
                                     const FitResult& fit,
                                     const std::vector<double>& rmse_by_iteration);

}  // namespace fracflow::detail
