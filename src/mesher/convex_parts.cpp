#include "mesher/convex_parts.hpp"

#include <algorithm>

#include "mesher/geometry.hpp"

namespace fracflow::detail {

namespace {

Point unit(const Point& v) { return 1 / norm(v) * v; }

/// The corners go round `normal` by the right-hand rule.
ConvexPart bounded_by(Polygon corners, const Point& normal, double tolerance) {
  drop_short_edges(corners, tolerance);
  ConvexPart part{{corners[0], normal}, {}, corners[0], bounding_box(corners).diameter()};
  for (std::size_t k = 0; k < corners.size() && corners.size() > 2; ++k) {
    const Point edge = corners[(k + 1) % corners.size()] - corners[k];
    part.rims.push_back({corners[k], unit(cross(edge, normal))});
    part.centre = part.centre + 1 / static_cast<double>(corners.size()) * (corners[k] - corners[0]);
  }
  return part;
}

bool is_convex(const Polygon& corners, const Point& normal, double tolerance) {
  return std::ranges::all_of(bounded_by(corners, normal, tolerance).rims, [&](const Plane& rim) {
    return std::ranges::all_of(corners,
                               [&](const Point& x) { return rim.height_of(x) <= tolerance; });
  });
}

/// Slices a polygon at the level of each corner, and stacks the trapezoids for as long as they stay
/// convex. Unlike clipping ears, this does not mind an outline that touches itself.
std::vector<Polygon> convex_stacks(const Polygon& polygon, const Point& normal, double tolerance) {
  const auto next = [&](const Point& x) {
    return polygon[(&x - polygon.data() + 1) % polygon.size()];
  };
  const Point& start =
      *std::ranges::max_element(polygon, {}, [&](const Point& x) { return norm(next(x) - x); });
  const Point right = unit(next(start) - start);
  const Plane ground{start, cross(normal, right)};
  std::vector<double> levels;
  for (const Point& x : polygon) levels.push_back(ground.height_of(x));
  std::ranges::sort(levels);

  // Each runs from its upper left corner down, along the bottom, and up to its upper right one.
  std::vector<Polygon> stacks;
  for (std::size_t k = 1; k < levels.size(); ++k) {
    if (levels[k] - levels[k - 1] <= tolerance / 2) continue;
    const double middle = (levels[k - 1] + levels[k]) / 2;
    std::vector<std::array<Point, 2>> sides;
    for (const Point& x : polygon) {
      const double from = ground.height_of(x);
      const double to = ground.height_of(next(x));
      const auto at = [&](double level) {
        return x + (level - from) / (to - from) * (next(x) - x);
      };
      if ((from < middle) != (to < middle)) sides.push_back({at(levels[k - 1]), at(levels[k])});
    }
    std::ranges::sort(sides, {}, [&](const auto& side) { return dot(side[0] + side[1], right); });
    for (std::size_t s = 1; s < sides.size(); s += 2) {
      const Polygon slice{sides[s - 1][1], sides[s - 1][0], sides[s][0], sides[s][1]};
      const auto carries = [&](Polygon& stack) {
        if (norm(stack.front() - slice[1]) + norm(stack.back() - slice[2]) > tolerance)
          return false;
        Polygon taller{slice[0]};
        taller.insert(taller.end(), stack.begin(), stack.end());
        taller.push_back(slice[3]);
        if (!is_convex(taller, normal, tolerance)) return false;
        stack = std::move(taller);
        return true;
      };
      if (std::none_of(stacks.begin(), stacks.end(), carries)) stacks.push_back(slice);
    }
  }
  return stacks;
}

}  // namespace

Plane plane_of(const Polygon& piece, int dimension) {
  return {piece[0],
          unit(dimension == 2 ? cross(piece[1] - piece[0], {0, 0, 1}) : area_vector(piece))};
}

std::vector<ConvexPart> convex_parts(const Polygon& piece, int dimension, double tolerance) {
  if (dimension == 2) {
    if (piece[0] == piece[1]) return {};
    const Point along = unit(piece[1] - piece[0]);
    return {{plane_of(piece, 2),
             {{piece[0], -1 * along}, {piece[1], along}},
             0.5 * (piece[0] + piece[1]),
             norm(piece[1] - piece[0])}};
  }
  std::vector<ConvexPart> parts;
  if (area_of(piece) == 0) return parts;
  const Point normal = plane_of(piece, 3).normal;
  for (const Polygon& corners : is_convex(piece, normal, tolerance)
                                    ? std::vector<Polygon>{piece}
                                    : convex_stacks(piece, normal, tolerance)) {
    ConvexPart part = bounded_by(corners, normal, tolerance);
    if (!part.rims.empty() && area_of(corners) > tolerance * tolerance)
      parts.push_back(std::move(part));
  }
  return parts;
}

}  // namespace fracflow::detail
