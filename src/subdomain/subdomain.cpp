#include "subdomain/subdomain.hpp"

#include <map>
#include <unordered_map>

#include "discretisation/boundary_choice.hpp"
#include "linalg/vector.hpp"

namespace fracflow::detail {
namespace {

void add_well_ports(const Domain& domain, Subdomain& sub) {
  std::multimap<int, std::pair<int, int>> links_at;
  for (int w = 0; w < count_of(domain.bores); ++w) {
    const std::vector<BoreLink>& links = domain.bores[w].links;
    for (int k = 0; k < count_of(links); ++k) {
      if (links[k].in() == Medium::rock) links_at.insert({links[k].cell, {w, k}});
    }
  }
  for (int c = 0; c < count_of(sub.cells) && !links_at.empty(); ++c) {
    for (auto [link, end] = links_at.equal_range(sub.cells[c]); link != end; ++link)
      sub.wells.push_back({link->second.first, link->second.second, c, sub.size++});
  }
}

}  // namespace

bool is_interior(const Wall& wall, const std::vector<Boundary>& boundaries) {
  return wall.fracture_face < 0 && !sets_pressure(boundaries, wall.boundary);
}

Subdomain make_subdomain(const Domain& domain, Patch patch, int index,
                         std::span<Address> addresses) {
  const Mesh& mesh = *domain.mesh;
  const int sides = info(mesh.shape).faces;

  Subdomain sub;
  sub.cells.reserve(patch.vertices.size());
  for (const Vertex& vertex : patch.vertices) {
    addresses[vertex.cell] = {index, count_of(sub.cells)};
    sub.cells.push_back(vertex.cell);
  }
  sub.faces.assign(sub.cells.size() * sides, -1);
  const auto number = [&](int half_face, int face) {
    sub.faces[addresses[half_face / sides].cell * sides + half_face % sides] = face;
    const Wall* wall = domain.faces.wall(half_face);
    if (wall == nullptr || wall->boundary < 0) return;
    const FaceNodes nodes = nodes_of_half_face(mesh, half_face);
    sub.boundary.push_back({face, wall->boundary,
                            measure_of(mesh.nodes, nodes, info(mesh.shape).face),
                            centroid_of(mesh.nodes, nodes)});
  };
  for (const Link& link : patch.links) {
    number(link.half_face, sub.size);
    if (const int twin = domain.faces.across[link.half_face]; twin >= 0) number(twin, sub.size);
    ++sub.size;
  }
  sub.interior = sub.size;

  // Both sides of a fracture have its pressure, and so share a port.
  std::unordered_map<int, int> port_on_fracture;
  std::vector<int> given;
  for (int k = 0; k < count_of(sub.faces); ++k) {
    if (sub.faces[k] >= 0) continue;
    const int half_face = sub.cells[k / sides] * sides + k % sides;
    const Wall* wall = domain.faces.wall(half_face);
    const bool on_fracture = wall != nullptr && wall->fracture_face >= 0;
    if (wall != nullptr && !on_fracture && !domain.network.has_gallery(wall->boundary)) {
      given.push_back(half_face);
      continue;
    }
    sub.faces[k] = on_fracture
                       ? port_on_fracture.try_emplace(wall->fracture_face, sub.size).first->second
                       : sub.size;
    if (sub.faces[k] < sub.size) continue;
    sub.ports.push_back(half_face);
    ++sub.size;
  }
  add_well_ports(domain, sub);
  sub.unknowns = sub.size;
  for (const int half_face : given) number(half_face, sub.size++);
  return sub;
}

}  // namespace fracflow::detail
