#pragma once

/// Refusing what does not fit. Until a problem is laid out there is only a guess from its size,
/// which stops what is far too large at once; then its plan decides: see footprint.hpp.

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

/// How many more bytes this process may take.
[[nodiscard]] double available_memory();

/// Throws InputError if a mesher that takes `meshing` bytes does not fit, or a run clearly won't.
void check_memory(const ProblemSize& size, double meshing = 0);

/// Throws InputError unless the process may take `bytes` more, on the threads of the present arena.
/// Then has the BLAS take its own memory, which it could not do without later.
void claim_memory(const ProblemSize& size, double bytes);

}  // namespace fracflow::detail
