#include "mesher/cut_mesh.hpp"

#include <algorithm>
#include <map>
#include <numeric>
#include <unordered_map>

#include "linalg/vector.hpp"
#include "mesher/checks.hpp"
#include "mesher/cutter.hpp"
#include "mesher/graded_box.hpp"
#include "mesher/improver.hpp"

namespace fracflow::detail {

namespace {

struct MarkedPart {
  int feature;
  Point normal;
};

/// The parts of fractures, by their marks.
using MarkedParts = std::unordered_map<int, MarkedPart>;

/// Removes each group of triangles that the outline parts from the domain.
void remove_outside(Triangulation& mesh, const Polygon& outline, const Visited& outline_marks) {
  Visited grouped;
  Marks marks;
  for (int first = 0; first < mesh.cell_limit(); ++first) {
    if (mesh.cell(first).count == 0 || !grouped.add(first)) continue;
    std::vector<int> group{first};
    for (std::size_t k = 0; k < group.size(); ++k) {
      for (int side = 0; side < 3; ++side) {
        mesh.find_marks(mesh.cell(group[k]).without(side), marks);
        if (std::ranges::any_of(marks, [&](int mark) { return outline_marks.has(mark); })) continue;
        const int next = mesh.neighbour(group[k], side);
        if (next >= 0 && grouped.add(next)) group.push_back(next);
      }
    }
    // A sliver's centroid could be on the wrong side by the tolerance.
    const int roundest = std::ranges::max(group, {}, [&](int c) { return mesh.quality(c); });
    if (encloses(outline, {0, 0, 1}, mesh.centroid(roundest))) continue;
    for (const int cell : group) mesh.remove_cell(cell);
  }
}

/// Whether a cell's face counts for a part that it lies in. It does for the cell below it; so of a
/// cell that itself lies in the part, within the tolerance, only the lower skin counts.
bool counts_for(const Triangulation& mesh, int cell, int side, int mark, const Point& normal) {
  const Triangulation::Simplex& corners = mesh.cell(cell);
  if (mesh.node(corners.nodes[side]).marks.has(mark)) return false;
  return mesh.is_beyond(cell, side, mesh.node(corners.without(side).nodes[0]).x + normal) ||
         mesh.neighbour(cell, side) < 0;
}

CoveredMesh covered(const Triangulation& mesh, Shape shape, const MarkedParts& parts) {
  CoveredMesh result{{shape}, {}};
  std::vector<int> numbers(mesh.node_limit(), -1);
  std::vector<std::pair<std::array<int, 4>, int>> claims;
  Marks marks;
  for (int cell = 0; cell < mesh.cell_limit(); ++cell) {
    const Triangulation::Simplex& corners = mesh.cell(cell);
    for (const int n : corners) {
      if (numbers[n] < 0) {
        numbers[n] = count_of(result.mesh.nodes);
        result.mesh.nodes.push_back(mesh.node(n).x);
      }
      result.mesh.cells.push_back(numbers[n]);
    }
    for (int side = 0; side < corners.count; ++side) {
      Triangulation::Simplex face = corners.without(side);
      mesh.find_marks(face, marks);
      for (const int mark : marks) {
        const auto part = parts.find(mark);
        if (part == parts.end() || !counts_for(mesh, cell, side, mark, part->second.normal))
          continue;
        std::ranges::sort(face.nodes, std::greater());
        claims.emplace_back(face.nodes, part->second.feature);
      }
    }
  }
  std::ranges::sort(claims);
  claims.erase(std::unique(claims.begin(), claims.end()), claims.end());
  std::map<std::vector<int>, std::vector<int>> blocks;
  for (auto claim = claims.begin(); claim != claims.end();) {
    const std::array<int, 4> face = claim->first;
    std::vector<int> features;
    for (; claim != claims.end() && claim->first == face; ++claim)
      features.push_back(claim->second);
    std::vector<int>& nodes = blocks[features];
    for (int k = 0; k < mesh.dimension(); ++k) nodes.push_back(numbers[face[k]]);
  }
  for (auto& [features, nodes] : blocks) result.blocks.push_back({features, std::move(nodes)});
  return result;
}

/// A large fracture is cheapest to cut while there are few cells.
std::vector<int> largest_first(const Geometry& geometry) {
  Vector extents;
  for (const Feature& feature : geometry.features)
    extents.push_back(extent_of(feature, geometry.dimension));
  std::vector<int> order(extents.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, std::greater(), [&](int f) { return extents[f]; });
  return order;
}

}  // namespace

CoveredMesh cut_mesh(const Geometry& geometry, const SizeGrid& sizes) {
  Triangulation mesh = graded_box(geometry, sizes);
  Cutter cutter(mesh, geometry.snap, 2 * geometry.dimension);
  Improver improver(mesh);

  // In 2D a single node joins two segments, so it is made first.
  std::map<Point, Point> pins;
  const auto pin = [&](const Polygon& corners) {
    for (const Point& x : corners) {
      if (geometry.dimension == 3 || pins.contains(x)) continue;
      pins[x] = cutter.pin(x);
      improver.improve();
      mesh.renumber_if_scattered();
    }
  };
  pin(geometry.outline);
  for (const Feature& feature : geometry.features) std::ranges::for_each(feature.pieces, pin);
  const auto parts_of = [&](const Polygon& piece) {
    return convex_parts(
        geometry.dimension == 2 ? Polygon{pins.at(piece[0]), pins.at(piece[1])} : piece,
        geometry.dimension, cutter.tolerance(geometry.size_at_fractures));
  };

  const Polygon& outline = geometry.outline;
  Visited outline_marks;
  for (std::size_t k = 0; k < outline.size(); ++k) {
    for (const ConvexPart& part : parts_of({outline[k], outline[(k + 1) % outline.size()]}))
      outline_marks.add(cutter.insert(part));
    improver.improve();
  }
  MarkedParts parts;
  int cells_checked = mesh.cell_limit();
  for (const int f : largest_first(geometry)) {
    for (const Polygon& piece : geometry.features[f].pieces) {
      for (const ConvexPart& part : parts_of(piece)) {
        const int mark = cutter.insert(part);
        if (!geometry.features[f].label.empty()) parts[mark] = {f, part.plane.normal};
        improver.improve();
      }
    }
    mesh.renumber_if_scattered();
    // A dense network takes more cells than its sizes let us expect.
    if (mesh.cell_limit() > 1.2 * cells_checked)
      check_room(geometry, cells_checked = mesh.cell_limit());
  }
  improver.polish();
  if (geometry.dimension == 2) remove_outside(mesh, outline, outline_marks);
  return covered(mesh, geometry.shape(), parts);
}

}  // namespace fracflow::detail
