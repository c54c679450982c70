#pragma once

/// Starts benchmark_amg, the program in amg/, on this machine alone.

#include "large_case.hpp"
#include "measure.hpp"

namespace benchmark {

/// Why it cannot run here, or nothing if it can.
[[nodiscard]] const std::string& multigrid_obstacle();

/// `options` are as in amg/main.cpp.
[[nodiscard]] Measurement multigrid_on(const LargeCase& large, int ranks,
                                       const std::vector<std::string>& options);

}  // namespace benchmark
