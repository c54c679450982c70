#include "formats/simplex_split.hpp"

#include <algorithm>

#include "formats/labelled_mesh.hpp"
#include "linalg/vector.hpp"
#include "mesh/mesh_check.hpp"
#include "mesh/shape.hpp"

namespace fracflow::detail {
namespace {

using Quadrilateral = std::array<int, 4>;
using Triangle = std::array<int, 3>;

/// Each goes round the same way, seen from outside.
constexpr std::array<Quadrilateral, 6> brick_loops{
    {{0, 3, 2, 1}, {4, 5, 6, 7}, {0, 1, 5, 4}, {1, 2, 6, 5}, {2, 3, 7, 6}, {3, 0, 4, 7}}};

Quadrilateral nodes_at(std::span<const int> nodes, const Quadrilateral& loop) {
  return {nodes[loop[0]], nodes[loop[1]], nodes[loop[2]], nodes[loop[3]]};
}

/// On the diagonal from corner `first`. Where two corners are one node, there is one triangle.
std::vector<Triangle> triangles_of(const Quadrilateral& q, int first) {
  std::vector<Triangle> triangles;
  for (const int k : {first + 1, first + 2}) {
    const Triangle t{q[first], q[k % 4], q[(k + 1) % 4]};
    if (t[0] != t[1] && t[1] != t[2] && t[2] != t[0]) triangles.push_back(t);
  }
  return triangles;
}

class SimplexSplitter {
 public:
  explicit SimplexSplitter(MshFile& mesh) : mesh_(mesh), has_volume_(mesh.dimension() == 3) {
    if (has_volume_) find_edges_of_triangles();
  }

  void split(MshFile::Block& block) {
    const bool is_brick = block.shape == Shape::brick;
    MshFile::Block parts{
        is_brick ? Shape::tetrahedron : Shape::triangle, block.entity, block.groups, {}, {}};
    for (int k = 0; k < count_of(block.tags); ++k) {
      const std::span<const int> nodes = nodes_of(block.nodes, block.shape, k);
      const std::vector<int> simplices =
          is_brick ? split_brick(nodes, block.tags[k]) : split_rectangle(nodes);
      parts.nodes.insert(parts.nodes.end(), simplices.begin(), simplices.end());
      parts.tags.resize(parts.nodes.size() / nodes_per_cell(parts.shape), block.tags[k]);
    }
    block = std::move(parts);
  }

 private:
  [[nodiscard]] const Point& at(int node) const { return mesh_.nodes[node]; }
  [[nodiscard]] Point normal_of(const Triangle& t) const {
    return cross(at(t[1]) - at(t[0]), at(t[2]) - at(t[0]));
  }

  /// A face that has two triangles against it has its diagonal already.
  void find_edges_of_triangles() {
    std::vector<bool> matters(mesh_.nodes.size());
    for (const MshFile::Block& block : mesh_.blocks) {
      if (info(block.shape).simplex) continue;
      for (const int node : block.nodes) matters[node] = true;
    }
    const auto join_all = [&](std::span<const int> nodes) {
      for (const int a : nodes) {
        for (const int b : nodes) {
          if (a < b && matters[a] && matters[b]) edges_.emplace_back(a, b);
        }
      }
    };
    for (const MshFile::Block& block : mesh_.blocks) {
      for (int k = 0; k < count_of(block.tags); ++k) {
        const std::span<const int> nodes = nodes_of(block.nodes, block.shape, k);
        if (info(block.shape).simplex) join_all(nodes);
        if (block.shape != Shape::brick) continue;
        for (const Quadrilateral& loop : brick_loops) {
          const std::vector<Triangle> face = triangles_of(nodes_at(nodes, loop), 0);
          if (face.size() == 1) join_all(face[0]);
        }
      }
    }
    std::ranges::sort(edges_);
  }

  /// Else it starts at the lowest node, which all who have the face can see.
  [[nodiscard]] int shared_diagonal(const Quadrilateral& q) const {
    const int lowest = static_cast<int>(std::ranges::min_element(q) - q.begin());
    const auto is_edge = [&](int first) {
      const std::pair<int, int> ends = std::minmax(q[first % 4], q[(first + 2) % 4]);
      return std::ranges::binary_search(edges_, ends);
    };
    return (is_edge(lowest + 1) && !is_edge(lowest) ? lowest + 1 : lowest) % 2;
  }

  /// The shorter, unless it lies outside or leaves a flat triangle.
  [[nodiscard]] int best_diagonal(const Quadrilateral& q) const {
    const std::array diagonals{at(q[2]) - at(q[0]), at(q[3]) - at(q[1])};
    const Point normal = cross(diagonals[0], diagonals[1]);
    const auto least_share = [&](int first) {
      double least = 1;
      for (const Triangle& t : triangles_of(q, first))
        least = std::min(least, dot(normal_of(t), normal) / dot(normal, normal));
      return least;
    };
    const int shorter = norm(diagonals[1]) < norm(diagonals[0]) ? 1 : 0;
    return least_share(shorter) < least_share(1 - shorter) / 10 ? 1 - shorter : shorter;
  }

  [[nodiscard]] std::vector<int> split_rectangle(std::span<const int> nodes) const {
    const Quadrilateral q = nodes_at(nodes, {0, 1, 2, 3});
    std::vector<int> parts;
    for (const Triangle& t : triangles_of(q, has_volume_ ? shared_diagonal(q) : best_diagonal(q)))
      parts.insert(parts.end(), t.begin(), t.end());
    // What has collapsed altogether is kept, to be refused by its number.
    return parts.empty() ? std::vector{q[0], q[1], q[2]} : parts;
  }

  /// Joins `apex` to each triangle of the surface. Empty if a part would be flat or inside out.
  [[nodiscard]] std::vector<int> cone(int apex, const std::vector<Triangle>& surface) const {
    std::vector<int> parts;
    std::vector<double> volumes;
    double total = 0;
    for (const Triangle& t : surface) {
      if (std::ranges::count(t, apex) > 0) continue;
      parts.insert(parts.end(), {apex, t[0], t[1], t[2]});
      total += volumes.emplace_back(dot(normal_of(t), at(t[0]) - at(apex)));
    }
    const auto is_sound = [total](double volume) { return volume / total > 1e-6; };
    return std::ranges::all_of(volumes, is_sound) ? parts : std::vector<int>();
  }

  /// From a corner where all its faces' diagonals meet, or else from a new node in the middle.
  std::vector<int> split_brick(std::span<const int> nodes, std::int64_t tag) {
    std::vector<Triangle> surface;
    std::vector<int> off_diagonals;
    for (const Quadrilateral& loop : brick_loops) {
      const Quadrilateral q = nodes_at(nodes, loop);
      const int first = shared_diagonal(q);
      const std::vector<Triangle> face = triangles_of(q, first);
      surface.insert(surface.end(), face.begin(), face.end());
      if (face.size() == 2)
        off_diagonals.insert(off_diagonals.end(), {q[first + 1], q[(first + 3) % 4]});
    }
    for (const int apex : nodes) {
      if (std::ranges::count(off_diagonals, apex) > 0) continue;
      if (std::vector<int> parts = cone(apex, surface); !parts.empty()) return parts;
    }
    const int middle = count_of(mesh_.nodes);
    mesh_.nodes.push_back(centroid_of(mesh_.nodes, nodes));
    mesh_.node_tags.push_back(-tag);
    std::vector<int> parts = cone(middle, surface);
    // What cannot be split is kept as a flat cell, to be refused by its number.
    return parts.empty() ? std::vector{nodes[0], nodes[0], nodes[2], nodes[6]} : parts;
  }

  MshFile& mesh_;
  bool has_volume_;
  std::vector<std::pair<int, int>> edges_;
};

}  // namespace

bool needs_splitting(const MshFile& mesh) {
  const auto has = [&](Shape shape) {
    return std::ranges::count(mesh.blocks, shape, &MshFile::Block::shape) > 0;
  };
  if (!has(Shape::rectangle) && !has(Shape::brick)) return false;
  if (has(Shape::triangle) || has(Shape::tetrahedron)) return true;
  const Shape shape = has(Shape::brick) ? Shape::brick : Shape::rectangle;
  Box box;
  for (const MshFile::Block& block : mesh.blocks) {
    if (block.shape != shape) continue;
    for (int k = 0; k < count_of(block.tags); ++k) {
      if (cell_fault(mesh.nodes, nodes_of(block.nodes, shape, k), shape) != nullptr) return true;
    }
    for (const int node : block.nodes) box.include(mesh.nodes[node]);
  }
  return shape == Shape::rectangle && !flat_frame(box);
}

void split_into_simplices(MshFile& mesh) {
  SimplexSplitter splitter(mesh);
  for (MshFile::Block& block : mesh.blocks) {
    if (!info(block.shape).simplex) splitter.split(block);
  }
}

}  // namespace fracflow::detail
