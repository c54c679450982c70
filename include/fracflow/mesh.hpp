#pragma once

#include <array>
#include <vector>

namespace fracflow {

/// A position or a vector. In 2D, z is 0.
using Point = std::array<double, 3>;

/// Nodes are ordered as in VTK and Gmsh, with either orientation. Face j of a simplex is opposite
/// its node j. The faces of a rectangle or brick are the low and the high one along its edge 0-1,
/// then along 0-3, then along 0-4. Rectangles and bricks may be sheared, but not tapered.
enum class Shape { point, segment, triangle, rectangle, tetrahedron, brick };

[[nodiscard]] int dimension_of(Shape shape);
[[nodiscard]] int nodes_per_cell(Shape shape);
[[nodiscard]] int faces_per_cell(Shape shape);
[[nodiscard]] Shape face_shape(Shape shape);

/// A conforming mesh of one cell shape. Nodes are not doubled along fractures.
/// With nodes and a shape but no cells there is no rock, and the fractures are solved alone.
struct Mesh {
  Shape shape = Shape::triangle;
  std::vector<Point> nodes{};
  /// nodes_per_cell(shape) indices into `nodes` for each cell.
  std::vector<int> cells{};
  /// A label for each cell, or empty. The solver does not read it.
  std::vector<int> regions{};

  [[nodiscard]] int dimension() const { return dimension_of(shape); }
  [[nodiscard]] int cell_count() const {
    return static_cast<int>(cells.size()) / nodes_per_cell(shape);
  }
  [[nodiscard]] Point centroid(int cell) const;
  /// Length, area or volume.
  [[nodiscard]] double measure(int cell) const;
};

/// A grid of `counts` boxes, each cut into 2 triangles or 6 tetrahedra if `shape` is a simplex.
/// The last count is ignored in 2D.
[[nodiscard]] Mesh box_mesh(Shape shape, const Point& low, const Point& high,
                            const std::array<int, 3>& counts);

/// The faces that make up a polyline (2D) or a flat polygon (3D), as Fracture::faces takes them.
/// Throws InputError unless faces of the mesh cover it.
[[nodiscard]] std::vector<int> faces_on(const Mesh& mesh, const std::vector<Point>& corners);

}  // namespace fracflow
