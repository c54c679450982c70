#pragma once

/// What the baselines share: fracflow's discretisation, assembly and non-linear scheme. They take
/// equal steps, constant pressure and flux boundaries, matching fracture grids, and no sources or
/// wells.

#include "case/case.hpp"
#include "linear_solver.hpp"
#include "measure.hpp"
#include "stepping/layout.hpp"
#include "subdomain/subdomain_matrix.hpp"

namespace benchmark {

using fracflow::detail::CaseInput;

/// The whole system in one matrix, which is set anew whenever the slopes are, and one solve an
/// iteration.
Measurement solve_monolithic(const CaseInput& input, LinearSolver& solver);

/// The rock as one subdomain in the mesh's own order, assembled for the case's step size.
struct WholeRock {
  explicit WholeRock(const CaseInput& input);

  [[nodiscard]] const fracflow::detail::Subdomain& sub() const {
    return layout->parts.subdomains[0];
  }

  std::shared_ptr<const fracflow::detail::Layout> layout;
  fracflow::detail::CellOperators cells;
  fracflow::detail::SparseLower matrix;
};

}  // namespace benchmark
