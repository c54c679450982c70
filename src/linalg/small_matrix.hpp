#pragma once

#include <array>

namespace fracflow::detail {

/// The matrix of one cell, in the upper left corner.
template <int Capacity>
using SmallMatrix = std::array<std::array<double, Capacity>, Capacity>;

/// Gauss-Jordan elimination in place. It does not pivot: the matrices are definite.
template <class Matrix>
void invert(Matrix& a, int size) {
  for (int k = 0; k < size; ++k) {
    const double reciprocal = 1 / a[k][k];
    a[k][k] = 1;
    for (int j = 0; j < size; ++j) a[k][j] *= reciprocal;
    for (int i = 0; i < size; ++i) {
      if (i == k) continue;
      const double factor = a[i][k];
      a[i][k] = 0;
      for (int j = 0; j < size; ++j) a[i][j] -= factor * a[k][j];
    }
  }
}

}  // namespace fracflow::detail
