#include <fmt/format.h>

#include <fracflow/error.hpp>
#include <fracflow/mesh.hpp>
#include <limits>

namespace fracflow {
namespace {

/// The cells of one box, by corners whose bits are their x, y and z. The tetrahedra are Kuhn's,
/// which conform from box to box.
std::vector<int> box_pattern(Shape shape) {
  switch (shape) {
    case Shape::triangle:
      return {0, 1, 3, 0, 3, 2};
    case Shape::rectangle:
      return {0, 1, 3, 2};
    case Shape::tetrahedron:
      return {0, 1, 3, 7, 0, 3, 2, 7, 0, 2, 6, 7, 0, 6, 4, 7, 0, 4, 5, 7, 0, 5, 1, 7};
    case Shape::brick:
      return {0, 1, 3, 2, 4, 5, 7, 6};
    default:
      throw InputError("a box mesh needs triangles, rectangles, tetrahedra or bricks");
  }
}

}  // namespace

Mesh box_mesh(Shape shape, const Point& low, const Point& high, const std::array<int, 3>& counts) {
  const std::vector<int> pattern = box_pattern(shape);
  const int dimension = dimension_of(shape);
  std::array<int, 3> boxes{1, 1, 1};
  std::array<int, 3> lines{1, 1, 1};
  auto entries = static_cast<double>(pattern.size());
  for (int a = 0; a < dimension; ++a) {
    if (counts[a] < 1 || !(low[a] < high[a]) || !std::isfinite(high[a] - low[a])) {
      throw InputError(fmt::format(
          "the box has {} cells from {} to {} along {}; give at least 1, and the low corner first",
          counts[a], low[a], high[a], "xyz"[a]));
    }
    entries *= counts[a];
    if (entries >= std::numeric_limits<int>::max()) {
      throw InputError("the box has more cells than 32-bit indices can number; use fewer", {},
                       InputError::Kind::too_large);
    }
    boxes[a] = counts[a];
    lines[a] = counts[a] + 1;
  }

  Mesh mesh{.shape = shape};
  const auto coordinate = [&](int a, int i) {
    if (a >= dimension) return 0.0;
    return i == boxes[a] ? high[a] : low[a] + (high[a] - low[a]) * i / boxes[a];
  };
  mesh.nodes.reserve(static_cast<std::size_t>(lines[0]) * lines[1] * lines[2]);
  for (int k = 0; k < lines[2]; ++k) {
    for (int j = 0; j < lines[1]; ++j) {
      for (int i = 0; i < lines[0]; ++i) {
        mesh.nodes.push_back({coordinate(0, i), coordinate(1, j), coordinate(2, k)});
      }
    }
  }
  mesh.cells.reserve(static_cast<std::size_t>(entries));
  for (int k = 0; k < boxes[2]; ++k) {
    for (int j = 0; j < boxes[1]; ++j) {
      for (int i = 0; i < boxes[0]; ++i) {
        for (const int corner : pattern) {
          const int x = i + (corner & 1);
          const int y = j + (corner >> 1 & 1);
          const int z = k + (corner >> 2);
          mesh.cells.push_back(x + lines[0] * (y + lines[1] * z));
        }
      }
    }
  }
  return mesh;
}

}  // namespace fracflow
