/// Tidying in 2D. Near misses become shared corners, so that no gap is left to be meshed.

#include <fmt/format.h>

#include <fracflow/error.hpp>
#include <map>
#include <optional>
#include <set>

#include "linalg/vector.hpp"
#include "mesher/geometry.hpp"

namespace fracflow::detail {
namespace {

constexpr Point upwards{0, 0, 1};

/// Where along a-b it crosses c-d, if it does.
std::optional<double> crossing(const Point& a, const Point& b, const Point& c, const Point& d) {
  const double area = cross(b - a, d - c)[2];
  if (area == 0) return std::nullopt;
  const double s = cross(c - a, d - c)[2] / area;
  const double t = cross(c - a, b - a)[2] / area;
  if (s > 0 && s < 1 && t >= 0 && t <= 1) return s;
  return std::nullopt;
}

Point nearest_on(const Polygon& line, const Point& x) {
  Point nearest = line[0];
  for (std::size_t k = 1; k < line.size(); ++k) {
    const Point edge = line[k] - line[k - 1];
    const Point foot =
        line[k - 1] + std::clamp(dot(x - line[k - 1], edge) / dot(edge, edge), 0.0, 1.0) * edge;
    if (norm(foot - x) < norm(nearest - x)) nearest = foot;
  }
  return nearest;
}

/// `rim` is the outline, closed.
std::vector<Polygon> clip_line(const Polygon& line, const Polygon& rim, double tolerance) {
  std::vector<Polygon> pieces;
  for (std::size_t k = 1; k < line.size(); ++k) {
    const Point& a = line[k - 1];
    const Point& b = line[k];
    std::vector<double> cuts{0, 1};
    for (std::size_t e = 1; e < rim.size(); ++e) {
      if (const std::optional<double> s = crossing(a, b, rim[e - 1], rim[e])) cuts.push_back(*s);
      if (distance_to_segment(rim[e], a, b) <= tolerance && a != b)
        cuts.push_back(std::clamp(dot(rim[e] - a, b - a) / dot(b - a, b - a), 0.0, 1.0));
    }
    std::ranges::sort(cuts);
    const auto at = [&](double s) { return s == 1 ? b : a + s * (b - a); };
    for (std::size_t c = 1; c < cuts.size(); ++c) {
      const Point middle = at((cuts[c - 1] + cuts[c]) / 2);
      if (at(cuts[c - 1]) == at(cuts[c])) continue;
      if (!encloses(rim, upwards, middle) && distance_to_piece(middle, rim, 2) > tolerance)
        continue;
      if (pieces.empty() || pieces.back().back() != at(cuts[c - 1]))
        pieces.push_back({at(cuts[c - 1])});
      pieces.back().push_back(at(cuts[c]));
    }
  }
  return pieces;
}

class Snapper {
 public:
  Snapper(Geometry& geometry, Snapping snapping, Notes& notes)
      : geometry_(geometry),
        given_(geometry.features),
        snapping_(snapping),
        rim_(geometry.outline),
        notes_(notes) {
    rim_.push_back(rim_[0]);
    for (const Point& x : geometry.outline) corners_.emplace(x, -1);
  }

  /// Moves each corner to an earlier one, or to the boundary, within reach.
  void gather_corners(int feature) {
    for (Polygon& piece : geometry_.features[feature].pieces) {
      for (Point& x : piece) {
        const Point given = x;
        int other = -1;
        if (const Point foot = nearest_on(rim_, x); norm(foot - x) <= geometry_.snap) x = foot;
        const std::vector<Corner> near = corners_near(x, x);
        if (!near.empty())
          std::tie(x, other) = *std::ranges::min_element(
              near, {}, [&](const Corner& c) { return norm(c.first - x); });
        corners_.emplace(x, feature);
        note_snap(feature, other, given, norm(x - given));
      }
      piece.erase(std::unique(piece.begin(), piece.end()), piece.end());
    }
  }

  /// Leads each segment through the corners within reach of it, and leaves out those that an
  /// earlier feature has.
  void join_segments(int feature) {
    Feature& own = geometry_.features[feature];
    const bool had_pieces = !own.pieces.empty();
    std::vector<Polygon> segments;
    std::map<int, double> shared;
    for (const Polygon& piece : own.pieces) {
      for (std::size_t k = 1; k < piece.size(); ++k) {
        const Polygon path = path_between(feature, piece[k - 1], piece[k]);
        for (std::size_t p = 1; p < path.size(); ++p) {
          const auto [owner, is_new] = owners_.emplace(std::minmax(path[p - 1], path[p]), feature);
          if (is_new) segments.push_back({path[p - 1], path[p]});
          if (owner->second != feature) shared[owner->second] += norm(path[p] - path[p - 1]);
        }
      }
    }
    own.pieces = std::move(segments);
    if (own.label.empty()) return;
    for (const auto& [other, length] : shared) {
      geometry_.merges.push_back(
          note_merging(geometry_, feature, other, length, own.pieces.empty(), notes_));
    }
    if (had_pieces && own.pieces.empty() && shared.empty()) {
      notes_.emplace_back(Note::Kind::dropped,
                          fmt::format("{} is dropped: it is shorter than mesh.snap, {:.3g}",
                                      own.label, geometry_.snap),
                          own.place);
    }
  }

 private:
  using Corner = std::pair<Point, int>;

  [[nodiscard]] std::vector<Corner> corners_near(const Point& a, const Point& b) const {
    std::vector<Corner> near;
    const double reach = geometry_.snap;
    const auto end = corners_.upper_bound({std::max(a[0], b[0]) + reach, Box::far, 0});
    for (auto c = corners_.lower_bound({std::min(a[0], b[0]) - reach, -Box::far, 0}); c != end;
         ++c) {
      if (distance_to_segment(c->first, a, b) <= reach) near.emplace_back(*c);
    }
    return near;
  }

  Polygon path_between(int feature, const Point& a, const Point& b) {
    std::vector<Corner> near = corners_near(a, b);
    const auto along = [&](const Corner& c) { return dot(c.first - a, b - a); };
    std::ranges::stable_sort(near, {}, along);
    Polygon path{a};
    for (const Corner& corner : near) {
      if (along(corner) <= 0 || along(corner) >= along({b, 0})) continue;
      // The segment's ends may have moved towards the corner.
      const auto was_near = [&](const Polygon& piece) {
        return distance_to_piece(corner.first, piece, 2) <= geometry_.snap;
      };
      if (snapping_ == Snapping::keeping_contacts &&
          std::ranges::none_of(given_[feature].pieces, was_near))
        continue;
      path.push_back(corner.first);
      note_snap(feature, corner.second, corner.first, distance_to_segment(corner.first, a, b));
    }
    path.push_back(b);
    return path;
  }

  void note_snap(int feature, int other, const Point& at, double gap) {
    const std::string& label = geometry_.features[feature].label;
    if (label.empty() || gap <= geometry_.box.tolerance() ||
        (other == feature && !simplified_.insert(feature).second))
      return;
    const std::string target = other < 0          ? "the boundary"
                               : other == feature ? "a corner of its own"
                                                  : geometry_.features[other].label;
    notes_.emplace_back(Note::Kind::snapped,
                        fmt::format("{} is snapped to {} near {}, across a gap of {:.3g}", label,
                                    target.empty() ? "a rock's box" : target, to_text(at, 2), gap),
                        geometry_.features[feature].place);
  }

  Geometry& geometry_;
  std::vector<Feature> given_;
  Snapping snapping_;
  Polygon rim_;
  Notes& notes_;
  /// With the feature that brought each, or -1 for the domain.
  std::map<Point, int> corners_;
  std::map<std::pair<Point, Point>, int> owners_;
  std::set<int> simplified_;
};

/// The closed outline, with corners where it enters and leaves the windows.
Polygon rim_of(const Geometry& geometry) {
  const Polygon& outline = geometry.outline;
  Polygon rim;
  for (std::size_t k = 0; k < outline.size(); ++k) {
    const Point& a = outline[k];
    const Point& b = outline[(k + 1) % outline.size()];
    for (std::size_t other = k + 2; other < outline.size() - (k == 0 ? 1 : 0); ++other) {
      if (!crossing(a, b, outline[other], outline[(other + 1) % outline.size()])) continue;
      throw InputError(
          fmt::format("the domain's polygon crosses itself after {}; list its corners in order",
                      to_text(a, 2)));
    }
    std::set<double> cuts{0};
    for (const Box& window : geometry.boundary_windows) {
      for (int side = 0; side < 4; ++side) {
        const int axis = side / 2;
        const double s =
            ((side % 2 == 0 ? window.low : window.high)[axis] - a[axis]) / (b[axis] - a[axis]);
        const double other = (a + s * (b - a))[1 - axis];
        if (s > 1e-9 && s < 1 - 1e-9 && other >= window.low[1 - axis] &&
            other <= window.high[1 - axis])
          cuts.insert(s);
      }
    }
    for (const double s : cuts) rim.push_back(a + s * (b - a));
  }
  rim.push_back(rim[0]);
  return rim;
}

}  // namespace

void clip_traces(Geometry& geometry, Notes& notes) {
  const Polygon rim = rim_of(geometry);
  geometry.outline.assign(rim.begin(), rim.end() - 1);
  for (Feature& feature : geometry.features) {
    const double before = extent_of(feature, 2);
    std::vector<Polygon> inside;
    for (const Polygon& line : feature.pieces)
      std::ranges::move(clip_line(line, rim, geometry.box.tolerance()), std::back_inserter(inside));
    feature.pieces = std::move(inside);
    note_clipping(feature, before, 2, notes);
  }
}

void snap_traces(Geometry& geometry, Snapping snapping, Notes& notes) {
  Snapper snapper(geometry, snapping, notes);
  for (int f = 0; f < count_of(geometry.features); ++f) {
    geometry.check_stop();
    snapper.gather_corners(f);
  }
  for (int f = 0; f < count_of(geometry.features); ++f) {
    geometry.check_stop();
    snapper.join_segments(f);
  }
}

}  // namespace fracflow::detail
