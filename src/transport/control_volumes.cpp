#include "transport/control_volumes.hpp"

#include <algorithm>
#include <numeric>

#include "linalg/small_matrix.hpp"
#include "mesh/shape.hpp"
#include "parallel/for_each.hpp"

namespace fracflow::detail {
namespace {

class VolumeBuilder {
 public:
  explicit VolumeBuilder(ControlVolumes& volumes)
      : volumes_(volumes),
        domain_(volumes.domain),
        mesh_(*domain_.mesh),
        network_(domain_.network),
        sides_(info(mesh_.shape).faces) {}

  void number_nodes(const Decomposition& parts) {
    std::vector<int>& cells = volumes_.cell_of;
    for (const Subdomain& sub : parts.subdomains)
      cells.insert(cells.end(), sub.cells.begin(), sub.cells.end());
    for (int cell = 0; cell < mesh_.cell_count(); ++cell) {
      if (!domain_.conducting.has(cell)) cells.push_back(cell);
    }
    volumes_.node_of.resize(cells.size());
    for (int node = 0; node < count_of(cells); ++node) {
      volumes_.node_of[cells[node]] = node;
      volumes_.measures.push_back(mesh_.measure(cells[node]));
    }
    for (int cell = 0; cell < network_.cells && cells.empty(); ++cell)
      volumes_.measures.push_back(2 * network_.elements[cell].measure * domain_.box.diameter());
    volumes_.first_fracture = count_of(volumes_.measures);
    volumes_.first_line = volumes_.first_fracture + network_.cells;
    for (const Junction& junction : network_.junctions) {
      if (junction.line < 0) continue;
      const ElementFace& edge = junction.branches[0];
      line_ends_.push_back(
          nodes_of_half_face(network_.grid.mesh, edge.element * network_.stride + edge.face));
    }
    volumes_.first_junction = volumes_.first_line + count_of(line_ends_);
    for (int e = 0; node_of_element(e) < volumes_.first_junction; ++e)
      volumes_.measures.push_back(network_.elements[e].measure);
    const auto is_open = [](int gallery) { return gallery >= 0; };
    volumes_.count = node_of_element(network_.ground_elements) +
                     static_cast<int>(std::ranges::count_if(network_.galleries, is_open));
  }

  void link_rock() {
    const RockFaces& faces = domain_.faces;
    volumes_.links.reserve(faces.across.size() / 2 + faces.walls.size() +
                           network_.elements.size() * network_.stride);
    for (int node = 0; node < count_of(volumes_.cell_of); ++node) {
      for (int h = volumes_.cell_of[node] * sides_, end = h + sides_; h < end; ++h) {
        const int twin = faces.across[h];
        if (twin >= 0 && node_of_face(twin) > node)
          volumes_.links.push_back({node, node_of_face(twin), {h, twin}});
      }
    }
    // Inner walls come in pairs. Diffusion crosses those that have no solved fracture between them.
    for (int k = 0; k < count_of(faces.walls); k += faces.walls[k].outer ? 1 : 2) {
      const Wall& wall = faces.walls[k];
      if (wall.outer || !overlaps_of(wall).empty()) continue;
      const int twin = faces.walls[k + 1].half_face;
      volumes_.links.push_back(
          {node_of_face(wall.half_face), node_of_face(twin), {wall.half_face, twin}});
    }
    volumes_.first_in_network = count_of(volumes_.links);
  }

  /// A face's own pressure needs a node only where more than two flows meet.
  void link_network() {
    const int elements = count_of(network_.elements);
    std::vector<std::vector<int>> meeting(network_.unknowns - elements);
    for (int e = 0; e < network_.ground_elements; ++e) {
      for (int j = 0; j < network_.elements[e].faces; ++j) {
        const int behind = network_.elements[e].behind[j];
        const int face = e * network_.stride + j;
        if (behind >= elements) {
          meeting[behind - elements].push_back(face);
        } else {
          volumes_.links.push_back({node_of_element(e), node_of_element(behind), {face, -1}});
        }
      }
    }
    std::vector<const FractureEnd*> end_at(network_.unknowns);
    for (const FractureEnd& end : network_.ends) end_at[network_.behind(end.outlet())] = &end;
    for (int u = 0; u < network_.unknowns; ++u) {
      const FractureEnd* end = end_at[u];
      if (u >= elements) {
        join(meeting[u - elements], end);
      } else if (end != nullptr && !network_.has_gallery(end->boundary)) {
        add_port(node_of_element(u), *end, By::balance);
      }
    }
    volumes_.first_wall = count_of(volumes_.links);
  }

  void link_walls() {
    for (const Wall& wall : domain_.faces.walls) {
      for (const auto [cell, weight] : overlaps_of(wall)) {
        volumes_.links.push_back(
            {node_of_face(wall.half_face), node_of_element(cell), {wall.half_face, -1}});
        volumes_.wall_shares.push_back(weight);
      }
    }
    for (int cell = 0; cell < network_.cells && mesh_.cells.empty(); ++cell) {
      volumes_.links.push_back({cell, node_of_element(cell)});
      volumes_.wall_shares.push_back(1);
    }
    volumes_.end_of_walls = count_of(volumes_.links);
  }

  void link_boundaries() {
    for (const Wall& wall : domain_.faces.walls) {
      if (wall.boundary < 0) continue;
      const int h = wall.half_face;
      if (network_.has_gallery(wall.boundary)) {
        volumes_.links.push_back(
            {node_of_face(h), node_of_element(network_.galleries[wall.boundary]), {h, -1}});
      } else {
        volumes_.ports.push_back({node_of_face(h), wall.boundary, By::rock, h,
                                  centroid_of(mesh_.nodes, nodes_of_half_face(mesh_, h)),
                                  rock_side(h)});
      }
    }
    for (int b = 0; b < count_of(network_.galleries); ++b) {
      if (!network_.has_gallery(b)) continue;
      volumes_.ports.push_back({node_of_element(network_.galleries[b]), b, By::balance, -1,
                                0.5 * (domain_.box.low + domain_.box.high)});
    }
    volumes_.first_of_bores = count_of(volumes_.links);
  }

  void link_bore(int well) {
    const Bore& bore = domain_.bores[well];
    Vector depths(bore.links.size());
    std::ranges::transform(bore.links, depths.begin(), &BoreLink::depth);
    std::ranges::sort(depths);
    depths.erase(std::unique(depths.begin(), depths.end()), depths.end());
    const int top = volumes_.count;
    volumes_.count += count_of(depths);
    volumes_.bores.push_back({count_of(volumes_.links), top, Vector(depths.size())});
    for (const BoreLink& link : bore.links) {
      const auto station = std::ranges::lower_bound(depths, link.depth) - depths.begin();
      volumes_.links.push_back(
          {link.in() == Medium::rock ? volumes_.node_of[link.cell] : node_of_element(link.cell),
           top + static_cast<int>(station)});
    }
    for (int s = 1; s < count_of(depths); ++s) {
      volumes_.links.push_back({top + s, top + s - 1});
      for (const int end : {s - 1, s})
        volumes_.bores.back().lengths[end] += (depths[s] - depths[s - 1]) / 2;
    }
    volumes_.ports.push_back({top, count_of(network_.galleries) + well, By::well, -1, bore.gauge});
  }

  void list_neighbours() {
    std::vector<int>& starts = volumes_.starts;
    starts.assign(volumes_.count + 2, 0);
    for (const ControlVolumes::Link& link : volumes_.links) {
      ++starts[link.from + 2];
      ++starts[link.to + 2];
    }
    std::partial_sum(starts.begin(), starts.end(), starts.begin());
    volumes_.neighbours.resize(2 * volumes_.links.size());
    for (int l = 0; l < count_of(volumes_.links); ++l) {
      const ControlVolumes::Link& link = volumes_.links[l];
      volumes_.neighbours[starts[link.from + 1]++] = {link.to, 2 * l};
      volumes_.neighbours[starts[link.to + 1]++] = {link.from, 2 * l + 1};
    }
    starts.pop_back();
    volumes_.measures.resize(volumes_.count);
  }

  void measure_sides() {
    volumes_.sides.resize(2 * volumes_.links.size());
    for_each_range(2 * volumes_.first_of_bores, transport_piece, [&](int begin, int end) {
      for (int half = begin; half < end; ++half) volumes_.sides[half] = side_of(half);
    });
    volumes_.slopes.resize(2 * volumes_.first_wall);
    for_each_range(volumes_.first_junction, transport_piece, [&](int begin, int end) {
      for (int node = begin; node < end; ++node) fit_slopes(node);
    });
    volumes_.shifts.resize(volumes_.cell_of.size());
    if (!info(mesh_.shape).simplex) return shift_cores();
    for_each_range(count_of(volumes_.shifts), transport_piece, [&](int begin, int end) {
      for (int node = begin; node < end; ++node)
        volumes_.shifts[node] = narrowed(shift_of(volumes_.cell_of[node]));
    });
  }

 private:
  using By = ControlVolumes::Port::By;
  using Side = ControlVolumes::Side;

  [[nodiscard]] int node_of_element(int e) const { return volumes_.first_fracture + e; }
  [[nodiscard]] int node_of_face(int h) const { return volumes_.node_of[h / sides_]; }
  [[nodiscard]] std::span<const Overlap> overlaps_of(const Wall& wall) const {
    if (wall.fracture_face < 0) return {};
    return network_.grid.overlaps[wall.fracture_face];
  }

  void add_port(int node, const FractureEnd& end, By by, int face = -1) {
    volumes_.ports.push_back(
        {node, end.boundary, by, face, end.centroid, face >= 0 ? network_side(face) : Side()});
  }

  void join(const std::vector<int>& faces, const FractureEnd* end) {
    const auto node = [&](int face) { return node_of_element(face / network_.stride); };
    if (faces.size() <= 1) {
      if (end != nullptr) add_port(node(faces.at(0)), *end, By::network, faces[0]);
    } else if (faces.size() == 2 && end == nullptr) {
      volumes_.links.push_back({node(faces[0]), node(faces[1]), {faces[0], faces[1]}});
    } else {
      const int point = volumes_.count++;
      for (const int face : faces) volumes_.links.push_back({node(face), point, {face, -1}});
      if (end != nullptr) add_port(point, *end, By::balance);
    }
  }

  [[nodiscard]] static Side side_along(const Point& offset, const Point& normal, double area) {
    const double scale = (dot(offset, normal) < 0 ? -1 : 1) / norm(normal);
    return {narrowed(offset), narrowed(scale * normal), static_cast<float>(area)};
  }

  [[nodiscard]] Side rock_side(int h) const {
    const FaceNodes face = nodes_of_half_face(mesh_, h);
    return side_along(centroid_of(mesh_.nodes, face) - mesh_.centroid(h / sides_),
                      unit_normal(mesh_, face),
                      measure_of(mesh_.nodes, face, info(mesh_.shape).face));
  }

  [[nodiscard]] Side network_side(int face) const {
    const Mesh& grid = network_.grid.mesh;
    const int e = face / network_.stride;
    if (node_of_element(e) >= volumes_.first_junction) return {};
    const auto edge = [&](const FaceNodes& ends) {
      return grid.nodes[ends.nodes[1]] - grid.nodes[ends.nodes[0]];
    };
    if (e >= network_.cells) {
      const Point offset =
          (face % network_.stride == 0 ? 0.5 : -0.5) * edge(line_ends_[e - network_.cells]);
      return side_along(offset, offset, 1);
    }
    const FaceNodes nodes = nodes_of_half_face(grid, face);
    const Point offset = centroid_of(grid.nodes, nodes) - grid.centroid(e);
    if (nodes.count == 1) return side_along(offset, offset, 1);
    const Point along = edge(nodes);
    return side_along(offset, cross(along, cross(offset, along)), norm(along));
  }

  [[nodiscard]] Side side_of(int half) const {
    const int l = half / 2;
    const int face = volumes_.links[l].faces[half % 2];
    if (l >= volumes_.first_in_network && l < volumes_.first_wall)
      return face >= 0 ? network_side(face) : Side();
    const bool is_wall = l >= volumes_.first_wall && l < volumes_.end_of_walls && half % 2 == 0;
    if (is_wall && face < 0) {
      const Point depth{domain_.box.diameter() / 2, 0, 0};
      return side_along(depth, depth, 2 * volumes_.measures[volumes_.links[l].to]);
    }
    Side side = face >= 0 ? rock_side(face) : Side();
    if (is_wall) side.area *= static_cast<float>(volumes_.wall_shares[l - volumes_.first_wall]);
    return side;
  }

  /// To the centre of its circumsphere, if that is the middle of a long edge, and on no wall.
  [[nodiscard]] Point shift_of(int cell) const {
    const std::span<const int> nodes = nodes_of(mesh_.cells, mesh_.shape, cell);
    const auto corner = [&](int k) { return mesh_.nodes[nodes[k]]; };
    double shortest = Box::far;
    for (int a = 0; a < sides_; ++a) {
      for (int b = 0; b < a; ++b) shortest = std::min(shortest, norm(corner(b) - corner(a)));
    }
    for (int a = 0; a < sides_; ++a) {
      for (int b = 0; b < a; ++b) {
        const Point edge = corner(b) - corner(a);
        bool is_diameter = dot(edge, edge) > (sides_ + 0.25) * shortest * shortest;
        for (int k = 0; k < sides_ && is_diameter; ++k) {
          if (k == a || k == b) continue;
          const Point to_a = corner(a) - corner(k);
          const Point to_b = corner(b) - corner(k);
          const Wall* wall = domain_.faces.wall(cell * sides_ + k);
          is_diameter = std::abs(dot(to_a, to_b)) <= 1e-6 * norm(to_a) * norm(to_b) &&
                        (wall == nullptr || wall->fracture_face < 0);
        }
        if (is_diameter) return corner(a) - mesh_.centroid(cell) + 0.5 * edge;
      }
    }
    return {};
  }

  /// A wall's layers take nearly half of a rectangle or a brick. The centroid of the rest is a
  /// third deeper than the cell's.
  void shift_cores() {
    for (int l = volumes_.first_wall; l < volumes_.end_of_walls && !mesh_.cells.empty(); ++l) {
      const Side& wall = volumes_.sides[2 * l];
      Single& shift = volumes_.shifts[volumes_.links[l].from];
      const double share = volumes_.wall_shares[l - volumes_.first_wall];
      shift = narrowed(widened(shift) - share / 3 * widened(wall.offset));
    }
  }

  /// A direction in which there is no neighbour gets no slope.
  void fit_slopes(int node) {
    constexpr double ridge = 1e-5;
    const auto weighted = [&](int half) {
      const Point way =
          widened(volumes_.sides[half].offset) - widened(volumes_.sides[half ^ 1].offset);
      const double length2 = dot(way, way);
      return std::pair(way, length2 > 0 ? 1 / length2 * way : way);
    };
    SmallMatrix<3> moments{{{ridge, 0, 0}, {0, ridge, 0}, {0, 0, ridge}}};
    for (const auto [other, half] : volumes_.around(node)) {
      if (!volumes_.is_lateral(half)) continue;
      const auto [way, scaled] = weighted(half);
      for (int a = 0; a < 3; ++a) moments[a] = moments[a] + way[a] * scaled;
    }
    invert(moments, 3);
    for (const auto [other, half] : volumes_.around(node)) {
      if (!volumes_.is_lateral(half)) continue;
      const Point scaled = weighted(half).second;
      volumes_.slopes[half] =
          narrowed({dot(moments[0], scaled), dot(moments[1], scaled), dot(moments[2], scaled)});
    }
  }

  ControlVolumes& volumes_;
  const Domain& domain_;
  const Mesh& mesh_;
  const Network& network_;
  int sides_;
  std::vector<FaceNodes> line_ends_;
};

}  // namespace

ControlVolumes::ControlVolumes(const Domain& of_domain, const Decomposition& parts,
                               bool with_geometry)
    : domain(of_domain) {
  VolumeBuilder builder(*this);
  builder.number_nodes(parts);
  builder.link_rock();
  builder.link_network();
  builder.link_walls();
  builder.link_boundaries();
  for (int well = 0; well < count_of(domain.bores); ++well) builder.link_bore(well);
  builder.list_neighbours();
  if (with_geometry) builder.measure_sides();
}

Point ControlVolumes::lever(int node, const Side& side) const {
  if (!is_shifted(node)) return widened(side.offset);
  // The parts of one box are kept a little apart.
  const Point way = widened(side.offset) - widened(shifts[node]);
  const Point normal = widened(side.normal);
  return way + std::max(0.0, 0.03 * side.depth() - dot(way, normal)) * normal;
}

int ControlVolumes::impermeable_at(const Point& x) const {
  const int conducting = domain.conducting.count();
  if (conducting == count_of(cell_of)) return -1;
  const Locator& locator = impermeable_.get([&] {
    return Locator(*domain.mesh, domain.dimension(), {cell_of.begin() + conducting, cell_of.end()});
  });
  return locator.find(x);
}

}  // namespace fracflow::detail
