#include <fmt/format.h>

#include <fracflow/gradient.hpp>

#include "parts.hpp"
#include "runs.hpp"

namespace benchmark {

using namespace fracflow;

void compare_sensitivity(const std::string& name) {
  const CaseInput input = workload(name);
  fmt::print("The last boundary's outflow on {}, by each of {} fractures, on 2 threads\n", name,
             input.problem.fractures.size());
  const Objective outflow = [&](const Solution& step) {
    ObjectiveSlopes slopes{std::vector<double>(input.problem.boundaries.size())};
    slopes.boundary_outflow.back() = step.step() == std::ssize(input.times) ? 1 : 0;
    return slopes;
  };
  const Measurement plain = fracflow_on(input, 2, 1);
  const Measurement both = measure([&] {
    return summary_of(transmissivity_gradient(input.mesh, input.problem, input.times, outflow,
                                              input.options, {.threads = 2}));
  });
  require_same(both, plain, 1e-12);
  show("the run", plain);
  show("with its adjoint", both);
  fmt::print("  {:.2f} times the run's time\n", both.seconds / plain.seconds);
}

}  // namespace benchmark
