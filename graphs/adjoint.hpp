#pragma once

#include <fracflow/gradient.hpp>

#include "graphs/solver.hpp"

namespace fracflow::detail {

/// Runs the graph of the time steps twice, on the same bases: forwards, and for the adjoint back.
[[nodiscard]] GradientResult run_with_adjoint(Solver& solver, const std::vector<double>& times,
                                              const Objective& objective);

}  // namespace fracflow::detail
