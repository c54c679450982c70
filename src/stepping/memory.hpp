#pragma once

#include <fracflow/mesh.hpp>

namespace fracflow::detail {

struct Domain;

struct ProblemSize {
  Shape shape;
  double cells;
  double conducting = cells;
  /// The fractures' faces that lie beside no conducting cell, and the others.
  double lone_faces = 0;
  double exchanging_faces = 0;
};

/// Its faces must be classified.
[[nodiscard]] ProblemSize size_of(const Domain& domain);

/// The peak of a run with one step size, in bytes: a fit to measurements on compact domains, where
/// it is good to about a third. It is no bound: a thin slab with one large flat fracture needs at
/// least four times as much.
[[nodiscard]] double estimated_memory(const ProblemSize& size);
/// The machine's, or the limit of the process's control group if that is lower.
[[nodiscard]] double available_memory();
/// Throws InputError if the estimate exceeds what is available.
void check_memory(const ProblemSize& size);

}  // namespace fracflow::detail
