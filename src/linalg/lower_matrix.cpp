#include "linalg/lower_matrix.hpp"

#include <array>

#include "linalg/blas.hpp"
#include "linalg/no_openmp.hpp"
#include "linalg/vectorised.hpp"
#include "parallel/for_each.hpp"
#include "store/record.hpp"

namespace fracflow::detail {
namespace {

constexpr int panel_width = LowerMatrix::panel_width;

blas::View block_at(LowerMatrix& matrix, int i, int j) {
  return {matrix.column(j) + i, matrix.stride(j)};
}

/// Subtracts what panel `source` of the factor gives to panel `panel` of `target`, whose row 0 is
/// the factor's row `shift`.
void update_panel(LowerMatrix& factor, int source, LowerMatrix& target, int panel, int shift) {
  const int k = source * panel_width;
  const int j = panel * panel_width;
  const int width = target.width(panel);
  const int below = target.rows() - j - width;
  const blas::View top = block_at(factor, shift + j, k);
  blas::subtract_square(width, factor.width(source), top, block_at(target, j, j));
  if (below == 0) return;
  blas::subtract_product(below, width, factor.width(source), block_at(factor, shift + j + width, k),
                         top, block_at(target, j + width, j));
}

FRACFLOW_VECTORISED void multiply_symmetric(const LowerMatrix& a, const double* __restrict x,
                                            double* __restrict y) {
  constexpr int lanes = 8;
  const int n = a.rows();
  for (int j = 0; j < n; ++j) {
    const double* column = a.column(j);
    std::array<double, lanes> sums{};
    int i = j + 1;
    for (; i + lanes <= n; i += lanes) {
      for (int k = 0; k < lanes; ++k) sums[k] += column[i + k] * x[i + k];
    }
    for (; i < n; ++i) sums[0] += column[i] * x[i];
    for (i = j; i < n; ++i) y[i] += column[i] * x[j];
    for (const double sum : sums) y[j] += sum;
  }
}

}  // namespace

LowerMatrix::LowerMatrix(int rows, int columns) : rows_(rows), columns_(columns) {
  if (columns == 0) return;
  values_ = Buffer(static_cast<std::size_t>(offset(columns - 1) + rows));
  for_each_index(panels(), [&](int panel) {
    const int j = panel * panel_width;
    std::fill_n(column(j) + j, static_cast<std::size_t>(stride(j)) * width(panel), 0.0);
  });
}

void LowerMatrix::multiply(std::span<const double> x, std::span<double> y) const {
  std::ranges::fill(y, 0.0);
  multiply_symmetric(*this, x.data(), y.data());
}

void LowerMatrix::write(RecordWriter& record) const {
  for (int j = 0; j < columns_; ++j) {
    record.put_array(std::span(column(j) + j, column(j) + rows_));
  }
}

LowerMatrix LowerMatrix::read(RecordReader& record, int size) {
  LowerMatrix matrix(size, size);
  for (int j = 0; j < size; ++j) {
    const std::size_t length = record.count(sizeof(double));
    if (length != static_cast<std::size_t>(size - j)) throw BadRecord("has another size");
    record.take(matrix.column(j) + j, length * sizeof(double));
  }
  return matrix;
}

bool eliminate(LowerMatrix& pivots, LowerMatrix& rest) {
  const NoOpenMp guard;
  for (int panel = 0; panel < pivots.panels(); ++panel) {
    const int k = panel * panel_width;
    const int width = pivots.width(panel);
    const blas::View diagonal = block_at(pivots, k, k);
    if (!blas::cholesky(width, diagonal)) return false;
    for_each_range(pivots.rows() - k - width, 2 * panel_width, [&](int begin, int end) {
      const NoOpenMp worker_guard;
      blas::divide_by_transpose(end - begin, width, diagonal,
                                block_at(pivots, k + width + begin, k));
    });
    for_each_index(pivots.panels() - panel - 1, [&](int later) {
      const NoOpenMp worker_guard;
      update_panel(pivots, panel, pivots, panel + 1 + later, 0);
    });
  }
  for_each_index(rest.panels(), [&](int target) {
    const NoOpenMp worker_guard;
    for (int panel = 0; panel < pivots.panels(); ++panel) {
      update_panel(pivots, panel, rest, target, pivots.columns());
    }
  });
  return true;
}

}  // namespace fracflow::detail
