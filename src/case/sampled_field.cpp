#include "case/sampled_field.hpp"

#include <algorithm>
#include <cmath>

namespace fracflow::detail {
namespace {

/// A step reads its stages' times by turns, and transport is a few steps behind the flow.
constexpr std::size_t levels_kept = 8;

}  // namespace

// One centroid may be summed in two orders, and then differs in its last digits.
SampledField::SampledField(ArrayField field, const Box& box)
    : field_(std::move(field)),
      origin_(box.low),
      grain_(1e-10 * box.diameter() + 1e-13 * norm(box.high)) {}

std::size_t SampledField::CellHash::operator()(const Cell& cell) const {
  std::size_t hash = 0;
  for (const long long index : cell) hash = (hash + index) * 0x9e3779b97f4a7c15;
  return hash;
}

void SampledField::expect(const std::vector<Point>& points) {
  const std::scoped_lock lock(mutex_);
  for (const Point& x : points) position_of(x);
}

double SampledField::at(const Site& site) {
  const std::scoped_lock lock(mutex_);
  const std::size_t position = position_of(site.x);
  Level& level = level_at(field_.varies_in_time ? site.t : 0);
  if (const std::size_t known = level.values.size(); position >= known) {
    std::vector<double> more(points_.size() - known);
    field_.function(std::span(points_).subspan(known), level.time, more);
    level.values.insert(level.values.end(), more.begin(), more.end());
  }
  return level.values[position];
}

std::size_t SampledField::position_of(const Point& x) {
  Cell cell{};
  for (int a = 0; a < 3; ++a) cell[a] = std::llround((x[a] - origin_[a]) / grain_);
  const auto [found, is_new] = positions_.try_emplace(cell, points_.size());
  if (is_new) points_.push_back(x);
  return found->second;
}

SampledField::Level& SampledField::level_at(double time) {
  const auto found = std::ranges::find(levels_, time, &Level::time);
  if (found != levels_.end()) return *found;
  if (levels_.size() == levels_kept) levels_.pop_front();
  return levels_.emplace_back(Level{time});
}

}  // namespace fracflow::detail
