/// Tidying in 3D. A corner only ever moves within its polygon's plane.

#include <fmt/format.h>

#include <fracflow/error.hpp>

#include "linalg/vector.hpp"
#include "mesher/contacts.hpp"

namespace fracflow::detail {
namespace {

Point unit_normal(const Polygon& polygon) { return 1 / area_of(polygon) * area_vector(polygon); }

double height_over(const Polygon& points, const Point& origin, const Point& normal) {
  double greatest = 0;
  for (const Point& x : points) greatest = std::max(greatest, std::abs(dot(x - origin, normal)));
  return greatest;
}

void lay_on(Polygon& points, Point origin, const Point& normal) {
  for (Point& x : points) x = x - dot(x - origin, normal) * normal;
}

/// Files round their coordinates, and a mesher wants a plane.
void flatten(Polygon& polygon, const Feature& feature, const Geometry& geometry, Notes& notes) {
  Point centre = polygon[0];
  for (const Point& x : polygon)
    centre = centre + 1.0 / static_cast<double>(polygon.size()) * (x - polygon[0]);
  const double width = bounding_box(polygon).diameter();
  const double warp = height_over(polygon, centre, unit_normal(polygon));
  if (warp > std::max(geometry.snap, 1e-3 * width)) {
    throw InputError(
        fmt::format("{} is not flat: a corner is {:.3g} off its plane; list the corners in order, "
                    "split it into triangles, or raise mesh.snap",
                    feature.label, warp));
  }
  if (warp > 1e-6 * width)
    notes.emplace_back(
        Note::Kind::snapped,
        fmt::format("{} is snapped to a plane, by up to {:.3g}", feature.label, warp),
        feature.place);
  lay_on(polygon, centre, unit_normal(polygon));
}

/// Loops below `snap` are round-off, and go with the short edges.
void check_simple(const Polygon& polygon, const std::string& label, double snap) {
  const std::size_t count = polygon.size();
  for (std::size_t i = 0; i < count; ++i) {
    const Point& a = polygon[i];
    const Point& b = polygon[(i + 1) % count];
    for (std::size_t j = i + 2; j < count; ++j) {
      const Point& c = polygon[j];
      const Point& d = polygon[(j + 1) % count];
      // Whether x and y are well apart, on the two sides of a line.
      const auto straddle = [&](const Point& from, const Point& to, const Point& x,
                                const Point& y) {
        const Point to_x = cross(to - from, x - from);
        const Point to_y = cross(to - from, y - from);
        return dot(to_x, to_y) < 0 && std::min(norm(to_x), norm(to_y)) > snap * norm(to - from);
      };
      if (!straddle(a, b, c, d) || !straddle(c, d, a, b)) continue;
      throw InputError(fmt::format("{} crosses itself after {}; list its corners in order", label,
                                   to_text(a, 3)));
    }
  }
}

void clip(Feature& feature, const Geometry& geometry, Notes& notes) {
  const Box& box = geometry.box;
  for (const Polygon& piece : feature.pieces) check_simple(piece, feature.label, geometry.snap);
  std::erase_if(feature.pieces, [&](const Polygon& piece) {
    const double width = bounding_box(piece).diameter();
    return !(area_of(piece) > 1e-12 * width * width);
  });
  for (Polygon& piece : feature.pieces) flatten(piece, feature, geometry, notes);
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

Polygon wall_of(const Box& box, int side) {
  return section_of(box, side / 2, (side % 2 == 0 ? box.low : box.high)[side / 2], 3);
}

class PolygonSnapper {
 public:
  PolygonSnapper(Geometry& geometry, Snapping snapping, Notes& notes)
      : geometry_(geometry),
        given_(geometry.features),
        // With room for the moves that are to come.
        near_(near_pieces(given_, 8 * geometry.snap)),
        keeps_contacts_(snapping == Snapping::keeping_contacts),
        notes_(notes) {}

  void snap(int feature) {
    for (int p = 0; p < count_of(given_[feature].pieces); ++p) {
      const PieceNumber own{feature, p};
      const Box box = bounding_box(piece(own));
      const auto close_gap_to = [&](const Polygon& target, std::string_view name) {
        if (apart(box, bounding_box(target), geometry_.snap)) return;
        Polygon moved = piece(own);
        const double gap = snap_to(moved, target, geometry_.snap);
        if (moved == piece(own) || (keeps_contacts_ && !keeps_contacts(own, moved))) return;
        replace(own, moved);
        note(feature, name.empty() ? "a rock's box" : name, gap);
      };
      for (const PieceNumber other : near_[feature][p]) {
        if (other.feature != feature) close_gap_to(piece(other), given_[other.feature].label);
      }
      for (int side = 0; side < 6; ++side)
        close_gap_to(wall_of(geometry_.box, side), "the boundary");
      if (!keeps_contacts_)
        note(feature, "a corner of its own", drop_short_edges(piece(own), geometry_.snap));
    }
    drop_narrow_pieces(geometry_.features[feature]);
  }

 private:
  Polygon& piece(PieceNumber at) { return geometry_.features[at.feature].pieces[at.piece]; }
  [[nodiscard]] const Polygon& given(PieceNumber at) const {
    return given_[at.feature].pieces[at.piece];
  }

  /// A triangle stays flat wherever its corners go, so it can follow its neighbour in a surface.
  [[nodiscard]] bool follows(PieceNumber other, PieceNumber own) const {
    return keeps_contacts_ && other.feature == own.feature && given(other).size() == 3;
  }

  bool keeps_contacts(PieceNumber own, const Polygon& moved) {
    const double tolerance = geometry_.box.tolerance();
    return std::ranges::all_of(near_[own.feature][own.piece], [&](PieceNumber other) {
      if (piece(other).empty() || follows(other, own)) return true;
      const bool meets = meet(moved, piece(other), 3, tolerance);
      return meet(piece(own), piece(other), 3, tolerance)
                 ? meets
                 : !meets || corner_gap(given(own), given(other), 3) <= geometry_.snap;
    });
  }

  void replace(PieceNumber own, const Polygon& moved) {
    for (const PieceNumber other : near_[own.feature][own.piece]) {
      for (std::size_t k = 0; k < moved.size() && follows(other, own); ++k) {
        const auto is_same = [&](const Point& x) {
          return norm(x - piece(own)[k]) <= geometry_.box.tolerance();
        };
        std::ranges::replace_if(piece(other), is_same, moved[k]);
      }
    }
    piece(own) = moved;
  }

  /// They are left empty, so that the others keep their numbers.
  void drop_narrow_pieces(Feature& feature) {
    const auto is_narrow = [&](const Polygon& corners, double area) {
      return area <= geometry_.snap * bounding_box(corners).diameter() / 2 || corners.size() < 3;
    };
    const double whole_area = extent_of(feature, 3);
    int dropped = 0;
    for (Polygon& corners : feature.pieces) {
      if (!is_narrow(corners, keeps_contacts_ ? whole_area : area_of(corners))) continue;
      corners.clear();
      ++dropped;
    }
    if (dropped == 0 || feature.label.empty()) return;
    notes_.emplace_back(Note::Kind::dropped,
                        fmt::format("{}{} is dropped: it is narrower than mesh.snap, {:.3g}",
                                    dropped == count_of(feature.pieces) ? "" : "a piece of ",
                                    feature.label, geometry_.snap),
                        feature.place);
  }

  void note(int feature, std::string_view target, double gap) {
    if (given_[feature].label.empty() || gap <= geometry_.box.tolerance()) return;
    notes_.emplace_back(Note::Kind::snapped,
                        fmt::format("{} is snapped to {}, across a gap of {:.3g}",
                                    given_[feature].label, target, gap),
                        given_[feature].place);
  }

  Geometry& geometry_;
  std::vector<Feature> given_;
  NearPieces near_;
  bool keeps_contacts_;
  Notes& notes_;
};

}  // namespace

void clip_polygons(Geometry& geometry, Notes& notes) {
  Feature patches;
  for (int side = 0; side < 6; ++side) {
    const int axis = side / 2;
    const double level = (side % 2 == 0 ? geometry.box.low : geometry.box.high)[axis];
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
}

void snap_polygons(Geometry& geometry, Snapping snapping, Notes& notes) {
  PolygonSnapper snapper(geometry, snapping, notes);
  // Later features give way to earlier ones.
  for (int f = count_of(geometry.features) - 1; f >= 0; --f) {
    geometry.check_stop();
    snapper.snap(f);
  }
  for (Feature& feature : geometry.features) std::erase(feature.pieces, Polygon());
}

}  // namespace fracflow::detail
