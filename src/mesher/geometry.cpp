#include "mesher/geometry.hpp"

#include <fmt/format.h>

namespace fracflow::detail {

void follow_box(Geometry& geometry, const Box& box) {
  Feature sides;
  // A box may be unbounded; a side that lies on the domain's needs no following.
  Box cut;
  for (int a = 0; a < geometry.dimension; ++a) {
    cut.low[a] = std::max(box.low[a], geometry.box.low[a]);
    cut.high[a] = std::min(box.high[a], geometry.box.high[a]);
    if (cut.low[a] >= cut.high[a]) return;
  }
  for (int a = 0; a < geometry.dimension; ++a) {
    for (const double level : {cut.low[a], cut.high[a]}) {
      if (level <= geometry.box.low[a] || level >= geometry.box.high[a]) continue;
      sides.pieces.push_back(section_of(cut, a, level, geometry.dimension));
    }
  }
  geometry.features.push_back(std::move(sides));
}

Polygon section_of(const Box& box, int axis, double level, int dimension) {
  const int u = (axis + 1) % dimension;
  const int v = (axis + 2) % dimension;
  Polygon corners(dimension == 2 ? 2 : 4);
  for (std::size_t k = 0; k < corners.size(); ++k) {
    corners[k][v] = (k < 2 ? box.low : box.high)[v];
    corners[k][u] = (k == 0 || k == 3 ? box.low : box.high)[u];
    corners[k][axis] = level;
  }
  return corners;
}

Merge note_merging(const Geometry& geometry, int later, int earlier, double measure, bool is_gone,
                   Notes& notes) {
  notes.emplace_back(Note::Kind::merged,
                     fmt::format("{} is merged into {} over {} of {:.3g}, where they overlap{}",
                                 geometry.features[later].label, geometry.features[earlier].label,
                                 geometry.dimension == 2 ? "a length" : "an area", measure,
                                 is_gone ? "; nothing else is left of it" : ""),
                     geometry.features[later].place);
  return {later, earlier, notes.back().text};
}

double drop_short_edges(Polygon& polygon, double shortest) {
  Polygon kept;
  double longest = 0;
  for (const Point& x : polygon) {
    const double gap = kept.empty() ? Box::far : std::min(norm(x - kept.back()), norm(x - kept[0]));
    if (gap > shortest) kept.push_back(x);
    if (gap <= shortest) longest = std::max(longest, gap);
  }
  polygon = std::move(kept);
  return longest;
}

double extent_of(const Feature& feature, int dimension) {
  double sum = 0;
  for (const Polygon& piece : feature.pieces) {
    if (dimension == 3) sum += area_of(piece);
    for (std::size_t k = 1; dimension == 2 && k < piece.size(); ++k)
      sum += norm(piece[k] - piece[k - 1]);
  }
  return sum;
}

double distance_to_piece(const Point& x, const Polygon& piece, int dimension) {
  if (dimension == 3) {
    const Point normal = area_vector(piece);
    if (encloses(piece, normal, x)) return std::abs(dot(x - piece[0], normal)) / norm(normal);
  }
  double least = dimension == 3 ? distance_to_segment(x, piece.back(), piece[0]) : Box::far;
  for (std::size_t k = 1; k < piece.size(); ++k)
    least = std::min(least, distance_to_segment(x, piece[k - 1], piece[k]));
  return least;
}

void note_clipping(const Feature& feature, double before, int dimension, Notes& notes) {
  const double after = extent_of(feature, dimension);
  if (feature.label.empty() || (after > 0 && after >= (1 - 1e-9) * before)) return;
  const std::string share =
      after > 0.999 * before ? "nearly all" : fmt::format("{:.3g} %", 100 * after / before);
  const char* quantity = dimension == 2 ? "length" : "area";
  notes.emplace_back(
      after == 0 ? Note::Kind::dropped : Note::Kind::clipped,
      before == 0  ? fmt::format("{} is dropped: it has no {}", feature.label, quantity)
      : after == 0 ? fmt::format("{} is dropped: it lies outside the domain", feature.label)
                   : fmt::format("{} is clipped to the domain, which holds {} of its {}",
                                 feature.label, share, quantity),
      feature.place);
}

}  // namespace fracflow::detail
