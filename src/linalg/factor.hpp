#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "linalg/buffer.hpp"

namespace fracflow::detail {

class LowerMatrix;
class RecordReader;
class RecordWriter;

/// Right-hand sides come one at a time, or this many interleaved.
inline constexpr int batch_lanes = 8;

/// The first columns [L₁₁; L₂₁] of a Cholesky factor, laid out for sweeps: strips of a few columns,
/// row after row, so that a sweep streams through memory once and calls nothing.
class Factor {
 public:
  /// Consecutive columns with the same rows, column-major. The rows start with the columns' own.
  struct Supernode {
    int columns;
    std::span<const int> rows;
    const double* values;
    int stride;
  };
  struct Strip {
    int first;
    int width;
    int rows;
  };

  Factor() = default;
  explicit Factor(std::span<const Supernode> supernodes);
  explicit Factor(const LowerMatrix& dense);

  /// (x₁, x₂) ← (L₁₁⁻¹x₁, x₂ − L₂₁L₁₁⁻¹x₁)
  void forward(double* x, int lanes = 1) const;
  /// x₁ ← L₁₁⁻ᵀ(x₁ − L₂₁ᵀx₂)
  void backward(double* x, int lanes = 1) const;
  /// `forward` on batch_lanes that are 0 except in the rows `reached`, to which it adds.
  void forward_sparse(double* x, std::span<char> reached) const;

  [[nodiscard]] std::size_t bytes() const;
  void write(RecordWriter& record) const;
  /// `size` is the length of x.
  [[nodiscard]] static Factor read(RecordReader& record, int size);

 private:
  std::vector<Strip> strips_;
  std::vector<int> rows_;
  /// For each strip: its triangle, with the diagonal inverted, and then its rows.
  Buffer values_;
};

}  // namespace fracflow::detail
