#pragma once

/// What is to be meshed, and its tidying.

#include <fracflow/place.hpp>
#include <stdexcept>
#include <stop_token>
#include <string>
#include <vector>

#include "formats/notes.hpp"
#include "mesh/polygon.hpp"
#include "mesher/merge.hpp"
#include "mesher/refinement.hpp"

namespace fracflow::detail {

struct Feature {
  /// As messages name it: "fracture '12'". Empty for the side of a box that the mesh only follows.
  std::string label;
  /// Polylines in 2D, flat polygons in 3D.
  std::vector<Polygon> pieces;
  /// For its notes.
  Place place{};
};

struct Geometry {
  int dimension = 2;
  Box box;
  /// In 2D: the domain's corners.
  Polygon outline;
  /// The fractures come first.
  std::vector<Feature> features;
  /// Parts of the outer boundary that the mesh must follow.
  std::vector<Box> boundary_windows;
  std::vector<Refinement> wells;

  double size = 0;
  double size_at_fractures = 0;
  /// Gaps and overshoots below this are closed.
  double snap = 0;
  /// If not, its cells only hold the fractures in place, and may grow fast away from them.
  bool rock_conducts = true;
  /// Those that snapping has made.
  std::vector<Merge> merges;
  std::stop_token stop{};

  void check_stop() const {
    if (stop.stop_requested()) throw std::runtime_error("meshing was stopped");
  }
  [[nodiscard]] Shape shape() const {
    return dimension == 2 ? Shape::triangle : Shape::tetrahedron;
  }
};

/// What either mesher makes.
struct CoveredMesh {
  /// Faces that lie in the same fractures.
  struct Block {
    /// Their positions among the features, in order.
    std::vector<int> features;
    std::vector<int> nodes;
  };

  Mesh mesh;
  std::vector<Block> blocks;
};

/// Adds the sides of a box as a feature without a label.
void follow_box(Geometry& geometry, const Box& box);

/// The segment or rectangle in which a box meets the plane at `level` along an axis.
[[nodiscard]] Polygon section_of(const Box& box, int axis, double level, int dimension);

/// Gmsh needs every detail below `snap` gone. The cutter does not, so for it no snap may part
/// fractures that meet, or join any that were further apart.
enum class Snapping { every_detail, keeping_contacts };

/// Tidying is clipping to the domain and then snapping near misses, with a note for every change.
/// A feature may be left without pieces. Snapped traces are single segments. Clipping throws
/// InputError.
void clip_traces(Geometry& geometry, Notes& notes);
void clip_polygons(Geometry& geometry, Notes& notes);
void snap_traces(Geometry& geometry, Snapping snapping, Notes& notes);
void snap_polygons(Geometry& geometry, Snapping snapping, Notes& notes);

/// Returns the longest edge that it closed up.
double drop_short_edges(Polygon& polygon, double shortest);

/// The length of polylines, or the area of polygons.
[[nodiscard]] double extent_of(const Feature& feature, int dimension);
[[nodiscard]] double distance_to_piece(const Point& x, const Polygon& piece, int dimension);
/// Of a part of the later feature, which now belongs to the earlier. It is noted too.
[[nodiscard]] Merge note_merging(const Geometry& geometry, int later, int earlier, double measure,
                                 bool is_gone, Notes& notes);
/// Notes what clipping has left of a feature that had the extent `before`.
void note_clipping(const Feature& feature, double before, int dimension, Notes& notes);

}  // namespace fracflow::detail
