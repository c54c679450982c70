#pragma once

#include <string>

#include "mesher/geometry.hpp"

namespace fracflow::detail {

/// The wanted cell size on a regular grid, which Gmsh interpolates. Unlike Gmsh's own distance
/// fields, its cost does not grow with the number of fractures times the number of cells.
class SizeGrid {
 public:
  explicit SizeGrid(const Geometry& geometry);

  /// With the refinement at wells, which the grid is too coarse to hold.
  [[nodiscard]] double at(const Point& x) const;
  [[nodiscard]] double estimated_cells() const;
  /// The file of a Structured field.
  [[nodiscard]] std::string gmsh_bytes() const;

 private:
  void refine_near(const Polygon& piece);

  const Geometry& geometry_;
  double spacing_;
  Point origin_{};
  std::array<int, 3> counts_{1, 1, 1};
  std::vector<double> sizes_;
};

}  // namespace fracflow::detail
