#include "mesher/triangulation.hpp"

#include <algorithm>

#include "linalg/vector.hpp"
#include "mesh/shape.hpp"

namespace fracflow::detail {

namespace {

Triangulation::Simplex replaced(Triangulation::Simplex cell, int from, int to) {
  for (int& node : cell.nodes) node = node == from ? to : node;
  return cell;
}

/// Of a point in the unit cube: its coordinates' bits, interleaved.
std::uint64_t morton_code(const Point& x) {
  std::uint64_t code = 0;
  for (int bit = 11; bit >= 0; --bit) {
    for (const double share : x)
      code = code << 1 | (static_cast<std::uint64_t>(share * (1 << 12)) >> bit & 1);
  }
  return code;
}

/// The place of one that is gone, or else a new one.
template <class Entry>
int take_place(std::vector<Entry>& entries, std::vector<int>& free) {
  if (free.empty()) {
    entries.emplace_back();
    return count_of(entries) - 1;
  }
  const int place = free.back();
  free.pop_back();
  return place;
}

}  // namespace

Triangulation::Simplex Triangulation::Simplex::without(int position) const {
  Simplex face;
  for (int k = 0; k < count; ++k) {
    if (k != position) face.nodes[face.count++] = nodes[k];
  }
  return face;
}

Triangulation::Triangulation(const Mesh& mesh, std::function<double(const Point&)> size_at)
    : dimension_(mesh.dimension()), size_at_(std::move(size_at)) {
  for (const Point& x : mesh.nodes) nodes_.push_back({x, size_at_(x), {}, {}});
  for (int c = 0; c < mesh.cell_count(); ++c) {
    Simplex cell;
    cell.count = dimension_ + 1;
    std::ranges::copy(nodes_of(mesh.cells, mesh.shape, c), cell.nodes.begin());
    if (quality_of(cell) < 0) std::swap(cell.nodes[0], cell.nodes[1]);
    add_cell(cell);
  }
}

double Triangulation::signed_measure(const std::array<const Point*, 4>& corners) const {
  const Point normal = cross(*corners[1] - *corners[0], *corners[2] - *corners[0]);
  return dimension_ == 2 ? normal[2] / 2 : dot(normal, *corners[3] - *corners[0]) / 6;
}

double Triangulation::quality_of(const Simplex& cell) const {
  std::array<const Point*, 4> corners{};
  double squares = 0;
  for (int i = 0; i < cell.count; ++i) {
    corners[i] = &nodes_[cell.nodes[i]].x;
    for (int j = 0; j < i; ++j)
      squares += dot(*corners[i] - *corners[j], *corners[i] - *corners[j]);
  }
  // The measure of the regular simplex with the same sum of squared edges.
  const double regular = dimension_ == 2 ? squares * (std::sqrt(3.0) / 12)
                                         : squares * std::sqrt(squares) * (std::sqrt(3.0) / 216);
  return signed_measure(corners) / regular;
}

Point Triangulation::centroid(int c) const {
  Point sum{};
  for (const int n : cell(c)) sum = sum + nodes_[n].x;
  return 1.0 / (dimension_ + 1) * sum;
}

void Triangulation::find_marks(const Simplex& simplex, Marks& marks) const {
  marks.clear();
  const Marks& first = nodes_[simplex.nodes[0]].marks;
  if (!first.may_share(nodes_[simplex.nodes[simplex.count - 1]].marks)) return;
  for (const int mark : first) {
    const auto has_it = [&](int n) { return nodes_[n].marks.has(mark); };
    if (std::all_of(simplex.begin() + 1, simplex.end(), has_it)) marks.add(mark);
  }
}

// The next two take most of the time, and their tests cannot be predicted, so they do not branch.

void Triangulation::find_cells_around(const Simplex& simplex, std::vector<int>& cells) const {
  const int* rarest =
      std::ranges::min_element(simplex, {}, [&](int n) { return nodes_[n].cells.size(); });
  cells = nodes_[*rarest].cells;
  for (const int& n : simplex) {
    if (&n == rarest) continue;
    std::size_t kept = 0;
    for (const int c : cells) {
      cells[kept] = c;
      kept += cell(c).has(n) ? 1 : 0;
    }
    cells.resize(kept);
  }
}

void Triangulation::find_other_nodes(const Simplex& simplex, std::span<const int> cells,
                                     std::vector<int>& nodes) {
  seen_.clear();
  for (const int n : simplex) seen_.add(n);
  nodes.resize(4 * cells.size());
  std::size_t kept = 0;
  for (const int c : cells) {
    for (const int n : cell(c)) {
      nodes[kept] = n;
      kept += seen_.add(n) ? 1 : 0;
    }
  }
  nodes.resize(kept);
}

int Triangulation::neighbour(int c, int position) const {
  const Simplex face = cell(c).without(position);
  for (const int other : nodes_[face.nodes[0]].cells) {
    if (other != c && std::ranges::all_of(face, [&](int n) { return cell(other).has(n); }))
      return other;
  }
  return -1;
}

bool Triangulation::is_beyond(int c, int position, const Point& x) const {
  std::array<const Point*, 4> corners{};
  for (int k = 0; k <= dimension_; ++k)
    corners[k] = k == position ? &x : &nodes_[cell(c).nodes[k]].x;
  return signed_measure(corners) < 0;
}

double Triangulation::cone_quality(const Simplex& simplex, std::span<const int> cells, int apex,
                                   double floor) const {
  double least = 1;
  for (const int c : cells) {
    if (cell(c).has(apex)) continue;
    for (const int n : simplex) {
      least = std::min(least, quality_of(replaced(cell(c), n, apex)));
      if (least < floor) return least;
    }
  }
  return least;
}

void Triangulation::cone(const Simplex& simplex, std::span<const int> cells, int apex) {
  const int first = simplex.nodes[0];
  for (const int c : cells) {
    const Simplex old = cell(c);
    if (old.has(apex)) {
      remove_cell(c);
      continue;
    }
    // One of the new cells takes the old one's place, so most of its nodes need not be told.
    leave(first, c);
    nodes_[apex].cells.push_back(c);
    cells_[c].corners = replaced(old, first, apex);
    note_change(c);
    for (int k = 1; k < simplex.count; ++k) add_cell(replaced(old, simplex.nodes[k], apex));
  }
  if (simplex.count == 1) free_nodes_.push_back(first);
}

int Triangulation::split(const Edge& edge, double share) {
  const Simplex ends(edge.a, edge.b);
  const int n = take_place(nodes_, free_nodes_);
  nodes_[n].x = nodes_[edge.a].x + share * (nodes_[edge.b].x - nodes_[edge.a].x);
  nodes_[n].size = size_at_(nodes_[n].x);
  find_marks(ends, nodes_[n].marks);
  find_cells_around(ends, around_);
  cone(ends, around_, n);
  ++splits_since_renumbering_;
  return n;
}

void Triangulation::add_cell(const Simplex& cell) {
  const int c = take_place(cells_, free_cells_);
  cells_[c].corners = cell;
  for (const int n : cell) nodes_[n].cells.push_back(c);
  note_change(c);
}

void Triangulation::remove_cell(int c) {
  for (const int n : cell(c)) leave(n, c);
  cells_[c].corners = {};
  free_cells_.push_back(c);
}

void Triangulation::renumber_if_scattered() {
  if (splits_since_renumbering_ < node_limit()) return;
  splits_since_renumbering_ = 0;
  Box box;
  for (const Node& node : nodes_) box.include(node.x);
  std::vector<std::pair<std::uint64_t, int>> order;
  for (int n = 0; n < node_limit(); ++n) {
    if (!nodes_[n].cells.empty())
      order.emplace_back(morton_code(1 / box.diameter() * (nodes_[n].x - box.low)), n);
  }
  std::ranges::sort(order);
  std::vector<int> numbers(nodes_.size(), -1);
  std::vector<Node> nodes;
  nodes.reserve(2 * order.size());
  for (const auto& [code, n] : order) {
    numbers[n] = count_of(nodes);
    nodes.push_back({nodes_[n].x, nodes_[n].size, nodes_[n].marks, {}});
    nodes.back().cells.reserve(nodes_[n].cells.size() + 8);
  }
  std::vector<Cell> cells;
  cells.reserve(2 * cells_.size());
  for (const auto& [code, n] : order) {
    for (const int c : nodes_[n].cells) {
      Cell moved = cells_[c];
      if (moved.corners.nodes[0] != n) continue;
      for (int k = 0; k < moved.corners.count; ++k) {
        moved.corners.nodes[k] = numbers[moved.corners.nodes[k]];
        nodes[moved.corners.nodes[k]].cells.push_back(count_of(cells));
      }
      cells.push_back(moved);
    }
  }
  nodes_ = std::move(nodes);
  cells_ = std::move(cells);
  free_nodes_.clear();
  free_cells_.clear();
}

void Triangulation::leave(int n, int c) {
  std::vector<int>& cells = nodes_[n].cells;
  *std::ranges::find(cells, c) = cells.back();
  cells.pop_back();
}

void Triangulation::note_move(int n) {
  for (const int c : nodes_[n].cells) note_change(c);
}

void Triangulation::note_change(int c) {
  cells_[c].quality = quality_of(cell(c));
  if (!std::exchange(cells_[c].changed, true)) changed_.push_back(c);
}

std::vector<int> Triangulation::take_changed_cells() {
  for (const int c : changed_) cells_[c].changed = false;
  return std::exchange(changed_, {});
}

}  // namespace fracflow::detail
