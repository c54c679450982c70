#include <fmt/format.h>

#include <cmath>
#include <fracflow/cases/tune.hpp>

#include "study/prepare.hpp"
#include "study/tune.hpp"

namespace fracflow {
namespace {

std::string iterations_of(const Tuning::Trial& trial) {
  return trial.converged ? fmt::format("{} iterations", trial.iterations) : "did not converge";
}

[[noreturn]] void refuse_tuning(const detail::CaseInput& input, const std::string& reason) {
  throw detail::placed_in(input.file,
                          InputError(reason + ", so there is nothing to tune; just run it"));
}

}  // namespace

Tuning tune(const MeshedCase& input, const Context& context) {
  // Only the flow is tuned.
  detail::CaseInput read = detail::CaseInput::of(input);
  read.problem.tracer.reset();
  read.problem.heat.reset();
  if (read.options.time.steady_flow) {
    read.options.time = {};
    read.times = {steady};
  }
  if (read.problem.fractures.empty()) refuse_tuning(read, "the case has no fracture");
  detail::Journal journal(context);
  Simulation simulation = checked_simulation(read, journal.runtime(), journal);
  if (const Sizes sizes = simulation.sizes(); sizes.rock_cells == 0 || sizes.fracture_cells == 0)
    refuse_tuning(read, "no fracture of the case touches rock that conducts");
  Tuning found =
      detail::tune(simulation, read.options, read.times, [&](const Tuning::Trial& trial) {
        journal.show(
            {Progress::Stage::trial, fmt::format("tried L_u {:.3g}, L_p {:.3g}: {}", trial.L_u,
                                                 trial.L_p, iterations_of(trial))});
      });
  // A trial that was stopped looks like one that did not converge.
  if (journal.stop_requested()) return {.status = Status::cancelled};
  return found;
}

std::string to_string(const Tuning& tuning) {
  const auto& [least_slope, greatest_slope, L_u, rate] = tuning.theory;
  const Tuning::Spectrum& spectrum = tuning.spectrum;
  return fmt::format("slope of the law     {:.4g} to {:.4g}, over the speeds met\n", least_slope,
                     greatest_slope) +
         fmt::format("eigenvalues of S     {:.4g} to {:.4g}\n", spectrum.smallest,
                     spectrum.largest) +
         fmt::format("condition number     {:.4g}, of the interface system\n",
                     spectrum.condition_number) +
         fmt::format("theory's optimal L   L_u = {:.4g}, predicted rate {:.3g}\n\n", L_u,
                     std::sqrt(rate)) +
         fmt::format("Over the first {} step(s), at the tolerance {}:\n", tuning.steps,
                     tuning.tolerance) +
         fmt::format("MoLDD, automatic     {} iterations\n", tuning.automatic_iterations) +
         fmt::format("MoLDD, theory        L_u = {:.4g}: {}\n", L_u,
                     iterations_of(tuning.theory_moldd)) +
         fmt::format("MoLDD, best found    L_u = {:.4g}: {}\n", tuning.best_moldd.L_u,
                     iterations_of(tuning.best_moldd)) +
         fmt::format("ItLDD, best found    L_u = {:.4g}, L_p = {:.4g}: {}\n", tuning.best_itldd.L_u,
                     tuning.best_itldd.L_p, iterations_of(tuning.best_itldd));
}

}  // namespace fracflow
