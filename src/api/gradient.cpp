#include <fracflow/error.hpp>
#include <fracflow/gradient.hpp>

#include "graphs/adjoint.hpp"

namespace fracflow {

GradientResult transmissivity_gradient(std::shared_ptr<const Mesh> mesh, Problem problem,
                                       const std::vector<double>& times, const Objective& objective,
                                       const Options& options, const Runtime& runtime) {
  if (options.time.steady_flow)
    throw InputError(
        "a gradient is of the flow alone; in place of steady_flow, give the time steady");
  if (!objective) throw InputError("the objective is empty; give a function");
  problem.tracer.reset();
  problem.heat.reset();
  for (Boundary& boundary : problem.boundaries)
    boundary.concentration = boundary.temperature = std::nullopt;
  for (Well& well : problem.wells) well.concentration = well.temperature = std::nullopt;
  Simulation simulation(std::move(mesh), std::move(problem), options, runtime);
  return detail::run_with_adjoint(detail::Solver::of(simulation), times, objective);
}

}  // namespace fracflow
