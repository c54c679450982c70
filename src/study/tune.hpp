#pragma once

/// What the theory says about L, and what trials say.

#include <fracflow/cases/tune.hpp>
#include <functional>
#include <vector>

namespace fracflow::detail {

using Spectrum = Tuning::Spectrum;
using Theory = Tuning::Theory;
using Trial = Tuning::Trial;

[[nodiscard]] Spectrum interface_spectrum(Simulation& simulation, double step_size, double L_u);

/// `resistivity` is the least 1 / K_γ.
[[nodiscard]] Theory optimal_stabilisation(double least_slope, double greatest_slope,
                                           double resistivity);

/// Restarts `simulation` for each trial, so that one basis serves all. `options` are the ones that
/// it was made with, and are set again at the end.
[[nodiscard]] Tuning tune(Simulation& simulation, const Options& options,
                          const std::vector<double>& times,
                          const std::function<void(const Trial&)>& tried = {});

}  // namespace fracflow::detail
