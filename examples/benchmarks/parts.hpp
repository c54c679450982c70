#pragma once

/// Each part measures something, and prints it. docs/performance.md explains them.

#include <string>

namespace benchmark {

/// A, B, C, D or map.
void compare(const std::string& name);
void compare_offline(const std::string& name);
void compare_sizes();
void compare_sweep();
void compare_steps();

void compare_files();
/// docs/studies.md explains these.
void compare_fit();
void compare_sensitivity(const std::string& name);
/// On C, D or E.
void compare_transport(const std::string& name);

/// E, F or G, as a steady Darcy run or in its Forchheimer steps.
void compare_with_multigrid(const std::string& name, bool steady);
void compare_sizes_in_3d();

}  // namespace benchmark
