#pragma once

#include "graphs/wiring.hpp"
#include "stepping/batch.hpp"

namespace fracflow::detail {

struct StepNodes {
  Wiring::Node& first;
  Wiring::Node& last;
};

/// A batch's time step with its offline phase. With `loop` it goes on through the batch's course;
/// without, it takes one step each time that the wiring is rewound and `first` is fired.
[[nodiscard]] StepNodes wire_time_step(Wiring& wiring, Batch& batch, bool loop);

/// Takes each batch through its course, all in one graph.
void run_batches(Host& host, const std::vector<Batch*>& batches);

/// That graph for one batch, as Graphviz DOT.
[[nodiscard]] std::string draw_time_step(Host& host, Batch& batch);

}  // namespace fracflow::detail
