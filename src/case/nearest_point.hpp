#pragma once

#include <vector>

#include "mesh/point.hpp"

namespace fracflow::detail {

/// Finds the nearest of many points, in a tree of boxes. It may be asked from several threads at
/// once.
class NearestPoint {
 public:
  /// There must be at least one.
  explicit NearestPoint(const std::vector<Point>& points);

  /// Its position in `points`; of several at one distance, the first.
  [[nodiscard]] int operator()(const Point& x) const;

 private:
  struct Entry {
    Point x;
    int position;
  };
  /// Entries from `begin` to `end`. The halves of branch k are 2k + 1 and 2k + 2.
  struct Branch {
    int number;
    int begin;
    int end;

    [[nodiscard]] bool is_leaf() const { return end - begin <= 12; }
    [[nodiscard]] Branch low() const { return {2 * number + 1, begin, begin + (end - begin) / 2}; }
    [[nodiscard]] Branch high() const { return {2 * number + 2, low().end, end}; }
  };
  /// A squared distance and a position, which compare in this order.
  using Best = std::pair<double, int>;

  void build(const Branch& branch);
  void search(const Branch& branch, const Point& x, Best& best) const;

  std::vector<Entry> entries_;
  std::vector<Box> boxes_;
};

}  // namespace fracflow::detail
