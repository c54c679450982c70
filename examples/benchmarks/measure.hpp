#pragma once

#include <functional>

namespace benchmark {

struct Measurement {
  double seconds = 0;
  double gigabytes = 0;
  int iterations = 0;
  int factorisations = 0;
  /// The greatest |U| and the mean λ at the end, to show that two runs solved the same problem.
  double fastest_flow = 0;
  double mean_pressure = 0;
  double mass_imbalance = 0;
  int steps = 0;
  /// What Simulation::sizes expects of the peak memory.
  double estimated_gigabytes = 0;
  /// Of multigrid: the part of `seconds` in its set-ups and solves, and the iterations of CG.
  double solver_seconds = 0;
  int inner_iterations = 0;
  /// A baseline met a cap on its iterations or its time, after `steps` steps.
  bool stalled = false;
};

/// Comes first: from then on, only a measurement's own process has more than one thread.
void keep_workers_for_measurements();

/// Runs `work` in a process of its own, so that it starts cold and its peak memory is its own.
/// Unless `work` sets the time, it is that of the whole call. Of several runs, gives the median.
Measurement measure(const std::function<Measurement()>& work, int runs = 1);

}  // namespace benchmark
