#include "network/overlap.hpp"

#include <algorithm>

namespace fracflow::detail {
namespace {

bool reaches_box(const Polygon& piece, int dimension, const Box& box) {
  const Point margin = box.tolerance() * Point{1, 1, 1};
  return !clip_to_box(piece, {box.low - margin, box.high + margin}, dimension).empty();
}

bool reaches_outline(const Point& a, const Point& b, const Polygon& outline, double tolerance) {
  const auto side = [](const Point& x, const Point& from, const Point& to) {
    return cross(to - from, x - from)[2] > 0;
  };
  for (std::size_t k = 0; k < outline.size(); ++k) {
    const Point& p = outline[k];
    const Point& q = outline[(k + 1) % outline.size()];
    const double gap = std::min(
        {distance_to_segment(a, p, q), distance_to_segment(b, p, q), distance_to_segment(p, a, b)});
    if (gap <= tolerance || (side(a, p, q) != side(b, p, q) && side(p, a, b) != side(q, a, b)))
      return true;
  }
  return encloses(outline, {0, 0, 1}, a);
}

}  // namespace

bool any_within(const FractureMap& fractures, int dimension, const Box& box,
                const Polygon& outline) {
  const auto is_within = [&](const Polygon& piece) {
    if (dimension == 3) return reaches_box(piece, 3, box);
    for (std::size_t k = 1; k < piece.size(); ++k) {
      if (reaches_box({piece[k - 1], piece[k]}, 2, box) &&
          (outline.empty() || reaches_outline(piece[k - 1], piece[k], outline, box.tolerance())))
        return true;
    }
    return false;
  };
  return std::ranges::any_of(fractures, [&](const MappedFracture& fracture) {
    return std::ranges::any_of(fracture.pieces, is_within);
  });
}

double likeness(const Box& a, const Box& b) {
  Box shared;
  Box spanned = a;
  spanned.include(b.low);
  spanned.include(b.high);
  for (int axis = 0; axis < 3; ++axis) {
    shared.low[axis] = std::max(a.low[axis], b.low[axis]);
    shared.high[axis] = std::min(a.high[axis], b.high[axis]);
    if (shared.low[axis] > shared.high[axis]) return 0;
  }
  return shared.diameter() / spanned.diameter();
}

}  // namespace fracflow::detail
