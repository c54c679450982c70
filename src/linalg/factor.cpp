#include "linalg/factor.hpp"

#include <algorithm>
#include <array>
#include <numeric>
#include <type_traits>

#include "linalg/lower_matrix.hpp"
#include "linalg/vector.hpp"
#include "linalg/vectorised.hpp"
#include "store/record.hpp"

namespace fracflow::detail {
namespace {

using Strip = Factor::Strip;
constexpr int max_width = 8;
/// In entries. The hardware's own prefetching does not keep up with a single stream.
constexpr int lookahead = 512;

constexpr std::size_t triangle(int width) { return width * (width + 1) / 2; }
std::size_t entries(const Strip& strip) {
  return triangle(strip.width) + static_cast<std::size_t>(strip.rows) * strip.width;
}

/// One entry of every right-hand side.
using Lanes =
    double __attribute__((vector_size(batch_lanes * sizeof(double)), aligned(8), may_alias));

template <int Width, class Entry>
void forward_strip(const Strip& strip, const double* l, const int* rows, Entry* x) {
  Entry y[Width];
  for (int i = 0; i < Width; ++i) {
    y[i] = x[strip.first + i];
    for (int j = 0; j < i; ++j) y[i] -= *l++ * y[j];
    y[i] *= *l++;
    x[strip.first + i] = y[i];
  }
  for (int r = 0; r < strip.rows; ++r, l += Width) {
    if constexpr (Width > 2) __builtin_prefetch(l + lookahead);
    // Two sums, so that each waits for half as many products.
    Entry sums[2]{x[rows[r]], {}};
    for (int j = 0; j < Width; ++j) sums[j % 2] -= l[j] * y[j];
    x[rows[r]] = Width > 1 ? sums[0] + sums[1] : sums[0];
  }
}

template <int Width, class Entry>
void backward_strip(const Strip& strip, const double* l, const int* rows, Entry* x) {
  Entry y[Width];
  for (int j = 0; j < Width; ++j) y[j] = x[strip.first + j];
  // Downwards through memory, like the strips themselves, which suits the prefetcher.
  for (int r = strip.rows - 1; r >= 0; --r) {
    const double* row = l + triangle(Width) + static_cast<std::size_t>(r) * Width;
    if constexpr (Width > 2) __builtin_prefetch(row - lookahead);
    const Entry known = x[rows[r]];
    for (int j = 0; j < Width; ++j) y[j] -= row[j] * known;
  }
  for (int i = Width - 1; i >= 0; --i) {
    const double* row = l + triangle(i);
    y[i] *= row[i];
    for (int j = 0; j < i; ++j) y[j] -= row[j] * y[i];
    x[strip.first + i] = y[i];
  }
}

/// Calls `kernel` with the width as a constant, so that its loops unroll.
template <int Width = max_width, class Kernel>
void with_width(int width, const Kernel& kernel) {
  if (width == Width) {
    kernel(std::integral_constant<int, Width>());
  } else if constexpr (Width > 1) {
    with_width<Width - 1>(width, kernel);
  }
}

FRACFLOW_VECTORISED void sweep_forward(std::span<const Strip> strips, const double* l,
                                       const int* rows, double* x, int lanes) {
  for (const Strip& strip : strips) {
    with_width(strip.width, [&](auto width) {
      if (lanes == 1) return forward_strip<width>(strip, l, rows, x);
      forward_strip<width>(strip, l, rows, reinterpret_cast<Lanes*>(x));
    });
    l += entries(strip);
    rows += strip.rows;
  }
}

FRACFLOW_VECTORISED void sweep_reached(std::span<const Strip> strips, const double* l,
                                       const int* rows, double* x, char* reached) {
  for (const Strip& strip : strips) {
    char any = 0;
    for (int j = 0; j < strip.width; ++j) any |= reached[strip.first + j];
    if (any != 0) {
      with_width(strip.width, [&](auto width) {
        forward_strip<width>(strip, l, rows, reinterpret_cast<Lanes*>(x));
        for (int j = 0; j < width; ++j) reached[strip.first + j] = 1;
      });
      for (int r = 0; r < strip.rows; ++r) reached[rows[r]] = 1;
    }
    l += entries(strip);
    rows += strip.rows;
  }
}

FRACFLOW_VECTORISED void sweep_backward(std::span<const Strip> strips, const double* l,
                                        const int* rows, double* x, int lanes) {
  for (auto strip = strips.rbegin(); strip != strips.rend(); ++strip) {
    l -= entries(*strip);
    rows -= strip->rows;
    with_width(strip->width, [&](auto width) {
      if (lanes == 1) return backward_strip<width>(*strip, l, rows, x);
      backward_strip<width>(*strip, l, rows, reinterpret_cast<Lanes*>(x));
    });
  }
}

}  // namespace

Factor::Factor(std::span<const Supernode> supernodes) {
  // First the shape, leaving out the rows that amalgamation padded with zeros. For now, `rows_`
  // holds positions in the supernode.
  std::size_t size = 0;
  std::vector<int> kept;
  for (const Supernode& node : supernodes) {
    for (int j = 0; j < node.columns; j += max_width) {
      Strip strip{node.rows[j], std::min(max_width, node.columns - j), 0};
      const double* columns = node.values + static_cast<std::size_t>(j) * node.stride;
      for (int r = j + strip.width; r < count_of(node.rows); ++r) {
        int k = strip.width - 1;
        while (k >= 0 && columns[k * node.stride + r] == 0) --k;
        if (k < 0) continue;
        kept.push_back(r);
        ++strip.rows;
      }
      size += entries(strip);
      strips_.push_back(strip);
    }
  }
  strips_.shrink_to_fit();
  rows_ = kept;

  values_ = Buffer(size);
  double* to = values_.data();
  int* row = rows_.data();
  const Strip* strip = strips_.data();
  for (const Supernode& node : supernodes) {
    for (int j = 0; j < node.columns; j += max_width, ++strip) {
      const double* columns = node.values + static_cast<std::size_t>(j) * node.stride;
      for (int i = 0; i < strip->width; ++i) {
        for (int k = 0; k < i; ++k) *to++ = columns[k * node.stride + j + i];
        *to++ = 1 / columns[i * node.stride + j + i];
      }
      with_width(strip->width, [&](auto width) {
        for (int r = 0; r < strip->rows; ++r, ++row) {
          for (int k = 0; k < width; ++k) *to++ = columns[k * node.stride + *row];
          *row = node.rows[*row];
        }
      });
    }
  }
}

Factor::Factor(const LowerMatrix& dense) {
  std::vector<int> rows(dense.rows());
  std::iota(rows.begin(), rows.end(), 0);
  std::vector<Supernode> panels;
  for (int panel = 0; panel < dense.panels(); ++panel) {
    const int j = panel * LowerMatrix::panel_width;
    panels.push_back(
        {dense.width(panel), std::span(rows).subspan(j), dense.column(j) + j, dense.stride(j)});
  }
  *this = Factor(panels);
}

void Factor::forward(double* x, int lanes) const {
  sweep_forward(strips_, values_.data(), rows_.data(), x, lanes);
}

void Factor::backward(double* x, int lanes) const {
  sweep_backward(strips_, values_.data() + values_.size(), rows_.data() + rows_.size(), x, lanes);
}

void Factor::forward_sparse(double* x, std::span<char> reached) const {
  sweep_reached(strips_, values_.data(), rows_.data(), x, reached.data());
}

std::size_t Factor::bytes() const {
  return values_.size() * sizeof(double) + rows_.size() * sizeof(int) +
         strips_.size() * sizeof(Strip);
}

void Factor::write(RecordWriter& record) const {
  record.put(strips_);
  record.put(rows_);
  record.put_array(values_.values());
}

Factor Factor::read(RecordReader& record, int size) {
  Factor factor;
  record.get(factor.strips_);
  record.get(factor.rows_);
  factor.values_ = Buffer(record.count(sizeof(double)));
  record.take(factor.values_.data(), factor.values_.size() * sizeof(double));

  bool fits = std::ranges::all_of(factor.rows_, [&](int row) { return row >= 0 && row < size; });
  std::size_t rows = 0;
  std::size_t values = 0;
  for (const Strip& strip : factor.strips_) {
    fits = fits && strip.width >= 1 && strip.width <= max_width && strip.rows >= 0 &&
           strip.first >= 0 && strip.first <= size - strip.width;
    if (!fits) break;
    rows += strip.rows;
    values += entries(strip);
  }
  if (!fits || rows != factor.rows_.size() || values != factor.values_.size()) {
    throw BadRecord("has another size");
  }
  return factor;
}

}  // namespace fracflow::detail
