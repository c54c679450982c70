#include "discretisation/network.hpp"

#include <algorithm>
#include <functional>
#include <numeric>
#include <utility>

#include "discretisation/boundary_choice.hpp"
#include "discretisation/raviart_thomas.hpp"
#include "linalg/vector.hpp"

namespace fracflow::detail {
namespace {

void add_elements(Network& network, const Mesh& mesh) {
  for (int cell = 0; cell < mesh.cell_count(); ++cell)
    network.elements.push_back(element_of(mesh, cell));
}

/// The element faces that meet at each face of a mesh whose cells are elements from `first` on.
std::vector<std::vector<ElementFace>> meetings(const Mesh& mesh, int first) {
  const ShapeInfo& shape = info(mesh.shape);
  const FaceTable table(mesh.shape, mesh.cells, count_of(mesh.nodes));
  std::vector<int> next = table.rings();
  std::vector<std::vector<ElementFace>> result;
  for (int start = 0; start < count_of(next); ++start) {
    if (next[start] < 0) continue;
    const double measure = measure_of(mesh.nodes, table.nodes_of_face(start), shape.face);
    std::vector<ElementFace>& ring = result.emplace_back();
    for (int h = start; next[h] >= 0; h = std::exchange(next[h], -1)) {
      ring.push_back({first + h / shape.faces, h % shape.faces, measure});
    }
  }
  return result;
}

/// For the cells that lie in the boundary, and for the junctions that lead into them.
void add_outer_sides(Network& network, const RockFaces& faces,
                     const std::vector<Boundary>& boundaries) {
  const Mesh& mesh = network.grid.mesh;
  const auto entry_of = [&](int e) {
    return e < network.cells ? faces.on_fractures[network.grid.nearest_face[e]].boundary : -1;
  };
  for (int cell = 0; cell < network.cells; ++cell) {
    if (entry_of(cell) < 0) continue;
    network.ends.push_back({{cell, -1, network.elements[cell].measure},
                            entry_of(cell),
                            mesh.centroid(cell),
                            FractureEnd::Via::side});
  }
  const auto entry_at = [&](const ElementFace& at) { return entry_of(at.element); };
  for (const Junction& junction : network.junctions) {
    const int last = entry_at(std::ranges::max(junction.branches, {}, entry_at));
    const bool from_inside = entry_at(std::ranges::min(junction.branches, {}, entry_at)) < 0;
    if (!from_inside || !sets_pressure(boundaries, last)) continue;
    for (const ElementFace& at : junction.branches) {
      if (entry_at(at) != last) continue;
      const FaceNodes nodes = nodes_of_half_face(mesh, at.element * network.stride + at.face);
      network.ends.push_back(
          {at, last, centroid_of(mesh.nodes, nodes), FractureEnd::Via::junction});
    }
  }
}

/// Each is a segment of unit length, so that its resistivity is its resistance.
void add_leaks(Network& network, const std::vector<Boundary>& boundaries) {
  const Mesh unit{.shape = Shape::segment, .nodes = {{0, 0, 0}, {1, 0, 0}}, .cells = {0, 1}};
  for (FractureEnd& end : network.ends) {
    if (end.via == FractureEnd::Via::face && !boundaries[end.boundary].conductance) continue;
    end.leak = count_of(network.elements);
    add_elements(network, unit);
  }
}

/// For the entries with a shared pressure that a wall or an end has.
void add_galleries(Network& network, const RockFaces& faces,
                   const std::vector<Boundary>& boundaries) {
  network.galleries.assign(boundaries.size(), -1);
  const auto open = [&](int b) {
    if (b < 0 || !boundaries[b].shared_pressure || network.has_gallery(b)) return;
    network.galleries[b] = count_of(network.elements);
    network.elements.emplace_back();
  };
  for (const Wall& wall : faces.walls) open(wall.boundary);
  for (const FractureEnd& end : network.ends) open(end.boundary);
}

}  // namespace

Element element_of(const Mesh& mesh, int cell) {
  const int faces = info(mesh.shape).faces;
  const CellGeometry geometry =
      cell_geometry(mesh.nodes, nodes_of(mesh.cells, mesh.shape, cell), mesh.shape);
  const CellMatrix mass = mass_matrix(geometry, mesh.shape, 1.0);
  CellMatrix inverse = mass;
  invert(inverse, faces);
  Element element{.faces = faces, .measure = geometry.measure};
  for (int i = 0; i < faces; ++i) {
    element.basis[i] = geometry.basis[i];
    for (int j = 0; j < faces; ++j) {
      element.mass[i][j] = mass[i][j];
      element.descent[i] = element.descent[i] + inverse[i][j] * geometry.basis[j];
    }
  }
  return element;
}

void count_spreading_flow(Element& cell, const Point& normal) {
  // M⁻¹·1, whose sum is the conductance for a flow that only spreads.
  ElementVector outflows{};
  double conductance = 0;
  for (int j = 0; j < cell.faces; ++j)
    conductance += outflows[j] = 1 / std::accumulate(cell.mass[j].begin(), cell.mass[j].end(), 0.0);
  const Point part = 1 / std::sqrt(conductance * cell.measure) * normal;
  for (int j = 0; j < cell.faces; ++j) {
    cell.basis[j] = cell.basis[j] + part;
    cell.descent[j] = cell.descent[j] + outflows[j] * part;
  }
}

Network make_network(FractureGrid grid, const RockFaces& faces, const std::vector<int>& boundary_of,
                     const std::vector<Boundary>& boundaries) {
  Network network;
  network.grid = std::move(grid);
  const Mesh& mesh = network.grid.mesh;
  network.cells = mesh.cell_count();
  network.stride = info(mesh.shape).faces;
  add_elements(network, mesh);
  const auto set_behind = [&](const ElementFace& at, int unknown) {
    network.elements[at.element].behind[at.face] = unknown;
  };

  Mesh lines{.shape = Shape::segment, .nodes = mesh.nodes};
  std::vector<std::vector<ElementFace>> with_own_pressure;
  for (std::vector<ElementFace>& ring : meetings(mesh, 0)) {
    const FaceNodes nodes =
        nodes_of_half_face(mesh, ring[0].element * network.stride + ring[0].face);
    int boundary = -1;
    for (const ElementFace& at : ring)
      boundary = std::max(boundary, boundary_of[at.element * network.stride + at.face]);
    if (boundary >= 0) {
      for (const ElementFace& at : ring)
        network.ends.push_back({at, boundary, centroid_of(mesh.nodes, nodes)});
      if (sets_pressure(boundaries, boundary) && !boundaries[boundary].conductance) continue;
    }
    if (ring.size() > 2 ||
        mesh.regions[ring.front().element] != mesh.regions[ring.back().element]) {
      Junction& junction = network.junctions.emplace_back(Junction{ring});
      if (nodes.count == 2) {
        junction.line = network.cells + lines.cell_count();
        lines.cells.insert(lines.cells.end(), {nodes.nodes[0], nodes.nodes[1]});
        for (const ElementFace& at : ring) set_behind(at, junction.line);
        continue;
      }
    }
    with_own_pressure.push_back(std::move(ring));
  }
  add_elements(network, lines);
  for (std::vector<ElementFace>& ring : meetings(lines, network.cells)) {
    if (ring.size() > 2) network.junctions.push_back({ring});
    with_own_pressure.push_back(std::move(ring));
  }
  add_outer_sides(network, faces, boundaries);
  add_leaks(network, boundaries);
  for (const FractureEnd& end : network.ends) {
    if (end.leak >= 0 && !sets_pressure(boundaries, end.boundary))
      with_own_pressure.push_back({end.outlet()});
  }

  network.ground_elements = count_of(network.elements);
  add_galleries(network, faces, boundaries);
  network.unknowns = count_of(network.elements);
  for (const std::vector<ElementFace>& ring : with_own_pressure) {
    for (const ElementFace& at : ring) set_behind(at, network.unknowns);
    ++network.unknowns;
  }
  network.free_unknowns = network.unknowns;
  for (const FractureEnd& end : network.ends) {
    if (gives_pressure(boundaries, end.boundary)) set_behind(end.outlet(), network.unknowns++);
    if (network.has_gallery(end.boundary))
      set_behind(end.outlet(), network.galleries[end.boundary]);
    if (end.leak >= 0)
      set_behind({end.leak, 0, 1},
                 end.via == FractureEnd::Via::side ? end.at.element : network.behind(end.at));
  }
  return network;
}

void append_elements(Network& network, std::span<const Element> elements) {
  for (Element& element : network.elements) {
    for (int& unknown : std::span(element.behind).first(element.faces)) {
      if (unknown >= count_of(network.elements)) unknown += count_of(elements);
    }
  }
  network.elements.insert(network.elements.end(), elements.begin(), elements.end());
  network.free_unknowns += count_of(elements);
  network.unknowns += count_of(elements);
}

}  // namespace fracflow::detail
