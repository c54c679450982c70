/// Bᵀ A⁻¹ B = XᵀX with X = L⁻¹B. A column of X is 0 but on the way from its own rows to the top of
/// the elimination tree, so X is made and multiplied a few columns at a time, on those rows alone.

#include "linalg/sparse_schur.hpp"

#include <algorithm>
#include <utility>

#include "linalg/vectorised.hpp"

namespace fracflow::detail {
namespace {

using Tile = std::array<std::array<double, batch_lanes>, batch_lanes>;

/// The rows that are not 0 in batch_lanes columns of X.
struct Panel {
  std::vector<int> rows;
  Vector values;
};

/// Row k is column k of `earlier` times each column of x, which is 0 outside the rows `reached`.
FRACFLOW_VECTORISED Tile products_of(const Panel& earlier, const double* x, const char* reached,
                                     std::span<int> shared) {
  int count = 0;
  for (int r = 0; r < count_of(earlier.rows); ++r) {
    shared[count] = r;
    count += reached[earlier.rows[r]];
  }
  Tile tile;
  // Half a tile at a time stays in the registers.
  for (int first = 0; first < batch_lanes; first += 4) {
    Quad sums[4][2]{};
    for (const int r : shared.first(count)) {
      const auto* own = reinterpret_cast<const Quad*>(x + earlier.rows[r] * batch_lanes);
      const double* other = &earlier.values[r * batch_lanes + first];
      for (int k = 0; k < 4; ++k) {
        sums[k][0] += other[k] * own[0];
        sums[k][1] += other[k] * own[1];
      }
    }
    for (int k = 0; k < 4; ++k) {
      for (int j = 0; j < batch_lanes; ++j) tile[first + k][j] = sums[k][j / 4][j % 4];
    }
  }
  return tile;
}

void subtract_tile(const Tile& tile, int first_row, int first_column, FrontMatrix& matrix) {
  const int end = std::min(first_row + batch_lanes, matrix.size());
  for (int j = first_column; j < std::min(first_column + batch_lanes, end); ++j) {
    const int begin = std::max(first_row, j);
    double* column = &matrix.at(begin, j);
    for (int i = begin; i < end; ++i) *column++ -= tile[j - first_column][i - first_row];
  }
}

}  // namespace

void subtract_condensed(const Factor& factor, int size, std::span<const SparseEntry> b,
                        FrontMatrix& matrix) {
  std::vector<Panel> panels((matrix.size() + batch_lanes - 1) / batch_lanes);
  std::vector<std::vector<SparseEntry>> entries(panels.size());
  for (const SparseEntry& entry : b) entries[entry.column / batch_lanes].push_back(entry);
  Vector x(static_cast<std::size_t>(size) * batch_lanes);
  std::vector<char> reached(size);
  std::vector<int> scratch(size + 1);
  for (int p = 0; p < count_of(panels); ++p) {
    for (const auto [row, column, value] : entries[p]) {
      x[row * batch_lanes + column % batch_lanes] += value;
      reached[row] = 1;
    }
    factor.forward_sparse(x.data(), reached);
    Panel& own = panels[p];
    int count = 0;
    for (int row = 0; row < size; ++row) {
      scratch[count] = row;
      count += reached[row];
    }
    own.rows.assign(scratch.begin(), scratch.begin() + count);
    own.values.resize(own.rows.size() * batch_lanes);
    for (int r = 0; r < count; ++r)
      std::copy_n(&x[own.rows[r] * batch_lanes], batch_lanes, &own.values[r * batch_lanes]);

    for (int q = 0; q <= p; ++q) {
      subtract_tile(products_of(panels[q], x.data(), reached.data(), scratch), p * batch_lanes,
                    q * batch_lanes, matrix);
    }
    for (const int row : own.rows) {
      std::fill_n(&x[row * batch_lanes], batch_lanes, 0.0);
      reached[row] = 0;
    }
  }
}

}  // namespace fracflow::detail
