#include "interface/cycle.hpp"

namespace fracflow::detail {

void Cycle::start(Task scheme) {
  scheme_ = std::move(scheme);
  waiting_ = scheme_.handle();
}

Phase Cycle::resume() {
  waiting_.resume();
  if (!scheme_.handle().done()) return phase_;
  scheme_.await_resume();
  return Phase::done;
}

bool Cycle::work_if_one_slice() const {
  if (slices_ > 1) return false;
  slice_work_(0);
  return true;
}

Vector Cycle::sum_of_slices() const {
  Vector sum = sums_[0];
  for (int k = 1; k < slices_; ++k) add(sum, 1, sums_[k]);
  return sum;
}

void Cycle::run_here(const InterfacePlan& plan, Task scheme) {
  start(std::move(scheme));
  for (Phase phase = resume(); phase != Phase::done; phase = resume()) {
    const int count = phase == Phase::gather    ? 1
                      : phase == Phase::law     ? plan.groups()
                      : phase == Phase::vectors ? slices_
                      : phase == Phase::apply   ? count_of(plan.blocks())
                                                : count_of(plan.branches());
    for (int k = 0; k < count; ++k) work(k);
    for (int k = count - 1; k >= 0 && phase == Phase::solve; --k) work_downwards(k);
  }
}

}  // namespace fracflow::detail
