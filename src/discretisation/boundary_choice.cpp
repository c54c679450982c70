#include "discretisation/boundary_choice.hpp"

#include <fmt/format.h>

#include <fracflow/error.hpp>
#include <map>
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

using EndNodes = std::pair<int, int>;

EndNodes key_of(const FaceNodes& end) {
  return std::minmax(end.nodes[0], end.nodes[end.count - 1]);
}

/// A side is closed to the ends that a fracture lying in it covers, its own among them.
std::vector<OuterEnd> ends_in_sides(const Mesh& rock, const Box& box, const FractureGrid& grid) {
  const BoxSides box_sides(box, rock.dimension());
  const Mesh& mesh = grid.mesh;
  std::map<EndNodes, std::bitset<6>> covered;
  std::vector<OuterEnd> ends;
  for (int h = 0; h < count_of(grid.in_rock); ++h) {
    if (grid.in_rock[h].count == 0) continue;
    const std::bitset<6> sides = box_sides.holding(rock, grid.in_rock[h]);
    if (sides.none()) continue;
    ends.push_back({h, centroid_of(mesh.nodes, nodes_of_half_face(mesh, h)), {}, sides});
    covered[key_of(grid.in_rock[h])] |=
        box_sides.holding(mesh, nodes_of(mesh.cells, mesh.shape, h / info(mesh.shape).faces));
  }
  for (OuterEnd& end : ends) end.sides &= ~covered[key_of(grid.in_rock[end.half_face])];
  return ends;
}

bool are_in_line(const Mesh& mesh, const FaceNodes& a, const FaceNodes& b) {
  constexpr double cosine_of_40_degrees = 0.766;
  return std::abs(dot(unit_normal(mesh, a), unit_normal(mesh, b))) > cosine_of_40_degrees;
}

bool takes_sides(const Boundary& entry, std::bitset<6> sides) {
  return entry.on == Boundary::On::all
             ? sides.any()
             : entry.on != Boundary::On::listed && sides[static_cast<int>(entry.on)];
}

bool takes_end(const Boundary& entry, const std::vector<bool>& walls, const OuterEnd& end) {
  return takes_sides(entry, end.sides) ||
         std::ranges::any_of(end.walls, [&](int w) { return walls[w]; });
}

/// Ends in the walls that no fracture covers. A fracture that lies in the outside does not end in
/// the walls that continue it.
std::vector<OuterEnd> outer_ends(const Mesh& rock, const RockFaces& faces,
                                 const FractureGrid& grid) {
  std::unordered_map<int, std::vector<int>> walls_at;
  for (const FaceNodes& end : grid.in_rock) {
    if (end.count > 0) walls_at.try_emplace(end.nodes[0]);
  }
  std::vector<bool> is_outer(faces.on_fractures.size());
  for (int w = 0; w < count_of(faces.walls); ++w) {
    if (!faces.walls[w].outer) continue;
    if (faces.walls[w].fracture_face >= 0) {
      is_outer[faces.walls[w].fracture_face] = true;
      continue;
    }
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
    const int own = grid.nearest_face[h / info(grid.mesh.shape).faces];
    std::erase_if(walls, [&](int w) {
      const FaceNodes face = nodes_of_half_face(rock, faces.walls[w].half_face);
      return std::ranges::count(face.nodes, end.nodes[end.count - 1]) == 0 ||
             (is_outer[own] && are_in_line(rock, face, faces.on_fractures[own].nodes));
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

void check_kind(const Boundary& entry) {
  const auto refuse = [&](std::string_view fault) {
    throw InputError(fmt::format("{} {}", describe(entry), fault), Place::of(entry.origin));
  };
  if (entry.conductance && entry.kind != Boundary::Kind::pressure)
    refuse(
        "has a conductance, which goes with a pressure; remove it, or give the pressure outside");
  if (entry.conductance && entry.conductance->varies_in_time())
    refuse("has a conductance that varies in time; only its pressure may");
  if (entry.shared_pressure && entry.kind != Boundary::Kind::rate)
    refuse("has shared_pressure, which goes with a rate; remove it, or give the total rate");
}

class BoundaryChooser {
 public:
  BoundaryChooser(const Mesh& rock, const Box& box, const FaceTable& table,
                  const FractureGrid& grid, const Problem& problem, RockFaces& faces)
      : rock_(rock),
        box_(box),
        table_(table),
        grid_(grid),
        problem_(problem),
        faces_(faces),
        ends_(rock.cells.empty() ? ends_in_sides(rock, box, grid) : outer_ends(rock, faces, grid)),
        chosen_(grid.in_rock.size(), -1) {}

  void choose(int b) {
    in_hand_ = b;
    picked_ = false;
    check_kind(entry());
    const std::vector<bool> taken = walls_taken(rock_, box_, table_, faces_, entry());
    const bool meets_no_rock = rock_.cells.empty() ? pick_in_sides() : pick_walls(taken);
    for (const OuterEnd& end : ends_) {
      if (takes_end(entry(), taken, end))
        pick(chosen_[end.half_face], Medium::fracture, end.centroid);
    }
    pick_listed_ends();
    // Whether any fracture reaches a side depends on the map, and need not be a mistake.
    const bool may_be_idle = entry().applies_to == Medium::fracture &&
                             entry().kind != Boundary::Kind::rate && !entry().where &&
                             entry().on != Boundary::On::listed;
    if (!picked_ && !may_be_idle && !meets_no_rock) refuse(taken);
  }

  /// A fracture with no rock beside it and no resistance across it is simply held at a pressure
  /// on its outer side, and so at all its faces.
  std::vector<int> finish() && {
    const auto is_held = [&](const FractureFace& face) {
      const Fracture& fracture = problem_.fractures[face.fracture];
      const Field& exchange = fracture.coefficients.exchange;
      return !face.exchanges && sets_pressure(problem_.boundaries, face.boundary) &&
             !problem_.boundaries[face.boundary].conductance && fracture.cells[0] == 0 &&
             exchange.is_constant() && std::isinf(exchange({}));
    };
    const int sides = info(grid_.mesh.shape).faces;
    for (int cell = 0; cell < grid_.mesh.cell_count(); ++cell) {
      FractureFace& face = faces_.on_fractures[grid_.nearest_face[cell]];
      if (!is_held(face)) continue;
      for (int h = cell * sides; h < (cell + 1) * sides; ++h)
        chosen_[h] = std::max(chosen_[h], face.boundary);
      face.boundary = -1;
    }
    return std::move(chosen_);
  }

 private:
  [[nodiscard]] const Boundary& entry() const { return problem_.boundaries[in_hand_]; }
  [[nodiscard]] bool names_a_side() const {
    return entry().on != Boundary::On::all && entry().on != Boundary::On::listed &&
           static_cast<int>(entry().on) / 2 < rock_.dimension();
  }

  void pick(int& boundary, Medium medium, const Point& centroid) {
    if (entry().applies_to.value_or(medium) != medium ||
        (entry().where && !entry().where(centroid)))
      return;
    boundary = in_hand_;
    picked_ = true;
  }

  /// Each of these two tells whether the entry lies where there is no conducting rock.
  bool pick_walls(const std::vector<bool>& taken) {
    bool meets_no_rock = false;
    for (int w = 0; w < count_of(faces_.walls); ++w) {
      if (!taken[w]) continue;
      Wall& wall = faces_.walls[w];
      const Point centroid = centroid_of(rock_.nodes, nodes_of_half_face(rock_, wall.half_face));
      if (wall.fracture_face >= 0) {
        pick(faces_.on_fractures[wall.fracture_face].boundary, Medium::fracture, centroid);
      } else if (wall.conducts) {
        pick(wall.boundary, Medium::rock, centroid);
      } else if (!meets_no_rock) {
        meets_no_rock = !entry().where || entry().where(centroid);
      }
    }
    return meets_no_rock;
  }

  bool pick_in_sides() {
    const BoxSides sides(box_, rock_.dimension());
    for (FractureFace& face : faces_.on_fractures) {
      if (takes_sides(entry(), sides.holding(rock_, face.nodes)))
        pick(face.boundary, Medium::fracture, centroid_of(rock_.nodes, face.nodes));
    }
    return entry().on == Boundary::On::all || names_a_side();
  }

  void pick_listed_ends() {
    const std::vector<int>& nodes = entry().ends;
    std::set<EndNodes> listed;
    const std::size_t last = rock_.dimension() - 2;
    for (std::size_t k = 0; k + last < nodes.size(); k += last + 1)
      listed.insert(std::minmax(nodes[k], nodes[k + last]));
    for (int h = 0; !listed.empty() && h < count_of(grid_.in_rock); ++h) {
      if (grid_.in_rock[h].count == 0 || !listed.contains(key_of(grid_.in_rock[h]))) continue;
      pick(chosen_[h], Medium::fracture,
           centroid_of(grid_.mesh.nodes, nodes_of_half_face(grid_.mesh, h)));
    }
  }

  [[noreturn]] void refuse(const std::vector<bool>& taken) const {
    bool any_taken = false;
    bool all_covered = true;
    for (int w = 0; w < count_of(taken); ++w) {
      any_taken = any_taken || taken[w];
      all_covered = all_covered && (!taken[w] || faces_.walls[w].fracture_face >= 0);
    }
    const char* remedy =
        names_a_side() && !any_taken
            ? "No face lies flat in that side of its box; on a curved or slanted outline, use on = "
              "\"all\" with a condition in where"
        : any_taken && all_covered && entry().applies_to == Medium::rock
            ? "A fracture covers the rock there; remove applies_to"
            : "Widen its choice, refine the mesh there, or remove it";
    const Box shown = without_round_off(box_);
    const bool of_ends = entry().applies_to == Medium::fracture || rock_.cells.empty();
    throw InputError(
        fmt::format("{} picks no {}; the mesh spans {} to {}. {}", describe(entry()),
                    of_ends ? "fracture end" : "outer face", to_text(shown.low, rock_.dimension()),
                    to_text(shown.high, rock_.dimension()), remedy),
        Place::of(entry().origin));
  }

  const Mesh& rock_;
  const Box& box_;
  const FaceTable& table_;
  const FractureGrid& grid_;
  const Problem& problem_;
  RockFaces& faces_;
  std::vector<OuterEnd> ends_;
  /// For each half-face of the grid.
  std::vector<int> chosen_;
  int in_hand_ = 0;
  bool picked_ = false;
};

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

Point without_round_off(Point x, const Box& box) {
  const double noise = 1e-12 * box.diameter();
  for (double& coordinate : x) coordinate = std::abs(coordinate) <= noise ? 0 : coordinate;
  return x;
}

Box without_round_off(Box box) {
  return {without_round_off(box.low, box), without_round_off(box.high, box)};
}

std::string describe(const Boundary& boundary) {
  return located(boundary.origin, fmt::format("boundary '{}'", boundary.name));
}

double conductance_at(const Boundary& entry, const Point& x, int dimension) {
  if (!entry.conductance) return Box::far;
  return CheckedField(*entry.conductance, describe(entry) + ": conductance",
                      Range::positive_or_infinite, dimension, -1, entry.origin)({x});
}

std::vector<int> choose_boundaries(const Mesh& rock, const Box& box, const FaceTable& table,
                                   const FractureGrid& grid, const Problem& problem,
                                   RockFaces& faces) {
  BoundaryChooser chooser(rock, box, table, grid, problem, faces);
  for (int b = 0; b < count_of(problem.boundaries); ++b) chooser.choose(b);
  return std::move(chooser).finish();
}

}  // namespace fracflow::detail
