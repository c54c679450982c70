#pragma once

#include <cstdint>
#include <vector>

#include "linalg/lower_matrix.hpp"
#include "linalg/vector.hpp"

namespace fracflow::detail {

/// A dense Factor for a preconditioner, whose sweeps are bound by memory: below the diagonal each
/// entry has 16 bits, and 8 of them are digits. The diagonal makes up for the rounding, so that
/// each column keeps its sum. A constant then keeps its energy exactly, whatever the contrasts, and
/// any other pressure to about a percent. Entries that dwarf their row, as at a sliver, are kept
/// whole. The arithmetic is in full precision.
class RoundedFactor {
 public:
  RoundedFactor() = default;
  /// `rest` is the Schur complement that the columns have left.
  RoundedFactor(const LowerMatrix& dense, const LowerMatrix& rest);

  /// As for a Factor. x must have `padding` more entries, which must be finite.
  static constexpr int padding = 8;
  void forward(double* x) const;
  void backward(double* x) const;

  [[nodiscard]] static std::size_t bytes_for(int rows, int columns);
  [[nodiscard]] std::size_t bytes() const {
    return bytes_for(rows_, columns_) + remainders_.size() * sizeof(SparseEntry);
  }
  void write(RecordWriter& record) const;
  [[nodiscard]] static RoundedFactor read(RecordReader& record, int rows, int columns);

 private:
  int rows_ = 0;
  int columns_ = 0;
  Vector inverse_diagonal_;
  /// Strips of 8 columns, from their diagonal down, in tiles of 4 rows. A word holds one row of two
  /// columns.
  std::vector<std::uint32_t> words_;
  /// What rounding took from the entries that are kept whole, by column.
  std::vector<SparseEntry> remainders_;
};

}  // namespace fracflow::detail
