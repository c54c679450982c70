#pragma once

#include <string>

namespace benchmark {

/// `part` is "transport", or that with "-C", "-D" or "-E" for one workload.
void compare_transport(const std::string& part, bool small);

}  // namespace benchmark
