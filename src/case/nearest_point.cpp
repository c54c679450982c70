#include "case/nearest_point.hpp"

#include "linalg/vector.hpp"

namespace fracflow::detail {
namespace {

double squared_gap(const Point& x, const Point& low, const Point& high) {
  double sum = 0;
  for (int a = 0; a < 3; ++a) {
    const double gap = std::max({low[a] - x[a], x[a] - high[a], 0.0});
    sum += gap * gap;
  }
  return sum;
}

}  // namespace

NearestPoint::NearestPoint(const std::vector<Point>& points) {
  entries_.reserve(points.size());
  for (const Point& x : points) entries_.push_back({x, count_of(entries_)});
  build({0, 0, count_of(entries_)});
}

void NearestPoint::build(const Branch& branch) {
  Box box;
  for (int k = branch.begin; k < branch.end; ++k) box.include(entries_[k].x);
  if (branch.number >= count_of(boxes_)) boxes_.resize(branch.number + 1);
  boxes_[branch.number] = box;
  if (branch.is_leaf()) return;
  const Point widths = operator-(box.high, box.low);
  const auto axis = std::ranges::max_element(widths) - widths.begin();
  std::nth_element(entries_.begin() + branch.begin, entries_.begin() + branch.low().end,
                   entries_.begin() + branch.end,
                   [axis](const Entry& a, const Entry& b) { return a.x[axis] < b.x[axis]; });
  build(branch.low());
  build(branch.high());
}

void NearestPoint::search(const Branch& branch, const Point& x, Best& best) const {
  if (branch.is_leaf()) {
    for (int k = branch.begin; k < branch.end; ++k) {
      const Entry& entry = entries_[k];
      best = std::min(best, {squared_gap(x, entry.x, entry.x), entry.position});
    }
    return;
  }
  const auto with_gap = [&](const Branch& half) {
    return std::pair(squared_gap(x, boxes_[half.number].low, boxes_[half.number].high), half);
  };
  std::array halves{with_gap(branch.low()), with_gap(branch.high())};
  if (halves[1].first < halves[0].first) std::swap(halves[0], halves[1]);
  for (const auto& [gap, half] : halves) {
    if (gap <= best.first) search(half, x, best);
  }
}

int NearestPoint::operator()(const Point& x) const {
  Best best{Box::far, 0};
  search({0, 0, count_of(entries_)}, x, best);
  return best.second;
}

}  // namespace fracflow::detail
