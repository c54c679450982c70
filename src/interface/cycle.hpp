#pragma once

#include <functional>

#include "interface/plan.hpp"
#include "interface/slice.hpp"
#include "interface/task.hpp"

namespace fracflow::detail {

/// What a scheme can ask of the graph.
enum class Phase {
  gather,   ///< the rock's load, once a step
  law,      ///< for each group of elements
  vectors,  ///< for each slice
  apply,    ///< for each block
  factor,   ///< for each branch, upwards
  solve,    ///< for each branch, upwards and then downwards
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

  struct SlicesRequest : Request {
    [[nodiscard]] bool await_ready() const { return cycle->work_if_one_slice(); }
    Vector await_resume() const { return cycle->sum_of_slices(); }
  };

  explicit Cycle(int slices = 1) : slices_(slices), sums_(slices) {}
  Cycle(const Cycle&) = delete;
  Cycle& operator=(const Cycle&) = delete;

  /// The works must outlive the wait. `downwards` is for Phase::solve.
  [[nodiscard]] Request request(Phase phase, const Work& work, const Work* downwards = nullptr) {
    phase_ = phase;
    work_ = &work;
    downwards_ = downwards;
    return {{}, this};
  }
  /// Has `work(slice)` done for every slice. If that gives a Vector, awaiting this gives their sum.
  template <class SliceWork>
  [[nodiscard]] SlicesRequest in_slices(const SliceWork& work) {
    slice_work_ = [this, work](int k) {
      if constexpr (std::is_void_v<decltype(work(Slice()))>) {
        work(Slice{k, slices_});
        sums_[k].clear();
      } else {
        sums_[k] = work(Slice{k, slices_});
      }
    };
    return {request(Phase::vectors, slice_work_)};
  }

  void start(Task scheme);
  /// Runs the scheme up to its next request.
  Phase resume();
  void work(int index) const { (*work_)(index); }
  void work_downwards(int branch) const { (*downwards_)(branch); }

  /// Runs a scheme to its end on this thread, for studies of the operators.
  void run_here(const InterfacePlan& plan, Task scheme);

 private:
  /// A single slice is not worth a message.
  [[nodiscard]] bool work_if_one_slice() const;
  [[nodiscard]] Vector sum_of_slices() const;

  int slices_;
  std::vector<Vector> sums_;
  Work slice_work_;
  Task scheme_;
  std::coroutine_handle<> waiting_;
  Phase phase_ = Phase::done;
  const Work* work_ = nullptr;
  const Work* downwards_ = nullptr;
};

}  // namespace fracflow::detail
