#include "graphs/adjoint.hpp"

#include "graphs/time_step.hpp"
#include "stepping/adjoint_stepper.hpp"

namespace fracflow::detail {

GradientResult run_with_adjoint(Solver& solver, const std::vector<double>& times,
                                const Objective& objective) {
  Tape tape;
  GradientResult result;
  {
    TimeStepper forwards({&solver.discrete()}, solver.bases());
    forwards.set_course(times, [&](const Solution& step) {
      if (!step.report().interpolated) tape.add_load(step, objective(step));
    });
    forwards.record_on(tape);
    forwards.keep_bases();
    solver.admit(times);
    run_steppers(solver.executor(), {&forwards});
    static_cast<Result&>(result) = solver.result_of(forwards);
  }
  if (!result.converged()) return result;
  AdjointStepper backwards(solver.discrete(), solver.bases(), tape);
  run_steppers(solver.executor(), {&backwards});
  backwards.finish(result);
  result.work = solver.executor().work();
  return result;
}

}  // namespace fracflow::detail
