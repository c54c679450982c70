#pragma once

#include "graphs/wiring.hpp"
#include "stepping/time_stepper.hpp"

namespace fracflow::detail {

struct StepNodes {
  Wiring::Node& first;
  Wiring::Node& last;
};

/// A time step with its offline phase. With `loop` it goes on through the stepper's course;
/// without, it takes one round each time that `first` is fired.
[[nodiscard]] StepNodes wire_time_step(Wiring& wiring, Stepper& stepper, bool loop);

/// Takes each stepper through its course, all in one graph.
void run_steppers(Executor& executor, const std::vector<Stepper*>& steppers);

/// That graph for one stepper, as Graphviz DOT.
[[nodiscard]] std::string draw_time_step(Executor& executor, Stepper& stepper);

}  // namespace fracflow::detail
