/// Tidying in 3D. A corner only ever moves within its polygon's plane.

#include <fmt/core.h>

#include <fracflow/error.hpp>

#include "mesher/geometry.hpp"

namespace fracflow::io {
namespace {

using namespace detail;

Point unit_normal(const Polygon& polygon) { return 1 / area_of(polygon) * area_vector(polygon); }

double height_over(const Polygon& points, const Point& origin, const Point& normal) {
  double greatest = 0;
  for (const Point& x : points) greatest = std::max(greatest, std::abs(dot(x - origin, normal)));
  return greatest;
}

void lay_on(Polygon& points, Point origin, const Point& normal) {
  for (Point& x : points) x = x - dot(x - origin, normal) * normal;
}

/// Files round their coordinates, and Gmsh wants a plane.
void flatten(Polygon& polygon, const std::string& label, const Geometry& geometry, Notes& notes) {
  Point centre = polygon[0];
  for (const Point& x : polygon)
    centre = centre + 1.0 / static_cast<double>(polygon.size()) * (x - polygon[0]);
  const double width = bounding_box(polygon).diameter();
  const double warp = height_over(polygon, centre, unit_normal(polygon));
  if (warp > std::max(geometry.snap, 1e-3 * width)) {
    throw InputError(
        fmt::format("{} is not flat: a corner is {:.3g} off its plane; list the corners in order, "
                    "split it into triangles, or raise mesh.snap",
                    label, warp));
  }
  if (warp > 1e-6 * width)
    notes.emplace_back(Note::Kind::snapped,
                       fmt::format("{} is snapped to a plane, by up to {:.3g}", label, warp));
  lay_on(polygon, centre, unit_normal(polygon));
}

/// Returns the longest edge that it closed up.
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

void clip(Feature& feature, const Geometry& geometry, Notes& notes) {
  const Box& box = geometry.box;
  std::erase_if(feature.pieces, [&](const Polygon& piece) {
    const double width = bounding_box(piece).diameter();
    return !(area_of(piece) > 1e-12 * width * width);
  });
  for (Polygon& piece : feature.pieces) flatten(piece, feature.label, geometry, notes);
  const double before = extent_of(feature, 3);
  for (Polygon& piece : feature.pieces) {
    for (int side = 0; side < 6; ++side) {
      const Point& wall = side % 2 == 0 ? box.low : box.high;
      for (Point& x : piece) {
        if (std::abs(x[side / 2] - wall[side / 2]) <= box.tolerance()) x[side / 2] = wall[side / 2];
      }
      Point inward{};
      inward[side / 2] = side % 2 == 0 ? 1 : -1;
      piece = clip_to_half_space(piece, wall, inward);
    }
  }
  std::erase_if(feature.pieces, [](const Polygon& piece) { return area_of(piece) == 0; });
  note_clipping(feature, before, 3, notes);
}

/// Closes the gaps between `piece` and `target`, and returns the widest.
double snap_to(Polygon& piece, const Polygon& target, double reach) {
  const auto is_near = [&](const Polygon& polygon) {
    return [&](const Point& x) { return distance_to_piece(x, polygon, 3) <= reach; };
  };
  const Point normal = unit_normal(target);
  if (const double height = height_over(piece, target[0], normal); height <= reach) {
    if (std::ranges::none_of(piece, is_near(target)) &&
        std::ranges::none_of(target, is_near(piece)))
      return 0;
    lay_on(piece, target[0], normal);
    return height;
  }
  const Point own = unit_normal(piece);
  const Point way = normal - dot(normal, own) * own;
  double widest = 0;
  for (Point& x : piece) {
    const Point move = dot(target[0] - x, normal) / dot(way, way) * way;
    if (!(norm(move) <= reach) || !is_near(target)(x)) continue;
    x = x + move;
    widest = std::max(widest, norm(move));
  }
  return widest;
}

bool apart(const Box& a, const Box& b, double gap) {
  for (int k = 0; k < 3; ++k) {
    if (a.low[k] > b.high[k] + gap || b.low[k] > a.high[k] + gap) return true;
  }
  return false;
}

void snap_feature(Feature& feature, const std::vector<Feature>& walls, const Geometry& geometry,
                  Notes& notes) {
  const auto note = [&](std::string_view target, double gap) {
    if (feature.label.empty() || gap <= geometry.box.tolerance()) return;
    notes.emplace_back(Note::Kind::snapped,
                       fmt::format("{} is snapped to {}, across a gap of {:.3g}", feature.label,
                                   target.empty() ? "a rock's box" : target, gap));
  };
  for (Polygon& piece : feature.pieces) {
    const Box box = bounding_box(piece);
    for (const std::vector<Feature>* targets : {&geometry.features, &walls}) {
      for (const Feature& other : *targets) {
        for (const Polygon& target : other.pieces) {
          if (&other == &feature || apart(box, bounding_box(target), geometry.snap)) continue;
          note(other.label, snap_to(piece, target, geometry.snap));
        }
      }
    }
    note("itself", drop_short_edges(piece, geometry.snap));
  }
  const auto dropped = std::erase_if(feature.pieces, [&](const Polygon& piece) {
    return area_of(piece) <= geometry.snap * bounding_box(piece).diameter() / 2 || piece.size() < 3;
  });
  if (dropped > 0 && !feature.label.empty()) {
    notes.emplace_back(
        Note::Kind::dropped,
        fmt::format("{}{} is dropped: it is narrower than mesh.snap, {:.3g}",
                    feature.pieces.empty() ? "" : "a piece of ", feature.label, geometry.snap));
  }
}

}  // namespace

void tidy_polygons(Geometry& geometry, Notes& notes) {
  std::vector<Feature> walls{{"the boundary", {}}};
  Feature patches;
  for (int side = 0; side < 6; ++side) {
    const int axis = side / 2;
    const double level = (side % 2 == 0 ? geometry.box.low : geometry.box.high)[axis];
    walls[0].pieces.push_back(section_of(geometry.box, axis, level, 3));
    for (Box window : geometry.boundary_windows) {
      if (level < window.low[axis] || level > window.high[axis] || apart(window, geometry.box, 0))
        continue;
      for (int a = 0; a < 3; ++a) {
        window.low[a] = std::max(window.low[a], geometry.box.low[a]);
        window.high[a] = std::min(window.high[a], geometry.box.high[a]);
      }
      patches.pieces.push_back(section_of(window, axis, level, 3));
    }
  }
  geometry.features.push_back(std::move(patches));
  for (Feature& feature : geometry.features) clip(feature, geometry, notes);
  // Later features give way to earlier ones.
  for (auto feature = geometry.features.rbegin(); feature != geometry.features.rend(); ++feature) {
    snap_feature(*feature, walls, geometry, notes);
  }
}

}  // namespace fracflow::io
