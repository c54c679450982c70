#pragma once

#include <memory>
#include <vector>

#include "linalg/vector.hpp"

namespace fracflow::detail {

/// UMFPACK's factorisation of an unsymmetric matrix. The analysis of the pattern is made once.
class SparseLu {
 public:
  SparseLu();
  ~SparseLu();

  /// Entries of the next matrix; those at one place add up.
  void add(int row, int column, double value);
  /// The entries must be at the same places each time. False if the matrix is singular.
  [[nodiscard]] bool factorise(int size);
  void solve(Vector& x) const;

 private:
  struct Umfpack;
  std::unique_ptr<Umfpack> umfpack_;
};

}  // namespace fracflow::detail
