#pragma once

#include <array>
#include <deque>
#include <fracflow/cases/given.hpp>
#include <memory>
#include <mutex>
#include <unordered_map>
#include <vector>

#include "mesh/point.hpp"

namespace fracflow::detail {

/// Answers for one site at a time from a function that is called on arrays: for all the points that
/// it expects or has been asked for, once for each time. Safe from several threads.
class SampledField {
 public:
  /// Points that are far closer than the box is wide count as one.
  SampledField(ArrayField field, const Box& box);

  void expect(const std::vector<Point>& points);
  [[nodiscard]] double at(const Site& site);

 private:
  using Cell = std::array<long long, 3>;
  struct CellHash {
    std::size_t operator()(const Cell& cell) const;
  };
  struct Level {
    double time = 0;
    /// For the first of `points_`.
    std::vector<double> values{};
  };

  std::size_t position_of(const Point& x);
  Level& level_at(double time);

  ArrayField field_;
  Point origin_;
  double grain_;
  std::mutex mutex_;
  std::vector<Point> points_;
  std::unordered_map<Cell, std::size_t, CellHash> positions_;
  std::deque<Level> levels_;
};

}  // namespace fracflow::detail
