#include "formats/labelled_mesh.hpp"

#include <fmt/format.h>

#include <numeric>

#include "formats/place.hpp"
#include "linalg/vector.hpp"
#include "mesh/checked_mesh.hpp"
#include "mesh/mesh_check.hpp"
#include "mesh/point.hpp"
#include "stepping/memory.hpp"

namespace fracflow::detail {
namespace {

/// Takes the nodes of the elements of this shape, and renumbers those of all blocks. Returns the
/// file's numbers for them.
std::vector<std::int64_t> take_nodes(MshFile& contents, Shape shape, std::vector<Point>& nodes) {
  std::vector<int> numbers(contents.nodes.size(), -1);
  for (const MshFile::Block& block : contents.blocks) {
    if (block.shape != shape) continue;
    for (const int node : block.nodes) numbers[node] = 0;
  }
  std::vector<std::int64_t> tags;
  for (int node = 0; node < count_of(numbers); ++node) {
    if (numbers[node] < 0) continue;
    numbers[node] = count_of(nodes);
    nodes.push_back(contents.nodes[node]);
    tags.push_back(contents.node_tags[node]);
  }
  for (MshFile::Block& block : contents.blocks) {
    for (int& node : block.nodes) node = numbers[node];
  }
  return tags;
}

/// Sets the frame, and the shape of the cells that there are or would be.
void place_mesh(LabelledMesh& result, Shape highest, std::string_view file) {
  Mesh& mesh = result.mesh;
  const std::optional<Frame> flat =
      dimension_of(highest) < 3 ? flat_frame(bounding_box(mesh.nodes)) : std::nullopt;
  if (highest == Shape::segment && !flat) {
    fail_at(file, 0,
            "the mesh has only curves in space; add physical groups for its surfaces and volumes, "
            "since Gmsh saves only those, or lay a 2D network in a coordinate plane");
  }
  result.frame = flat.value_or(Frame());
  for (Point& x : mesh.nodes) x = result.frame.to_solver(x);
  mesh.shape = dimension_of(highest) == result.frame.dimension ? highest
               : flat                                          ? Shape::triangle
                                                               : Shape::tetrahedron;
}

void gather_cells(const MshFile& contents, LabelledMesh& result) {
  Mesh& mesh = result.mesh;
  double count = 0;
  for (const MshFile::Block& block : contents.blocks)
    count += block.shape == mesh.shape ? static_cast<double>(block.tags.size()) : 0;
  // Which cells conduct is not known yet.
  check_memory({mesh.shape, count, 0});
  for (const MshFile::Block& block : contents.blocks) {
    if (block.shape != mesh.shape) continue;
    mesh.cells.insert(mesh.cells.end(), block.nodes.begin(), block.nodes.end());
    mesh.regions.resize(mesh.cell_count(), block.groups.empty() ? 0 : block.groups[0]);
    result.cell_elements.insert(result.cell_elements.end(), block.tags.begin(), block.tags.end());
  }
}

/// Their numbers are negative, so that the number of a physical group that was lost picks none.
void group_by_entity(MshFile& contents) {
  constexpr std::array kinds{"point", "curve", "surface", "volume"};
  for (MshFile::Block& block : contents.blocks) {
    if (block.entity <= 0) continue;
    const int dimension = dimension_of(block.shape);
    block.groups = {-block.entity};
    contents.group_names[{dimension, -block.entity}] =
        fmt::format("{} {}", kinds[dimension], block.entity);
  }
}

void gather_groups(MshFile& contents, LabelledMesh& result) {
  const Shape shape = result.mesh.shape;
  result.groups_are_entities = std::ranges::all_of(
      contents.blocks, [](const MshFile::Block& block) { return block.groups.empty(); });
  if (result.groups_are_entities) group_by_entity(contents);
  std::map<std::pair<int, int>, LabelledMesh::Group> groups;
  int cells_before = 0;
  for (MshFile::Block& block : contents.blocks) {
    std::vector<int> cells(block.shape == shape ? block.tags.size() : 0);
    std::iota(cells.begin(), cells.end(), cells_before);
    cells_before += count_of(cells);
    const std::vector<int>& own = cells.empty() ? block.nodes : cells;
    const bool has_faces = block.shape == face_shape(shape);
    for (const int number : block.groups) {
      const std::pair key(dimension_of(block.shape), number);
      LabelledMesh::Group& group =
          groups
              .try_emplace(key,
                           LabelledMesh::Group{key.first, number, contents.group_names[key], {}})
              .first->second;
      group.members.insert(group.members.end(), own.begin(), own.end());
      if (has_faces)
        group.elements.insert(group.elements.end(), block.tags.begin(), block.tags.end());
    }
    if (has_faces) result.face_blocks.push_back(std::move(block));
  }
  for (auto& [key, group] : groups) result.groups.push_back(std::move(group));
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

void check_shapes(const Mesh& mesh, const MshFile::Block& block, std::string_view file) {
  for (int k = 0; k < count_of(block.tags); ++k) {
    const std::span<const int> nodes = nodes_of(block.nodes, block.shape, k);
    if (const char* fault = cell_fault(mesh.nodes, nodes, block.shape)) {
      fail_at(file, 0,
              fmt::format("element {}, at {}, is {}", block.tags[k],
                          to_text(centroid_of(mesh.nodes, nodes), mesh.dimension()), fault));
    }
  }
}

/// Either orientation is fine, but two cells must not lie on one side of their common face.
void check_overlaps(const Mesh& mesh, const PairedFaces& faces,
                    const std::vector<std::int64_t>& tags, std::string_view file) {
  std::vector<Point> centroids(mesh.cell_count());
  for (int cell = 0; cell < mesh.cell_count(); ++cell) centroids[cell] = mesh.centroid(cell);
  const auto& [table, rings] = faces;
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
    if (tags[a] == tags[b]) {
      fail_at(file, 0,
              fmt::format("element {}, near {}, is twisted or inverted; mend the mesh there",
                          tags[a], to_text(centroids[a], mesh.dimension())));
    }
    fail_at(file, 0,
            fmt::format("the elements {} and {} overlap near {}: one is inverted or listed twice; "
                        "mend the mesh there",
                        tags[a], tags[b], to_text(centroids[a], mesh.dimension())));
  }
}

}  // namespace

std::optional<Frame> flat_frame(const Box& box) {
  for (const std::array<int, 3>& axes :
       {std::array{0, 1, 2}, std::array{0, 2, 1}, std::array{1, 2, 0}}) {
    if (box.high[axes[2]] - box.low[axes[2]] <= box.tolerance())
      return Frame{2, axes, box.low[axes[2]]};
  }
  return std::nullopt;
}

LabelledMesh label_mesh(MshFile contents, std::string_view file) {
  Shape highest = Shape::point;
  for (const MshFile::Block& block : contents.blocks) highest = std::max(highest, block.shape);
  if (highest == Shape::point) {
    fail_at(file, 0,
            "the mesh has no cells of the rock; if it has physical groups, add one for the rock, "
            "since Gmsh saves only those");
  }
  LabelledMesh result;
  const std::vector<std::int64_t> node_tags = take_nodes(contents, highest, result.mesh.nodes);
  place_mesh(result, highest, file);
  gather_cells(contents, result);
  check_distinct_nodes(result.mesh, node_tags, file);
  for (const MshFile::Block& block : contents.blocks) {
    if (block.shape == highest) check_shapes(result.mesh, block, file);
  }
  PairedFaces faces{{result.mesh.shape, result.mesh.cells, count_of(result.mesh.nodes)}, {}};
  faces.rings = faces.table.rings();
  check_overlaps(result.mesh, faces, result.cell_elements, file);
  result.receipt = std::make_shared<MeshReceipt>(std::move(faces));
  gather_groups(contents, result);
  result.data = std::move(contents.data);
  return result;
}

}  // namespace fracflow::detail
