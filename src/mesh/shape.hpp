#pragma once

#include <array>
#include <fracflow/mesh.hpp>
#include <span>

#include "mesh/point.hpp"

namespace fracflow::detail {

inline constexpr int max_faces = 6;

struct ShapeInfo {
  int dimension;
  int nodes;
  int faces;
  int face_nodes;
  bool simplex;
  Shape face;
  /// The nodes joined to node 0 by an edge.
  std::array<int, 3> axes;
  std::array<std::array<int, 4>, max_faces> nodes_of_face;
};

// clang-format off
inline constexpr std::array<ShapeInfo, 6> shape_table{{
    {0, 1, 0, 0, true,  Shape::point,     {},        {}},
    {1, 2, 2, 1, true,  Shape::point,     {1},       {{{1}, {0}}}},
    {2, 3, 3, 2, true,  Shape::segment,   {1, 2},    {{{1, 2}, {2, 0}, {0, 1}}}},
    {2, 4, 4, 2, false, Shape::segment,   {1, 3},    {{{0, 3}, {1, 2}, {0, 1}, {3, 2}}}},
    {3, 4, 4, 3, true,  Shape::triangle,  {1, 2, 3}, {{{1, 2, 3}, {0, 3, 2}, {0, 1, 3}, {0, 2, 1}}}},
    {3, 8, 6, 4, false, Shape::rectangle, {1, 3, 4}, {{{0, 3, 7, 4}, {1, 2, 6, 5}, {0, 1, 5, 4},
                                                       {3, 2, 6, 7}, {0, 1, 2, 3}, {4, 5, 6, 7}}}},
}};
// clang-format on

constexpr const ShapeInfo& info(Shape shape) { return shape_table[static_cast<int>(shape)]; }

/// The nodes of one cell or face; unused places hold -1.
struct FaceNodes {
  std::array<int, 4> nodes{-1, -1, -1, -1};
  int count = 0;

  operator std::span<const int>() const { return {nodes.data(), static_cast<std::size_t>(count)}; }
};

inline std::span<const int> nodes_of(std::span<const int> cells, Shape shape, int cell) {
  const auto count = static_cast<std::size_t>(info(shape).nodes);
  return cells.subspan(count * cell, count);
}

inline FaceNodes face_of(std::span<const int> cell_nodes, Shape shape, int face) {
  const ShapeInfo& cell = info(shape);
  FaceNodes result;
  result.count = cell.face_nodes;
  for (int k = 0; k < cell.face_nodes; ++k)
    result.nodes[k] = cell_nodes[cell.nodes_of_face[face][k]];
  return result;
}

inline Point centroid_of(std::span<const Point> points, std::span<const int> nodes) {
  // Summing offsets keeps the digits of map coordinates, and is exact along a flat direction.
  const Point& first = points[nodes[0]];
  Point offset{};
  for (const int node : nodes.subspan(1)) offset = offset + (points[node] - first);
  return first + (1.0 / static_cast<double>(nodes.size())) * offset;
}

/// Length, area or volume; 1 for a point.
inline double measure_of(std::span<const Point> points, std::span<const int> nodes, Shape shape) {
  const ShapeInfo& cell = info(shape);
  const auto edge = [&](int axis) { return points[nodes[cell.axes[axis]]] - points[nodes[0]]; };
  switch (cell.dimension) {
    case 0:
      return 1;
    case 1:
      return norm(edge(0));
    case 2:
      return norm(cross(edge(0), edge(1))) / (cell.simplex ? 2 : 1);
    default:
      return std::abs(dot(cross(edge(0), edge(1)), edge(2))) / (cell.simplex ? 6 : 1);
  }
}

}  // namespace fracflow::detail
