#pragma once

/// What fracflow is compared with. All have its discretisation and its assembly, and take constant
/// pressure and flux boundaries, matching fracture grids, and no sources or wells.

#include <cholmod.h>

#include "case/case.hpp"
#include "measure.hpp"
#include "stepping/layout.hpp"
#include "subdomain/subdomain_matrix.hpp"

namespace benchmark {

using fracflow::detail::Case;

/// The whole system in CHOLMOD with its default ordering, one solve an iteration, and the case's
/// non-linear scheme. With Darcy's law that is one factorisation, and one solve a step.
Measurement solve_monolithic(const Case& input, int blas_threads);

/// The offline phase by MUMPS's Schur complement, on one thread. `ordering` is its ICNTL(7).
Measurement schur_by_mumps(const Case& input, int ordering);
/// The offline phase as in the paper, by a solve for each basis function, on one thread. The time
/// of the solves is scaled up from that of the first 64.
Measurement schur_by_solves(const Case& input);

/// The rock as one subdomain in the mesh's own order, assembled for the case's step size.
struct WholeRock {
  explicit WholeRock(const Case& input);

  [[nodiscard]] const fracflow::detail::Subdomain& sub() const {
    return layout->parts.subdomains[0];
  }

  std::shared_ptr<const fracflow::detail::Layout> layout;
  fracflow::detail::CellOperators cells;
  fracflow::detail::SparseLower matrix;
};

/// CHOLMOD as its manual has it, without the OpenMP threads that slow it down on few cores.
class Cholmod {
 public:
  Cholmod(int size, int blas_threads);
  Cholmod(const Cholmod&) = delete;
  Cholmod& operator=(const Cholmod&) = delete;
  ~Cholmod();

  /// Of the lower triangle; entries at one place add up.
  void add(int row, int column, double value);
  /// Of what has been added. Then keeps only the first `kept` entries, for the next matrix.
  void factorise(std::size_t kept);
  [[nodiscard]] std::size_t entries() const { return values_.size(); }
  /// In place, for any number of columns.
  void solve(std::vector<double>& x);

 private:
  int size_;
  std::vector<int> rows_;
  std::vector<int> columns_;
  std::vector<double> values_;
  cholmod_common common_{};
  cholmod_factor* factor_ = nullptr;
  std::array<cholmod_dense*, 3> workspace_{};
};

void set_blas_threads(int threads);

}  // namespace benchmark
