#include "mesher/cutter.hpp"

#include <algorithm>

namespace fracflow::detail {

int Cutter::insert(const ConvexPart& part) {
  const int mark = next_mark_;
  next_mark_ += 1 + static_cast<int>(part.rims.size());
  for (const int n : cut_out(part)) {
    settle(n, part);
    Marks& marks = mesh_.node(n).marks;
    marks.add(mark);
    for (int k = 0; k < std::ssize(part.rims); ++k) {
      if (side_of(n, part.rims[k]) == 0) marks.add(mark + 1 + k);
    }
  }
  return mark;
}

Point Cutter::pin(const Point& x) {
  const ConvexPart point{{x, {0, 1, 0}}, {{x, {1, 0, 0}}, {x, {-1, 0, 0}}}, x, Box::far};
  const std::vector<int> nodes = cut_out(point);
  if (nodes.empty()) return x;
  // One that is on a wall or pinned comes first: no other could get nearer to that.
  const int n = std::ranges::min(nodes, {}, [&](int other) {
    return std::pair(mesh_.node(other).marks.empty(), norm(mesh_.node(other).x - x));
  });
  settle(n, point);
  mesh_.node(n).marks.add(next_mark_++);
  return mesh_.node(n).x;
}

/// Returns the nodes that then lie in the part.
std::vector<int> Cutter::cut_out(const ConvexPart& part) {
  part_diameter_ = part.diameter;
  std::vector<int> nodes = nodes_near(part);
  cut(nodes, part.plane);
  std::erase_if(nodes, [&](int n) { return side_of(n, part.plane) != 0; });
  for (const Plane& rim : part.rims) {
    cut(nodes, rim);
    std::erase_if(nodes, [&](int n) { return side_of(n, rim) > 0; });
  }
  return nodes;
}

/// A free node that counts as on the part is put exactly on it, so that the next part finds it too.
void Cutter::settle(int node, const ConvexPart& part) {
  if (!mesh_.node(node).marks.empty()) return;
  Point& x = mesh_.node(node).x;
  const Point start = x;
  x = x - part.plane.height_of(x) * part.plane.normal;
  for (const Plane& rim : part.rims) {
    if (side_of(node, rim) == 0) x = x - rim.height_of(x) * rim.normal;
  }
  const auto stays_sound = [&](int c) {
    return mesh_.quality_of(mesh_.cell(c)) > mesh_.quality(c) / 2;
  };
  if (norm(x - start) > 1e-12 * mesh_.node(node).size &&
      std::ranges::all_of(mesh_.node(node).cells, stays_sound))
    return mesh_.note_move(node);
  x = start;
}

/// Splits the edges among `nodes` that cross the plane, longest first, and adds the new nodes.
void Cutter::cut(std::vector<int>& nodes, const Plane& plane) {
  taken_.clear();
  for (const int n : nodes) {
    if (side_of(n, plane) < 0) taken_.add(n);
  }
  std::vector<Triangulation::Edge> crossing;
  std::vector<int> ring;
  for (const int n : nodes) {
    if (side_of(n, plane) <= 0) continue;
    mesh_.find_other_nodes(Triangulation::Simplex(n), mesh_.node(n).cells, ring);
    for (const int other : ring) {
      if (taken_.has(other)) crossing.push_back(mesh_.edge(n, other));
    }
  }
  std::sort(crossing.rbegin(), crossing.rend());
  for (const Triangulation::Edge& edge : crossing)
    nodes.push_back(mesh_.split(edge, plane.crossing(mesh_.node(edge.a).x, mesh_.node(edge.b).x)));
}

int Cutter::side_of(int node, const Plane& plane) const {
  const double height = plane.height_of(mesh_.node(node).x);
  return std::abs(height) <= tolerance(std::min(mesh_.node(node).size, part_diameter_)) ? 0
         : height > 0                                                                   ? 1
                                                                                        : -1;
}

/// Whether the cell's section by the plane reaches below every rim.
bool Cutter::touches(int cell, const ConvexPart& part) const {
  const Triangulation::Simplex& corners = mesh_.cell(cell);
  std::array<int, 4> sides{};
  std::array<Point, 4> section{};
  int count = 0;
  double size = 0;
  for (int i = 0; i < corners.count; ++i) {
    const Point& x = mesh_.node(corners.nodes[i]).x;
    sides[i] = side_of(corners.nodes[i], part.plane);
    size = std::max(size, mesh_.node(corners.nodes[i]).size);
    if (sides[i] == 0) section[count++] = x;
    for (int j = 0; j < i; ++j) {
      const Point& y = mesh_.node(corners.nodes[j]).x;
      if (sides[i] * sides[j] < 0) section[count++] = x + part.plane.crossing(x, y) * (y - x);
    }
  }
  return std::ranges::all_of(part.rims, [&](const Plane& rim) {
    return std::any_of(section.begin(), section.begin() + count, [&](const Point& x) {
      return rim.height_of(x) <= tolerance(std::min(size, part_diameter_));
    });
  });
}

/// Walks towards the part. Choosing among the faces at random keeps the walk out of circles.
int Cutter::first_cell_at(const ConvexPart& part) {
  int cell = last_found_ % mesh_.cell_limit();
  while (mesh_.cell(cell).count == 0) cell = (cell + 1) % mesh_.cell_limit();
  for (int step = 0; step < mesh_.cell_limit() && cell >= 0; ++step) {
    if (touches(cell, part)) return last_found_ = cell;
    const int sides = mesh_.cell(cell).count;
    const auto first = static_cast<int>(random_() % sides);
    int next = -1;
    for (int k = first; k < first + sides && next < 0; ++k) {
      if (mesh_.is_beyond(cell, k % sides, part.centre)) next = mesh_.neighbour(cell, k % sides);
    }
    cell = next;
  }
  // Round-off has led the walk astray.
  for (cell = 0; cell < mesh_.cell_limit(); ++cell) {
    if (touches(cell, part)) return cell;
  }
  return -1;
}

/// In the cells that touch the part: the nodes on its plane, and the ends of the edges across it.
std::vector<int> Cutter::nodes_near(const ConvexPart& part) {
  std::vector<int> nodes;
  taken_.clear();
  seen_.clear();
  const auto take_from = [&](int cell) {
    for (const int n : mesh_.cell(cell)) {
      if (taken_.has(n)) continue;
      const int side = side_of(n, part.plane);
      const auto is_across = [&](int other) { return side_of(other, part.plane) == -side; };
      if (std::ranges::any_of(mesh_.cell(cell), is_across) && taken_.add(n)) nodes.push_back(n);
    }
  };
  if (const int first = first_cell_at(part); first >= 0) take_from(first);
  for (std::size_t done = 0; done < nodes.size();) {
    for (const int cell : mesh_.node(nodes[done++]).cells) {
      if (seen_.add(cell) && touches(cell, part)) take_from(cell);
    }
  }
  return nodes;
}

}  // namespace fracflow::detail
