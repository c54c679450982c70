#pragma once

#include <memory>
#include <span>
#include <vector>

#include "linalg/factor.hpp"
#include "linalg/vector.hpp"

namespace fracflow::detail {

/// The lower triangle of a symmetric matrix, in compressed columns with sorted rows.
struct SparseLower {
  std::vector<int> starts;
  std::vector<int> rows;
  Vector values;

  [[nodiscard]] int size() const { return count_of(starts) - 1; }
  /// The first `size` rows and columns.
  [[nodiscard]] SparseLower leading(int size) const;
};

/// One CHOLMOD factorisation, in the matrix's own order, that yields both the factor of the leading
/// block and the Schur complement on the trailing one.
class SparseCholesky {
 public:
  /// Analyses the pattern.
  SparseCholesky(SparseLower matrix, int leading);
  ~SparseCholesky();

  /// False if the leading block is not positive definite.
  [[nodiscard]] bool factorise();
  [[nodiscard]] Factor leading_factor() const;
  /// As a square with the unknowns in reverse order, in its upper triangle.
  [[nodiscard]] Buffer reversed_schur_complement() const;

  /// The entries that `leading_factor` would have, for a matrix of `size` that is a sum of dense
  /// cliques. Their unknowns from `size` on are left out.
  [[nodiscard]] static double leading_entries(std::span<const int> cliques, int clique_size,
                                              int size, int leading);

 private:
  [[nodiscard]] std::vector<Factor::Supernode> supernodes() const;

  struct Cholmod;
  std::unique_ptr<Cholmod> cholmod_;
  SparseLower matrix_;
  int leading_;
  /// Added to the trailing diagonal, since the Schur complement may be singular.
  Vector shift_;
};

}  // namespace fracflow::detail
