#pragma once

#include <functional>

#include "interface/plan.hpp"
#include "interface/task.hpp"

namespace fracflow::detail {

/// What a scheme can ask of the graph.
enum class Phase {
  gather,  ///< the rock's load, once a step
  law,     ///< for each group of elements
  apply,   ///< for each block
  factor,  ///< for each branch, upwards
  solve,   ///< for each branch, upwards and then downwards
  done
};

/// Joins a scheme, written as a loop, to the nodes that do its work. The scheme awaits a phase;
/// the graph runs that phase's nodes, which call `work`, and then resumes the scheme.
class Cycle {
 public:
  using Work = std::function<void(int index)>;

  struct Request : std::suspend_always {
    Cycle* cycle;
    void await_suspend(std::coroutine_handle<> scheme) const { cycle->waiting_ = scheme; }
  };

  /// The works must outlive the wait. `downwards` is for Phase::solve.
  [[nodiscard]] Request request(Phase phase, const Work& work, const Work* downwards = nullptr) {
    phase_ = phase;
    work_ = &work;
    downwards_ = downwards;
    return {{}, this};
  }

  void start(Task scheme);
  /// Runs the scheme up to its next request.
  Phase resume();
  void work(int index) const { (*work_)(index); }
  void work_downwards(int branch) const { (*downwards_)(branch); }

  /// Runs a scheme to its end on this thread, for studies of the operators.
  void run_here(const InterfacePlan& plan, Task scheme);

 private:
  Task scheme_;
  std::coroutine_handle<> waiting_;
  Phase phase_ = Phase::done;
  const Work* work_ = nullptr;
  const Work* downwards_ = nullptr;
};

}  // namespace fracflow::detail
