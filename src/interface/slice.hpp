#pragma once

#include <cstdint>
#include <span>

#include "linalg/vector.hpp"

namespace fracflow::detail {

/// One of `count` equal parts of every vector: what one node does of the work on vectors. By
/// default it is the whole.
struct Slice {
  int index = 0;
  int count = 1;

  [[nodiscard]] int begin(int size) const { return boundary(index, size); }
  [[nodiscard]] int end(int size) const { return boundary(index + 1, size); }

  template <class Visit>
  void for_each(int size, const Visit& visit) const {
    for (int i = begin(size), last = end(size); i < last; ++i) visit(i);
  }
  /// Over the length of `a`.
  [[nodiscard]] double dot(const Vector& a, const Vector& b) const {
    const int first = begin(count_of(a));
    return dot_of(a.data() + first, b.data() + first, end(count_of(a)) - first);
  }
  /// y += factor x
  void add(Vector& y, double factor, const Vector& x) const {
    for_each(count_of(y), [&](int i) { y[i] += factor * x[i]; });
  }

 private:
  [[nodiscard]] int boundary(int k, int size) const {
    return static_cast<int>(std::int64_t{size} * k / count);
  }
};

}  // namespace fracflow::detail
