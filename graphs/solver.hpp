#pragma once

#include <fracflow/simulation.hpp>
#include <optional>

#include "stepping/executor.hpp"
#include "stepping/time_stepper.hpp"

namespace fracflow::detail {

/// Runs the graphs of one problem, and keeps what lasts between runs. A Simulation is its public
/// face.
class Solver {
 public:
  Solver(std::shared_ptr<const Mesh> mesh, Problem problem, const Options& options,
         const Runtime& runtime);

  [[nodiscard]] static Solver& of(Simulation& simulation) { return *simulation.solver_; }

  [[nodiscard]] Executor& executor() { return executor_; }
  [[nodiscard]] DiscreteProblem& discrete() { return *discrete_; }
  [[nodiscard]] Bases& bases() { return *bases_; }

  Result run(const std::vector<double>& times, const TimeStepper::Observer& observer);
  /// Throws what a run would at its start, without solving anything.
  void check(const std::vector<double>& times);
  [[nodiscard]] Result result_of(const TimeStepper& stepper) const;
  void set_options(const Options& options);

  /// Throws InputError if a run through these times, or with one step size, would not fit in
  /// memory. Once a run has been admitted, its memory is in use, and this does nothing.
  void admit(const std::vector<double>& times = {});
  /// In bytes: of the run that was admitted, or else of one with one step size.
  [[nodiscard]] double peak_memory();

  /// The one for a step size, which may not be built yet. Throws InputError.
  [[nodiscard]] std::shared_ptr<Condensation> condensation(double step_size);
  /// The same for the stages of a given step, which may be shorter than it.
  [[nodiscard]] std::shared_ptr<Condensation> condensation_of_step(double step_size);
  /// Builds the bases if they are missing, and runs `study` on the operators of that step size.
  void study(double step_size, const std::function<Task(LinearSystem&)>& study);

 private:
  [[nodiscard]] std::shared_ptr<Condensation> condensation(double step_size, double share);

  Executor executor_;
  std::optional<DiscreteProblem> discrete_;
  std::optional<Bases> bases_;
  std::optional<double> admitted_peak_;
};

}  // namespace fracflow::detail
