#pragma once

/// The direct solvers that fracflow is compared with.

#include "monolithic.hpp"

namespace benchmark {

/// The whole system in CHOLMOD with its default ordering. With Darcy's law that is one
/// factorisation, and one solve a step.
Measurement solve_by_cholmod(const CaseInput& input, int blas_threads);

/// The offline phase by MUMPS's Schur complement, on one thread. `ordering` is its ICNTL(7).
Measurement schur_by_mumps(const CaseInput& input, int ordering);
/// The offline phase as in the paper, by a solve for each basis function, on one thread. The time
/// of the solves is scaled up from that of the first 64.
Measurement schur_by_solves(const CaseInput& input);

}  // namespace benchmark
