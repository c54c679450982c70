#pragma once

#include <functional>

#include "stepping/executor.hpp"

namespace fracflow::detail {

/// Runs `count` nodes side by side, each again and again until its `work` returns false. The work
/// may run graphs of its own, in the caller's arena, and a lane that has ended then helps with
/// them.
void run_lanes(Executor& executor, int count, const std::function<bool(int lane)>& work);

}  // namespace fracflow::detail
