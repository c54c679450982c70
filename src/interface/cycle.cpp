#include "interface/cycle.hpp"

namespace fracflow::detail {

void Cycle::start(Task scheme) {
  scheme_ = std::move(scheme);
  waiting_ = scheme_.handle();
}

Phase Cycle::resume() {
  phase_ = Phase::done;
  waiting_.resume();
  if (phase_ == Phase::done) scheme_.await_resume();
  return phase_;
}

void Cycle::run_here(const InterfacePlan& plan, Task scheme) {
  start(std::move(scheme));
  for (Phase phase = resume(); phase != Phase::done; phase = resume()) {
    const int count = phase == Phase::gather  ? 1
                      : phase == Phase::law   ? plan.groups()
                      : phase == Phase::apply ? count_of(plan.blocks())
                                              : count_of(plan.branches());
    for (int k = 0; k < count; ++k) work(k);
    for (int k = count - 1; k >= 0 && phase == Phase::solve; --k) work_downwards(k);
  }
}

}  // namespace fracflow::detail
