#include "discretisation/network.hpp"

#include <functional>
#include <utility>

#include "discretisation/raviart_thomas.hpp"
#include "linalg/vector.hpp"

namespace fracflow::detail {
namespace {

void add_elements(Network& network, const Mesh& mesh) {
  const int faces = info(mesh.shape).faces;
  for (int cell = 0; cell < mesh.cell_count(); ++cell) {
    const CellGeometry geometry =
        cell_geometry(mesh.nodes, nodes_of(mesh.cells, mesh.shape, cell), mesh.shape);
    const CellMatrix mass = mass_matrix(geometry, mesh.shape, 1.0);
    CellMatrix inverse = mass;
    invert(inverse, faces);
    Element& element =
        network.elements.emplace_back(Element{.faces = faces, .measure = geometry.measure});
    for (int i = 0; i < faces; ++i) {
      element.basis[i] = geometry.basis[i];
      for (int j = 0; j < faces; ++j) {
        element.mass[i][j] = mass[i][j];
        element.descent[i] = element.descent[i] + inverse[i][j] * geometry.basis[j];
      }
    }
  }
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

}  // namespace

Network make_network(FractureGrid grid, const std::vector<int>& boundary_of,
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
  std::vector<ElementFace> fixed;
  for (std::vector<ElementFace>& ring : meetings(mesh, 0)) {
    const FaceNodes nodes =
        nodes_of_half_face(mesh, ring[0].element * network.stride + ring[0].face);
    const int boundary = boundary_of[ring[0].element * network.stride + ring[0].face];
    if (boundary >= 0) {
      for (const ElementFace& at : ring)
        network.ends.push_back({at, boundary, centroid_of(mesh.nodes, nodes)});
      if (boundaries[boundary].kind == Boundary::Kind::pressure) {
        fixed.insert(fixed.end(), ring.begin(), ring.end());
        continue;
      }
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

  network.unknowns = count_of(network.elements);
  for (const std::vector<ElementFace>& ring : with_own_pressure) {
    for (const ElementFace& at : ring) set_behind(at, network.unknowns);
    ++network.unknowns;
  }
  network.free_unknowns = network.unknowns;
  for (const ElementFace& at : fixed) set_behind(at, network.unknowns++);
  return network;
}

}  // namespace fracflow::detail
