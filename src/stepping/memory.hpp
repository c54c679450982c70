#pragma once

#include <fracflow/mesh.hpp>

namespace fracflow::detail {

struct Domain;

/// The peak of a run with one step size, in bytes: a fit to measurements, good to about a third.
[[nodiscard]] double estimated_memory(Shape shape, double cells);
/// The same where only `conducting` of the cells conduct, and `lone_faces` of the fractures lie
/// beside none of those.
[[nodiscard]] double estimated_memory(Shape shape, double cells, double conducting,
                                      double lone_faces);
[[nodiscard]] double estimated_memory(const Domain& domain);
/// The machine's, or the limit of the process's control group if that is lower.
[[nodiscard]] double available_memory();
/// Throws InputError if the estimate exceeds what is available.
void check_memory(Shape shape, double cells);
void check_memory(Shape shape, double cells, double conducting, double lone_faces);

}  // namespace fracflow::detail
