#pragma once

#include <algorithm>
#include <cstddef>
#include <span>

#include "linalg/buffer.hpp"

namespace fracflow::detail {

class RecordReader;
class RecordWriter;

struct SparseEntry {
  int row;
  int column;
  double value;
};

/// The lower part of a dense symmetric matrix, or of its first columns. It is stored as
/// column-major panels that each start at the diagonal: half the memory of a square, and still fit
/// for BLAS.
class LowerMatrix {
 public:
  /// Fixed, so that the order of sums does not depend on the number of threads.
  static constexpr int panel_width = 192;

  LowerMatrix() = default;
  /// Of zeros.
  LowerMatrix(int rows, int columns);

  [[nodiscard]] int rows() const { return rows_; }
  [[nodiscard]] int columns() const { return columns_; }
  [[nodiscard]] int panels() const { return (columns_ + panel_width - 1) / panel_width; }
  [[nodiscard]] int width(int panel) const {
    return std::min(panel_width, columns_ - panel * panel_width);
  }
  /// The distance from column j to the next one of its panel.
  [[nodiscard]] int stride(int j) const { return rows_ - j / panel_width * panel_width; }
  /// Entry i of the result is (i, j), for i ≥ j.
  [[nodiscard]] double* column(int j) { return values_.data() + offset(j); }
  [[nodiscard]] const double* column(int j) const { return values_.data() + offset(j); }
  [[nodiscard]] std::size_t bytes() const { return values_.size() * sizeof(double); }

  /// y = A x, for a square matrix.
  void multiply(std::span<const double> x, std::span<double> y) const;

  void write(RecordWriter& record) const;
  [[nodiscard]] static LowerMatrix read(RecordReader& record, int size);

 private:
  [[nodiscard]] std::ptrdiff_t offset(int j) const {
    const std::ptrdiff_t first = j / panel_width * panel_width;
    return first * rows_ - first * (first - panel_width) / 2 + (j - first) * (rows_ - first) -
           first;
  }

  int rows_ = 0;
  int columns_ = 0;
  Buffer values_;
};

/// Factors `pivots`, the first columns of a symmetric matrix, in place, and turns `rest`, its
/// trailing block, into the Schur complement. False if the pivots are not positive definite.
[[nodiscard]] bool eliminate(LowerMatrix& pivots, LowerMatrix& rest);

}  // namespace fracflow::detail
