#include "discretisation/boundary_choice.hpp"

#include <fmt/format.h>

#include <fracflow/error.hpp>
#include <set>
#include <unordered_map>

#include "linalg/vector.hpp"
#include "model/checked_field.hpp"

namespace fracflow::detail {
namespace {

/// A half-face of the fracture grid that lies in outer faces of the rock or, in a mesh without
/// cells, in sides of the box.
struct OuterEnd {
  int half_face;
  Point centroid;
  std::vector<int> walls{};
  std::bitset<6> sides{};
};

std::vector<OuterEnd> ends_in_sides(const Mesh& rock, const Box& box, const FractureGrid& grid) {
  const BoxSides box_sides(box, rock.dimension());
  std::vector<OuterEnd> ends;
  for (int h = 0; h < count_of(grid.in_rock); ++h) {
    if (grid.in_rock[h].count == 0) continue;
    const std::bitset<6> sides = box_sides.holding(rock, grid.in_rock[h]);
    if (sides.any())
      ends.push_back(
          {h, centroid_of(grid.mesh.nodes, nodes_of_half_face(grid.mesh, h)), {}, sides});
  }
  return ends;
}

bool takes_end(const Boundary& entry, const std::vector<bool>& walls, const OuterEnd& end) {
  if (end.sides.none()) return std::ranges::any_of(end.walls, [&](int w) { return walls[w]; });
  return entry.on == Boundary::On::all ||
         (entry.on != Boundary::On::listed && end.sides[static_cast<int>(entry.on)]);
}

std::vector<OuterEnd> outer_ends(const Mesh& rock, const RockFaces& faces,
                                 const FractureGrid& grid) {
  std::unordered_map<int, std::vector<int>> walls_at;
  for (const FaceNodes& end : grid.in_rock) {
    if (end.count > 0) walls_at.try_emplace(end.nodes[0]);
  }
  for (int w = 0; w < count_of(faces.walls); ++w) {
    if (!faces.walls[w].outer) continue;
    for (const int node : nodes_of_half_face(rock, faces.walls[w].half_face).nodes) {
      if (const auto found = walls_at.find(node); found != walls_at.end())
        found->second.push_back(w);
    }
  }
  std::vector<OuterEnd> ends;
  for (int h = 0; h < count_of(grid.in_rock); ++h) {
    const FaceNodes& end = grid.in_rock[h];
    if (end.count == 0) continue;
    std::vector<int> walls = walls_at[end.nodes[0]];
    std::erase_if(walls, [&](int w) {
      const FaceNodes face = nodes_of_half_face(rock, faces.walls[w].half_face);
      return std::ranges::count(face.nodes, end.nodes[end.count - 1]) == 0;
    });
    if (walls.empty()) continue;
    ends.push_back({h, centroid_of(grid.mesh.nodes, nodes_of_half_face(grid.mesh, h)), walls});
  }
  return ends;
}

/// Whether `on` takes each wall, before `where` narrows the choice.
std::vector<bool> walls_taken(const Mesh& rock, const Box& box, const FaceTable& table,
                              const RockFaces& faces, const Boundary& entry) {
  std::vector<bool> taken(faces.walls.size());
  if (entry.on == Boundary::On::listed) {
    const ShapeInfo& shape = info(rock.shape);
    for (int k = 0; k < count_of(entry.faces) / shape.face_nodes; ++k) {
      const int h = table.find(nodes_of(entry.faces, shape.face, k));
      if (h < 0 || faces.wall(h) == nullptr || !faces.wall(h)->outer) {
        throw InputError(
            fmt::format(
                "{} lists a face that is not on the outside of the mesh{}; list outer faces only",
                describe(entry),
                h < 0 ? ""
                      : ", at " + to_text(centroid_of(rock.nodes, table.nodes_of_face(h)),
                                          shape.dimension)),
            Place::of(entry.origin));
      }
      taken[~faces.across[h]] = true;
    }
    return taken;
  }
  const int side = static_cast<int>(entry.on);
  const BoxSides sides(box, rock.dimension());
  for (int w = 0; w < count_of(faces.walls); ++w) {
    const FaceNodes face = nodes_of_half_face(rock, faces.walls[w].half_face);
    taken[w] =
        faces.walls[w].outer && (entry.on == Boundary::On::all || sides.holding(rock, face)[side]);
  }
  return taken;
}

}  // namespace

std::bitset<6> BoxSides::holding(const Mesh& mesh, std::span<const int> nodes) const {
  std::bitset<6> sides;
  for (int side = 0; side < 2 * dimension_; ++side) {
    const int axis = side / 2;
    const double level = (side % 2 == 0 ? box_.low : box_.high)[axis];
    // The box of one flat fracture has no sides across it.
    sides[side] =
        box_.high[axis] - box_.low[axis] > tolerance_ && std::ranges::all_of(nodes, [&](int node) {
          return std::abs(mesh.nodes[node][axis] - level) <= tolerance_;
        });
  }
  return sides;
}

Box without_round_off(Box box) {
  const double noise = 1e-12 * box.diameter();
  for (Point* corner : {&box.low, &box.high}) {
    for (double& bound : *corner) bound = std::abs(bound) <= noise ? 0 : bound;
  }
  return box;
}

std::string describe(const Boundary& boundary) {
  return located(boundary.origin, fmt::format("boundary '{}'", boundary.name));
}

std::vector<int> choose_boundaries(const Mesh& rock, const Box& box, const FaceTable& table,
                                   const FractureGrid& grid, const std::vector<Boundary>& entries,
                                   RockFaces& faces) {
  const std::vector<OuterEnd> ends =
      rock.cells.empty() ? ends_in_sides(rock, box, grid) : outer_ends(rock, faces, grid);
  std::vector<int> chosen(grid.in_rock.size(), -1);
  for (int b = 0; b < count_of(entries); ++b) {
    const Boundary& entry = entries[b];
    const std::vector<bool> taken = walls_taken(rock, box, table, faces, entry);
    bool picked = false;
    const auto pick = [&](int& boundary, Medium medium, const Point& centroid) {
      if (entry.applies_to.value_or(medium) != medium || (entry.where && !entry.where(centroid)))
        return;
      boundary = b;
      picked = true;
    };
    bool meets_no_rock =
        rock.cells.empty() && entry.on != Boundary::On::listed &&
        (entry.on == Boundary::On::all || static_cast<int>(entry.on) / 2 < rock.dimension());
    for (int w = 0; w < count_of(faces.walls); ++w) {
      Wall& wall = faces.walls[w];
      if (!taken[w] || wall.fracture_face >= 0) continue;
      const Point centroid = centroid_of(rock.nodes, nodes_of_half_face(rock, wall.half_face));
      if (wall.conducts) {
        pick(wall.boundary, Medium::rock, centroid);
      } else if (!meets_no_rock) {
        meets_no_rock = !entry.where || entry.where(centroid);
      }
    }
    for (const OuterEnd& end : ends) {
      if (takes_end(entry, taken, end)) pick(chosen[end.half_face], Medium::fracture, end.centroid);
    }
    std::set<std::pair<int, int>> listed;
    const std::size_t last = rock.dimension() - 2;
    for (std::size_t k = 0; k + last < entry.ends.size(); k += last + 1) {
      listed.insert(std::minmax(entry.ends[k], entry.ends[k + last]));
    }
    for (int h = 0; !listed.empty() && h < count_of(grid.in_rock); ++h) {
      const std::array<int, 4>& end = grid.in_rock[h].nodes;
      if (!listed.contains(std::minmax(end[0], end[last]))) continue;
      pick(chosen[h], Medium::fracture,
           centroid_of(grid.mesh.nodes, nodes_of_half_face(grid.mesh, h)));
    }
    // Whether any fracture reaches a side depends on the map, and need not be a mistake.
    const bool may_be_idle = entry.applies_to == Medium::fracture &&
                             entry.kind != Boundary::Kind::rate && !entry.where &&
                             entry.on != Boundary::On::listed;
    if (!picked && !may_be_idle && !meets_no_rock) {
      const bool misses_side = entry.on != Boundary::On::all && entry.on != Boundary::On::listed &&
                               static_cast<int>(entry.on) / 2 < rock.dimension() &&
                               std::ranges::find(taken, true) == taken.end();
      const Box shown = without_round_off(box);
      throw InputError(
          fmt::format("{} picks no {}; the mesh spans {} to {}. {}", describe(entry),
                      entry.applies_to == Medium::fracture || rock.cells.empty() ? "fracture end"
                                                                                 : "outer face",
                      to_text(shown.low, rock.dimension()), to_text(shown.high, rock.dimension()),
                      misses_side ? "No face lies flat in that side of its box; on a curved or "
                                    "slanted outline, use on = \"all\" with a condition in where"
                                  : "Widen its choice, refine the mesh there, or remove it"),
          Place::of(entry.origin));
    }
  }
  return chosen;
}

}  // namespace fracflow::detail
