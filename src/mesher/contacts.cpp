#include "mesher/contacts.hpp"

#include <algorithm>

#include "linalg/vector.hpp"
#include "mesher/convex_parts.hpp"

namespace fracflow::detail {

namespace {

/// The least and the greatest height over `ground` at which the piece meets the plane.
std::pair<double, double> span_in(const Polygon& piece, const Plane& plane, const Plane& ground,
                                  double tolerance) {
  std::pair span{Box::far, -Box::far};
  const auto include = [&](const Point& x) {
    span = {std::min(span.first, ground.height_of(x)), std::max(span.second, ground.height_of(x))};
  };
  for (std::size_t k = 0; k < piece.size(); ++k) {
    const Point& a = piece[k];
    const Point& b = piece[(k + 1) % piece.size()];
    if (std::abs(plane.height_of(a)) <= tolerance) include(a);
    if (plane.height_of(a) * plane.height_of(b) < 0) include(a + plane.crossing(a, b) * (b - a));
  }
  return span;
}

}  // namespace

bool apart(const Box& a, const Box& b, double gap) {
  for (int k = 0; k < 3; ++k) {
    if (a.low[k] > b.high[k] + gap || b.low[k] > a.high[k] + gap) return true;
  }
  return false;
}

NearPieces near_pieces(const std::vector<Feature>& features, double gap) {
  NearPieces near(features.size());
  std::vector<std::pair<Box, PieceNumber>> boxes;
  for (int f = 0; f < count_of(features); ++f) {
    near[f].resize(features[f].pieces.size());
    for (int p = 0; p < count_of(near[f]); ++p)
      boxes.push_back({bounding_box(features[f].pieces[p]), {f, p}});
  }
  std::ranges::sort(boxes, {}, [](const auto& entry) { return entry.first.low[0]; });
  for (auto a = boxes.begin(); a != boxes.end(); ++a) {
    for (auto b = a + 1; b != boxes.end() && b->first.low[0] <= a->first.high[0] + gap; ++b) {
      if (apart(a->first, b->first, gap)) continue;
      near[a->second.feature][a->second.piece].push_back(b->second);
      near[b->second.feature][b->second.piece].push_back(a->second);
    }
    std::ranges::sort(near[a->second.feature][a->second.piece], {},
                      [](PieceNumber n) { return std::pair(n.feature, n.piece); });
  }
  return near;
}

double corner_gap(const Polygon& a, const Polygon& b, int dimension) {
  double gap = Box::far;
  for (const Point& x : a) gap = std::min(gap, distance_to_piece(x, b, dimension));
  for (const Point& x : b) gap = std::min(gap, distance_to_piece(x, a, dimension));
  return gap;
}

bool meet(const Polygon& a, const Polygon& b, int dimension, double tolerance) {
  const Plane of_a = plane_of(a, dimension);
  const Plane of_b = plane_of(b, dimension);
  const Point along = cross(of_a.normal, of_b.normal);
  if (norm(along) < 1e-9) return corner_gap(a, b, dimension) <= tolerance;
  const Plane ground{a[0], 1 / norm(along) * along};
  const auto [low_a, high_a] = span_in(a, of_b, ground, tolerance);
  const auto [low_b, high_b] = span_in(b, of_a, ground, tolerance);
  const double shared = std::min(high_a, high_b) - std::max(low_a, low_b);
  return dimension == 2 ? shared == 0 : shared > tolerance;
}

}  // namespace fracflow::detail
