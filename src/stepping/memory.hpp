#pragma once

#include <fracflow/mesh.hpp>

namespace fracflow::detail {

/// The peak of a run with one step size, in bytes: a fit to measurements, good to about a third.
[[nodiscard]] double estimated_memory(Shape shape, double cells);
/// The machine's, or the limit of the process's control group if that is lower.
[[nodiscard]] double available_memory();
/// Throws InputError if the estimate exceeds what is available.
void check_memory(Shape shape, double cells);

}  // namespace fracflow::detail
