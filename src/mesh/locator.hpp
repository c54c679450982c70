#pragma once

#include <vector>

#include "mesh/point.hpp"

namespace fracflow::detail {

[[nodiscard]] bool cell_holds(const Mesh& mesh, int cell, const Point& x);
/// Exactly so for a point beside the cell or in it.
[[nodiscard]] Point nearest_point_in(const Mesh& mesh, int cell, const Point& x);

/// Finds the cell that holds a point. For a mesh of lower dimension than its space, that is the
/// nearest cell within a cell's width.
class Locator {
 public:
  /// `order`, if given, lists the cells; the search is fast if neighbours stand close together in
  /// it. The mesh must outlive the locator.
  Locator(const Mesh& mesh, int space_dimension, std::vector<int> order = {});

  /// The cell, or -1. Of several cells that meet at the point, the one with the lowest number.
  [[nodiscard]] int find(const Point& x) const;

 private:
  struct Nearest;
  void search(const Point& x, int level, int first, Nearest& nearest) const;

  const Mesh& mesh_;
  /// In cell widths.
  double reach_;
  std::vector<int> order_;
  /// A box of level 0 holds a run of cells, and one of each later level a run of boxes.
  std::vector<std::vector<Box>> levels_;
};

}  // namespace fracflow::detail
