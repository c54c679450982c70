#pragma once

#include <random>
#include <vector>

#include "mesher/convex_parts.hpp"
#include "mesher/triangulation.hpp"

namespace fracflow::detail {

/// Makes a mesh follow convex parts, by splitting the edges that cross a part's plane and then its
/// rims. A split keeps a mesh conforming, so nothing can fail; and since each cut is exact, two
/// parts share nodes just where they meet.
class Cutter {
 public:
  /// Marks are given out from `first_mark`.
  Cutter(Triangulation& mesh, double snap, int first_mark)
      : mesh_(mesh), snap_(snap), next_mark_(first_mark) {}

  /// Returns the mark that its nodes now have.
  int insert(const ConvexPart& part);
  /// In 2D: gives the mesh a node at x, or within the tolerance, that will neither move nor go.
  /// Returns its position. Segments between such nodes cannot miss each other's ends.
  Point pin(const Point& x);

  /// Where cells or the part are of this size, a node so near to a plane counts as on it. Two parts
  /// can then share a node only if they are within `snap` of each other.
  [[nodiscard]] double tolerance(double size) const { return std::min(snap_ / 2, 1e-4 * size); }

 private:
  [[nodiscard]] std::vector<int> cut_out(const ConvexPart& part);
  void settle(int node, const ConvexPart& part);
  /// 1 above, -1 below, and 0 on it.
  [[nodiscard]] int side_of(int node, const Plane& plane) const;
  [[nodiscard]] bool touches(int cell, const ConvexPart& part) const;
  [[nodiscard]] int first_cell_at(const ConvexPart& part);
  [[nodiscard]] std::vector<int> nodes_near(const ConvexPart& part);
  void cut(std::vector<int>& nodes, const Plane& plane);

  Triangulation& mesh_;
  double snap_;
  int next_mark_;
  double part_diameter_ = 0;
  Visited taken_, seen_;
  std::minstd_rand random_;
  int last_found_ = 0;
};

}  // namespace fracflow::detail
