#include "mesher/triangulation.hpp"

#include <algorithm>

#include "linalg/vector.hpp"
#include "mesh/shape.hpp"

namespace fracflow::io {

using namespace detail;

namespace {

Triangulation::Simplex replaced(Triangulation::Simplex cell, int from, int to) {
  for (int& node : cell.nodes) node = node == from ? to : node;
  return cell;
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
  for (const int n : cells_[c]) sum = sum + nodes_[n].x;
  return 1.0 / (dimension_ + 1) * sum;
}

void Triangulation::find_marks(const Simplex& simplex, Marks& marks) const {
  marks.clear();
  for (const int mark : nodes_[simplex.nodes[0]].marks) {
    const auto has_it = [&](int n) { return std::ranges::count(nodes_[n].marks, mark) > 0; };
    if (std::all_of(simplex.begin() + 1, simplex.end(), has_it)) marks.push_back(mark);
  }
}

void Triangulation::find_cells_around(const Simplex& simplex, std::vector<int>& cells) const {
  cells.clear();
  for (const int c : nodes_[simplex.nodes[0]].cells) {
    if (std::all_of(simplex.begin() + 1, simplex.end(), [&](int n) { return cells_[c].has(n); }))
      cells.push_back(c);
  }
}

void Triangulation::find_other_nodes(const Simplex& simplex, std::span<const int> cells,
                                     std::vector<int>& nodes) {
  nodes.clear();
  seen_.clear();
  for (const int n : simplex) seen_.add(n);
  for (const int c : cells) {
    for (const int n : cells_[c]) {
      if (seen_.add(n)) nodes.push_back(n);
    }
  }
}

int Triangulation::neighbour(int c, int position) const {
  const Simplex face = cells_[c].without(position);
  for (const int other : nodes_[face.nodes[0]].cells) {
    if (other != c && std::ranges::all_of(face, [&](int n) { return cells_[other].has(n); }))
      return other;
  }
  return -1;
}

bool Triangulation::is_beyond(int c, int position, const Point& x) const {
  std::array<const Point*, 4> corners{};
  for (int k = 0; k <= dimension_; ++k)
    corners[k] = k == position ? &x : &nodes_[cells_[c].nodes[k]].x;
  return signed_measure(corners) < 0;
}

double Triangulation::cone_quality(const Simplex& simplex, std::span<const int> cells, int apex,
                                   double floor) const {
  double least = 1;
  for (const int c : cells) {
    if (cells_[c].has(apex)) continue;
    for (const int n : simplex) {
      least = std::min(least, quality_of(replaced(cells_[c], n, apex)));
      if (least < floor) return least;
    }
  }
  return least;
}

void Triangulation::cone(const Simplex& simplex, std::span<const int> cells, int apex) {
  for (const int c : cells) {
    const Simplex old = cells_[c];
    remove_cell(c);
    if (old.has(apex)) continue;
    for (const int n : simplex) add_cell(replaced(old, n, apex));
  }
  if (simplex.count == 1) free_nodes_.push_back(simplex.nodes[0]);
}

int Triangulation::split(const Edge& edge, double share) {
  const Simplex ends(edge.a, edge.b);
  const int n = take_place(nodes_, free_nodes_);
  nodes_[n].x = nodes_[edge.a].x + share * (nodes_[edge.b].x - nodes_[edge.a].x);
  nodes_[n].size = size_at_(nodes_[n].x);
  find_marks(ends, nodes_[n].marks);
  find_cells_around(ends, around_);
  cone(ends, around_, n);
  return n;
}

void Triangulation::add_cell(const Simplex& cell) {
  const int c = take_place(cells_, free_cells_);
  cells_[c] = cell;
  for (const int n : cell) nodes_[n].cells.push_back(c);
  qualities_.resize(cells_.size());
  note_change(c);
}

void Triangulation::note_move(int n) {
  for (const int c : nodes_[n].cells) note_change(c);
}

void Triangulation::note_change(int c) {
  qualities_[c] = quality_of(cells_[c]);
  if (is_changed_.add(c)) changed_.push_back(c);
}

std::vector<int> Triangulation::take_changed_cells() {
  is_changed_.clear();
  return std::exchange(changed_, {});
}

void Triangulation::remove_cell(int c) {
  for (const int n : cells_[c]) {
    std::vector<int>& cells = nodes_[n].cells;
    *std::ranges::find(cells, c) = cells.back();
    cells.pop_back();
  }
  cells_[c] = Simplex();
  free_cells_.push_back(c);
}

}  // namespace fracflow::io
