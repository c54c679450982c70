#pragma once

#include <array>
#include <cmath>
#include <cstddef>
#include <vector>

namespace fracflow::detail {

using Vector = std::vector<double>;

template <class Container>
int count_of(const Container& container) {
  return static_cast<int>(container.size());
}

/// For a vector that is left empty while it is all zeros.
inline double value_or_zero(const Vector& values, int k) { return values.empty() ? 0 : values[k]; }

inline double dot_of(const double* a, const double* b, std::size_t size) {
  std::array<double, 4> sums{};
  std::size_t i = 0;
  for (; i + 4 <= size; i += 4) {
    for (std::size_t k = 0; k < 4; ++k) sums[k] += a[i + k] * b[i + k];
  }
  for (; i < size; ++i) sums[0] += a[i] * b[i];
  return (sums[0] + sums[1]) + (sums[2] + sums[3]);
}

inline double dot(const Vector& a, const Vector& b) { return dot_of(a.data(), b.data(), a.size()); }

inline double norm(const Vector& a) { return std::sqrt(dot(a, a)); }

/// y += factor x
inline void add(Vector& y, double factor, const Vector& x) {
  for (std::size_t i = 0; i < y.size(); ++i) y[i] += factor * x[i];
}

inline void scale(Vector& y, double factor) {
  for (double& value : y) value *= factor;
}

}  // namespace fracflow::detail
