#pragma once

/// What is to be meshed, and its tidying. Gmsh computes the intersections.

#include <optional>
#include <string>
#include <vector>

#include "formats/decode.hpp"
#include "mesh/polygon.hpp"

namespace fracflow::io {

struct Feature {
  /// As messages name it: "fracture '12'". Empty for the side of a box that the mesh only follows.
  std::string label;
  /// Polylines in 2D, flat polygons in 3D.
  std::vector<detail::Polygon> pieces;
};

struct Geometry {
  int dimension = 2;
  detail::Box box;
  /// In 2D: the domain's corners.
  detail::Polygon outline;
  /// The fractures come first.
  std::vector<Feature> features;
  /// Parts of the outer boundary that the mesh must follow.
  std::vector<detail::Box> boundary_windows;
  std::vector<Point> wells;

  double size = 0;
  double size_at_fractures = 0;
  /// 0 for no refinement.
  double size_at_wells = 0;
  /// Gaps and overshoots below this are closed.
  double snap = 0;
};

/// Adds the sides of a box as a feature without a label.
void follow_box(Geometry& geometry, const detail::Box& box);

/// The segment or rectangle in which a box meets the plane at `level` along an axis.
[[nodiscard]] detail::Polygon section_of(const detail::Box& box, int axis, double level,
                                         int dimension);

/// Each clips the features to the domain and snaps near misses, with a note for every change.
/// A feature may be left without pieces. They throw InputError.
void tidy_traces(Geometry& geometry, Notes& notes);
void tidy_polygons(Geometry& geometry, Notes& notes);

/// The length of polylines, or the area of polygons.
[[nodiscard]] double extent_of(const Feature& feature, int dimension);
[[nodiscard]] double distance_to_piece(const Point& x, const detail::Polygon& piece, int dimension);
/// Notes what clipping has left of a feature that had the extent `before`.
void note_clipping(const Feature& feature, double before, int dimension, Notes& notes);

}  // namespace fracflow::io
