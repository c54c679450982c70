#include "linalg/rounded_factor.hpp"

#include <array>
#include <bit>

#include "linalg/vectorised.hpp"
#include "store/record.hpp"

namespace fracflow::detail {
namespace {

using Word = std::uint32_t;
using Words = Word __attribute__((vector_size(4 * sizeof(Word)), aligned(4), may_alias));
using Floats = float __attribute__((vector_size(4 * sizeof(float))));

constexpr int strip_width = 8;
constexpr int tile_height = 4;
constexpr int tile_words = tile_height * strip_width / 2;
/// The tiles that hold a strip's triangle.
constexpr int head_tiles = strip_width / tile_height;
/// The hardware's own prefetching does not keep up with a single stream.
constexpr int words_ahead = 512;

int tiles_of_strip(int rows, int first) {
  return std::max(head_tiles, (rows - first + tile_height - 1) / tile_height);
}

std::size_t word_count(int rows, int columns) {
  std::size_t tiles = 0;
  for (int first = 0; first < columns; first += strip_width) tiles += tiles_of_strip(rows, first);
  return tiles * tile_words;
}

/// Of a row and a column within a strip.
constexpr int word_at(int row, int column) {
  return row / tile_height * tile_words + column / 2 * tile_height + row % tile_height;
}

/// An entry is the upper half of a float. An even column has the lower half of its word.
double entry_at(const Word* strip, int row, int column) {
  const Word word = strip[word_at(row, column)];
  return std::bit_cast<float>(column % 2 == 0 ? word << 16U : word & 0xffff0000U);
}

void unpack(const Word* tile, int pair, Quad& even, Quad& odd) {
  const Words words = reinterpret_cast<const Words*>(tile)[pair];
  const auto low = reinterpret_cast<Floats>(words << 16U);
  const auto high = reinterpret_cast<Floats>(words & 0xffff0000U);
  even = Quad{low[0], low[1], low[2], low[3]};
  odd = Quad{high[0], high[1], high[2], high[3]};
}

/// To the nearest. Subnormal numbers would slow the sweeps down.
Word rounded_bits(double value) {
  const Word bits = (std::bit_cast<Word>(static_cast<float>(value)) + 0x8000U) & 0xffff0000U;
  return (bits & 0x7f800000U) == 0 ? 0 : bits;
}

/// Rounds the rows from `begin` to `end`, and leaves in `lost` what that took from each.
FRACFLOW_VECTORISED void round_column(const double* __restrict values, int begin, int end,
                                      Word* __restrict bits, double* __restrict lost) {
  for (int row = begin; row < end; ++row) {
    bits[row] = rounded_bits(values[row]);
    lost[row] = values[row] - std::bit_cast<float>(bits[row]);
  }
}

/// Their sum, and whether the square of any exceeds its limit.
FRACFLOW_VECTORISED std::pair<double, bool> sum_up(const double* lost, const double* limits,
                                                   int size) {
  Quad sums{};
  decltype(sums > 0) exceeds{};
  for (int row = 0; row < size; row += tile_height) {
    const Quad own = *reinterpret_cast<const Quad*>(lost + row);
    sums += own;
    exceeds |= own * own > *reinterpret_cast<const Quad*>(limits + row);
  }
  return {(sums[0] + sums[1]) + (sums[2] + sums[3]),
          (exceeds[0] | exceeds[1] | exceeds[2] | exceeds[3]) != 0};
}

// The last strip is filled up with columns of the identity, and the last tile with zeros.

FRACFLOW_VECTORISED void rounded_forward(int rows, int columns, const double* inverse_diagonal,
                                         const Word* strip, std::span<const SparseEntry> remainders,
                                         double* x) {
  auto next = remainders.begin();
  for (int first = 0; first < columns; first += strip_width) {
    std::array<double, strip_width> y{};
#pragma GCC unroll 8
    for (int i = 0; i < strip_width; ++i) {
      y[i] = x[first + i];
#pragma GCC unroll 8
      for (int j = 0; j < i; ++j) y[i] -= entry_at(strip, i, j) * y[j];
      x[first + i] = y[i] *= inverse_diagonal[first + i];
      for (; next != remainders.end() && next->column == first + i; ++next)
        x[next->row] -= next->value * y[i];
    }
    const int tiles = tiles_of_strip(rows, first);
    for (int t = head_tiles; t < tiles; ++t) {
      const Word* tile = strip + t * tile_words;
      __builtin_prefetch(tile + words_ahead);
      Quad& own = *reinterpret_cast<Quad*>(x + first + t * tile_height);
      Quad sums[2]{own, {}};
      for (int pair = 0; pair < strip_width / 2; ++pair) {
        Quad even;
        Quad odd;
        unpack(tile, pair, even, odd);
        sums[0] -= even * y[2 * pair];
        sums[1] -= odd * y[2 * pair + 1];
      }
      own = sums[0] + sums[1];
    }
    strip += tiles * tile_words;
  }
}

FRACFLOW_VECTORISED void rounded_backward(int rows, int columns, const double* inverse_diagonal,
                                          const Word* strip,
                                          std::span<const SparseEntry> remainders, double* x) {
  auto next = remainders.rbegin();
  for (int first = (columns + strip_width - 1) / strip_width * strip_width; first > 0;) {
    first -= strip_width;
    const int tiles = tiles_of_strip(rows, first);
    strip -= tiles * tile_words;
    Quad sums[strip_width]{};
    for (int t = tiles - 1; t >= head_tiles; --t) {
      const Word* tile = strip + t * tile_words;
      __builtin_prefetch(tile - words_ahead);
      const Quad known = *reinterpret_cast<const Quad*>(x + first + t * tile_height);
      for (int pair = 0; pair < strip_width / 2; ++pair) {
        Quad even;
        Quad odd;
        unpack(tile, pair, even, odd);
        sums[2 * pair] += even * known;
        sums[2 * pair + 1] += odd * known;
      }
    }
    std::array<double, strip_width> y{};
#pragma GCC unroll 8
    for (int j = strip_width - 1; j >= 0; --j) {
      y[j] = x[first + j] - ((sums[j][0] + sums[j][2]) + (sums[j][1] + sums[j][3]));
      for (; next != remainders.rend() && next->column == first + j; ++next)
        y[j] -= next->value * x[next->row];
#pragma GCC unroll 8
      for (int i = strip_width - 1; i > j; --i) y[j] -= entry_at(strip, i, j) * y[i];
      x[first + j] = y[j] *= inverse_diagonal[first + j];
    }
  }
}

std::size_t whole_strips(int columns) {
  return static_cast<std::size_t>(columns + strip_width - 1) / strip_width * strip_width;
}

}  // namespace

RoundedFactor::RoundedFactor(const LowerMatrix& dense, const LowerMatrix& rest)
    : rows_(dense.rows()),
      columns_(dense.columns()),
      inverse_diagonal_(whole_strips(columns_), 1),
      words_(word_count(rows_, columns_)) {
  // What an entry loses acts like a conductance of its square, beside all that holds its row.
  constexpr double harmless_share = 1e-3;
  Vector limits(rows_ + padding);
  for (int row = 0; row < rows_; ++row) {
    const int left = row - columns_;
    limits[row] = harmless_share * (left < 0 ? std::pow(dense.column(row)[row], 2)
                                             : std::abs(rest.column(left)[left]));
  }
  Vector lost(limits.size());
  std::vector<Word> bits(limits.size());
  Word* strip = words_.data();
  for (int j = 0; j < columns_; ++j) {
    const int first = j - j % strip_width;
    const int tiles = tiles_of_strip(rows_, first);
    lost[j] = bits[j] = 0;
    round_column(dense.column(j), j + 1, rows_, bits.data(), lost.data());
    for (int t = 0; t < tiles; ++t) {
      *reinterpret_cast<Words*>(strip + word_at(t * tile_height, j - first)) |=
          *reinterpret_cast<const Words*>(&bits[first + t * tile_height]) >>
          (j % 2 == 0 ? 16U : 0U);
    }
    auto [sum, is_harmful] = sum_up(&lost[first], &limits[first], tiles * tile_height);
    for (int row = j + 1; row < rows_ && is_harmful; ++row) {
      if (lost[row] * lost[row] <= limits[row]) continue;
      remainders_.push_back({row, j, lost[row]});
      sum -= lost[row];
    }
    inverse_diagonal_[j] = 1 / (dense.column(j)[j] + sum);
    if (j == first + strip_width - 1) strip += tiles * tile_words;
  }
}

void RoundedFactor::forward(double* x) const {
  rounded_forward(rows_, columns_, inverse_diagonal_.data(), words_.data(), remainders_, x);
}

void RoundedFactor::backward(double* x) const {
  rounded_backward(rows_, columns_, inverse_diagonal_.data(), words_.data() + words_.size(),
                   remainders_, x);
}

std::size_t RoundedFactor::bytes_for(int rows, int columns) {
  return whole_strips(columns) * sizeof(double) + word_count(rows, columns) * sizeof(Word);
}

void RoundedFactor::write(RecordWriter& record) const {
  record.put(inverse_diagonal_);
  record.put(words_);
  record.put(remainders_);
}

RoundedFactor RoundedFactor::read(RecordReader& record, int rows, int columns) {
  RoundedFactor factor;
  factor.rows_ = rows;
  factor.columns_ = columns;
  record.get(factor.inverse_diagonal_);
  record.get(factor.words_);
  record.get(factor.remainders_);
  const auto fits = [&](const SparseEntry& entry) { return entry.row >= 0 && entry.row < rows; };
  if (!std::ranges::all_of(factor.remainders_, fits) ||
      factor.inverse_diagonal_.size() != whole_strips(columns) ||
      factor.words_.size() != word_count(rows, columns))
    throw BadRecord("has another size");
  return factor;
}

}  // namespace fracflow::detail
