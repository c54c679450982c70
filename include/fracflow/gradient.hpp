#pragma once

/// The derivatives of one number by every fracture's transmissivity, from one run and its adjoint.

#include <fracflow/simulation.hpp>
#include <functional>
#include <memory>
#include <vector>

namespace fracflow {

/// The derivatives of the host's objective by one step's results. Each list is laid out like the
/// one of its name in StepReport or Solution, or is empty, for zeros.
struct ObjectiveSlopes {
  /// By Solution::sample at a point.
  struct Sample {
    Point at{};
    Medium in = Medium::rock;
    double slope = 0;
  };

  std::vector<double> boundary_outflow{};
  std::vector<double> well_outflow{};
  std::vector<double> well_pressure{};
  std::vector<double> pressure{};
  std::vector<double> fracture_pressure{};
  std::vector<Sample> samples{};
};

/// Gets each step and a steady start, in order, but no output time within a step.
using Objective = std::function<ObjectiveSlopes(const Solution&)>;

/// Its `status` and `work` cover the adjoint too. If that fails, the last of `steps` tells why.
struct GradientResult : Result {
  /// By the logarithm of K_γ, with all else held, the exchange and the steps too: for each of
  /// Problem::fractures, and for each cell of Solution::fracture_mesh. Empty unless it converged.
  std::vector<double> by_fracture{};
  std::vector<double> by_cell{};
};

/// Steps from time 0 through `times`, and back again. A tracer and heat are left out. Throws
/// InputError.
[[nodiscard]] GradientResult transmissivity_gradient(
    std::shared_ptr<const Mesh> mesh, Problem problem, const std::vector<double>& times,
    const Objective& objective, const Options& options = {}, const Runtime& runtime = {});

}  // namespace fracflow
