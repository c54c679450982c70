#pragma once

/// Which pieces of a geometry are near each other, and which meet. This only guides the tidying
/// and the choice of a mesher; the intersections themselves come from meshing.

#include <vector>

#include "mesher/geometry.hpp"

namespace fracflow::detail {

struct PieceNumber {
  int feature;
  int piece;
};

/// For each piece of each feature: the others whose boxes are within `gap` of its own, in order.
using NearPieces = std::vector<std::vector<std::vector<PieceNumber>>>;
[[nodiscard]] NearPieces near_pieces(const std::vector<Feature>& features, double gap);

[[nodiscard]] bool apart(const Box& a, const Box& b, double gap);
/// The least distance from a corner of either to the other.
[[nodiscard]] double corner_gap(const Polygon& a, const Polygon& b, int dimension);
/// Whether two segments share a point, or two polygons a line. Polygons count as convex.
[[nodiscard]] bool meet(const Polygon& a, const Polygon& b, int dimension, double tolerance);

}  // namespace fracflow::detail
