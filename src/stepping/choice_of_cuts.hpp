#pragma once

#include <fracflow/options.hpp>
#include <fracflow/problem.hpp>
#include <span>

namespace fracflow::detail {

/// What Options::cuts comes to, for a run from 0 through `times`; never Cuts::automatic. Without
/// times it reckons with 16 equal steps.
[[nodiscard]] Cuts cuts_for(const Mesh& mesh, const Problem& problem, const Options& options,
                            std::span<const double> times = {});

}  // namespace fracflow::detail
