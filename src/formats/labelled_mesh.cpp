#include "formats/labelled_mesh.hpp"

#include <fmt/core.h>

#include <numeric>

#include "formats/place.hpp"
#include "linalg/vector.hpp"
#include "mesh/face_table.hpp"
#include "mesh/mesh_check.hpp"
#include "mesh/point.hpp"
#include "stepping/memory.hpp"

namespace fracflow::io {
namespace {

using namespace detail;

Shape cell_shape(const MshFile& contents, std::string_view file) {
  Shape shape = Shape::point;
  for (const MshFile::Block& block : contents.blocks) shape = std::max(shape, block.shape);
  if (dimension_of(shape) < 2) {
    fail_at(file, 0,
            "the mesh has no cells of the rock; if it has physical groups, add one for the rock, "
            "since Gmsh saves only those");
  }
  double cells = 0;
  for (const MshFile::Block& block : contents.blocks) {
    if (block.shape == shape) cells += static_cast<double>(block.tags.size());
    if (dimension_of(block.shape) < 2 || block.shape == shape || block.shape == face_shape(shape))
      continue;
    fail_at(file, 0,
            fmt::format("element {} has another shape than the rest; mesh with one of triangles, "
                        "rectangles, tetrahedra and bricks alone",
                        block.tags[0]));
  }
  check_memory(shape, cells);
  return shape;
}

Frame frame_of(const Mesh& mesh, std::string_view file) {
  if (mesh.dimension() == 3) return {};
  const Box box = bounding_box(mesh.nodes);
  for (const std::array<int, 3>& axes :
       {std::array{0, 1, 2}, std::array{0, 2, 1}, std::array{1, 2, 0}}) {
    if (box.high[axes[2]] - box.low[axes[2]] <= box.tolerance()) return {2, axes, box.low[axes[2]]};
  }
  fail_at(file, 0,
          "the mesh has surfaces in space, but no volume; add a physical group for the volume, or "
          "lay a 2D mesh in a coordinate plane");
}

/// Such nodes leave a slit in the mesh, which would be a barrier that nobody asked for.
void check_distinct_nodes(const Mesh& mesh, const std::vector<std::int64_t>& tags,
                          std::string_view file) {
  const Box box = bounding_box(mesh.nodes);
  const double tolerance = 1e-3 * box.tolerance() + 2e-16 * norm(box.high);
  // Along a skew direction, nodes that are close are also close in order.
  std::vector<std::pair<double, int>> order;
  for (const Point& x : mesh.nodes)
    order.emplace_back(dot(x - box.low, {0.7548776662, 0.5698402910, 0.3247179572}),
                       count_of(order));
  std::ranges::sort(order);
  for (std::size_t a = 0; a < order.size(); ++a) {
    for (std::size_t b = a + 1;
         b < std::min(a + 64, order.size()) && order[b].first - order[a].first <= tolerance; ++b) {
      const Point& x = mesh.nodes[order[a].second];
      if (norm(x - mesh.nodes[order[b].second]) > tolerance) continue;
      fail_at(
          file, 0,
          fmt::format("the nodes {} and {} are duplicates, both at {}; merge them (Coherence Mesh "
                      "in Gmsh), along fractures too",
                      tags[order[a].second], tags[order[b].second], to_text(x, mesh.dimension())));
    }
  }
}

/// Either orientation is fine, but two cells must not lie on one side of their common face.
void check_cells(const Mesh& mesh, const std::vector<std::int64_t>& tags, std::string_view file) {
  std::vector<Point> centroids(mesh.cell_count());
  for (int cell = 0; cell < mesh.cell_count(); ++cell) {
    centroids[cell] = mesh.centroid(cell);
    if (const char* fault = cell_fault(mesh, cell)) {
      fail_at(file, 0,
              fmt::format("element {}, at {}, is {}", tags[cell],
                          to_text(centroids[cell], mesh.dimension()), fault));
    }
  }
  const FaceTable table(mesh.shape, mesh.cells, count_of(mesh.nodes));
  const std::vector<int> rings = table.rings();
  const int sides = faces_per_cell(mesh.shape);
  for (int h = 0; h < count_of(rings); ++h) {
    if (rings[h] <= h) continue;
    const FaceNodes face = table.nodes_of_face(h);
    const Point& corner = mesh.nodes[face.nodes[0]];
    const Point normal =
        cross(mesh.nodes[face.nodes[1]] - corner,
              face.count == 2 ? Point{0, 0, 1} : mesh.nodes[face.nodes[2]] - corner);
    const int a = h / sides;
    const int b = rings[h] / sides;
    if (rings[rings[h]] == h &&
        (dot(centroids[a] - corner, normal) > 0) != (dot(centroids[b] - corner, normal) > 0))
      continue;
    fail_at(file, 0,
            fmt::format("the elements {} and {} overlap near {}: one is inverted or listed twice; "
                        "mend the mesh there",
                        tags[a], tags[b], to_text(centroids[a], mesh.dimension())));
  }
}

}  // namespace

LabelledMesh label_mesh(MshFile contents, std::string_view file) {
  LabelledMesh result;
  Mesh& mesh = result.mesh;
  mesh.shape = cell_shape(contents, file);
  std::vector<int> numbers(contents.nodes.size(), -1);
  for (const MshFile::Block& block : contents.blocks) {
    if (block.shape != mesh.shape) continue;
    for (const int node : block.nodes) numbers[node] = 0;
  }
  std::vector<std::int64_t> node_tags;
  for (int node = 0; node < count_of(numbers); ++node) {
    if (numbers[node] < 0) continue;
    numbers[node] = count_of(mesh.nodes);
    mesh.nodes.push_back(contents.nodes[node]);
    node_tags.push_back(contents.node_tags[node]);
  }
  result.frame = frame_of(mesh, file);
  for (Point& x : mesh.nodes) x = result.frame.to_solver(x);

  std::map<std::pair<int, int>, std::vector<int>> members;
  std::vector<std::int64_t> cell_tags;
  for (MshFile::Block& block : contents.blocks) {
    for (int& node : block.nodes) node = numbers[node];
    std::vector<int> cells;
    if (block.shape == mesh.shape) {
      cells.resize(block.tags.size());
      std::iota(cells.begin(), cells.end(), mesh.cell_count());
      mesh.cells.insert(mesh.cells.end(), block.nodes.begin(), block.nodes.end());
      mesh.regions.resize(mesh.cell_count(), block.groups.empty() ? 0 : block.groups[0]);
      cell_tags.insert(cell_tags.end(), block.tags.begin(), block.tags.end());
    }
    const std::vector<int>& own = cells.empty() ? block.nodes : cells;
    for (const int group : block.groups) {
      std::vector<int>& all = members[{dimension_of(block.shape), group}];
      all.insert(all.end(), own.begin(), own.end());
    }
    if (block.shape == face_shape(mesh.shape)) result.face_blocks.push_back(std::move(block));
  }
  for (auto& [key, list] : members)
    result.groups.push_back({key.first, key.second, contents.group_names[key], std::move(list)});
  check_distinct_nodes(mesh, node_tags, file);
  check_cells(mesh, cell_tags, file);
  return result;
}

}  // namespace fracflow::io
