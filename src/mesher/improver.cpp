#include "mesher/improver.hpp"

#include <algorithm>

#include "mesher/graded_box.hpp"

namespace fracflow::detail {

namespace {

/// Over the wanted size. Only shorter edges are collapsed.
constexpr double short_edge = 0.7;
/// Qualities: one that is good enough, one that is worth mending, and one that must not get worse.
constexpr double fair = 0.2;
constexpr double poor = 0.12;
constexpr double bad = 0.01;
/// A collapse may cost this share of the quality. Between close fractures all cells are poor, and
/// one that might cost nothing would leave half as many cells again, for the same accuracy.
constexpr double collapse_cost = 0.3;
/// A flip or a move must gain this factor, so that none is undone by the next.
constexpr double least_gain = 1.05;

}  // namespace

void Improver::improve() {
  // Most of the poor cells of a fresh cut go with its nodes, and are not worth mending before.
  collapse_in(mesh_.take_changed_cells());
  const std::vector<int> cells = mesh_.take_changed_cells();
  collapse_in(cells);
  mend_among(cells);
  collapse_in(mesh_.take_changed_cells());
  static_cast<void>(mesh_.take_changed_cells());
}

void Improver::polish() {
  for (int pass = 0; pass < 2; ++pass) {
    std::vector<int> cells;
    for (int c = 0; c < mesh_.cell_limit(); ++c) {
      if (mesh_.quality(c) < poor) cells.push_back(c);
    }
    collapse_in(cells);
    mend_among(cells);
    improve();
  }
}

void Improver::collapse_in(const std::vector<int>& cells) {
  seen_.clear();
  std::vector<int> nodes;
  for (const int c : cells) {
    for (const int node : mesh_.cell(c)) {
      const auto is_target = [&](int other) { return other != node && may_collapse(node, other); };
      if (!seen_.has(node) && std::ranges::any_of(mesh_.cell(c), is_target) && seen_.add(node))
        nodes.push_back(node);
    }
  }
  for (const int node : nodes) collapse(node);
}

void Improver::mend_among(const std::vector<int>& cells) {
  for (const int c : cells) {
    if (mesh_.cell(c).count > 0 && mesh_.quality(c) < poor) mend(c);
  }
}

bool Improver::may_collapse(int node, int target) const {
  const Triangulation::Node& from = mesh_.node(node);
  return mesh_.node(target).marks.includes(from.marks) &&
         mesh_.length(node, target) <= short_edge * from.size;
}

void Improver::collapse(int node) {
  look_around(Simplex(node));
  std::erase_if(apexes_, [&](int apex) { return !may_collapse(node, apex); });
  if (apexes_.empty()) return;
  const double worst = worst_around();
  cone_if_above(Simplex(node), std::clamp((1 - collapse_cost) * worst, std::min(worst, bad), fair));
}

bool Improver::flip(const Simplex& simplex) {
  look_around(simplex);
  return cone_if_above(simplex, least_gain * worst_around());
}

/// Towards the mean of the neighbours that have its marks, which keeps it where they say.
bool Improver::smooth(int node) {
  look_around(Simplex(node));
  if (apexes_.size() < 2) return false;
  Point& x = mesh_.node(node).x;
  const Point start = x;
  Point way{};
  for (const int apex : apexes_) way = way + (mesh_.node(apex).x - start);
  const double floor = least_gain * worst_around();
  const auto is_better = [&](int c) { return mesh_.quality_of(mesh_.cell(c)) > floor; };
  for (const double share : {1.0, 0.4}) {
    x = start + share / static_cast<double>(apexes_.size()) * way;
    if (!std::ranges::all_of(around_, is_better) || !stays_short(node)) continue;
    mesh_.note_move(node);
    return true;
  }
  x = start;
  return false;
}

void Improver::mend(int cell) {
  const Simplex corners = mesh_.cell(cell);
  for (int i = 0; i < corners.count; ++i) {
    for (int j = 0; j < i; ++j) {
      if (flip(Simplex(corners.nodes[i], corners.nodes[j]))) return;
    }
  }
  for (int i = 0; i < corners.count && mesh_.dimension() == 3; ++i) {
    if (flip(corners.without(i))) return;
  }
  for (const int node : corners) {
    if (smooth(node)) return;
  }
}

void Improver::look_around(const Simplex& simplex) {
  mesh_.find_cells_around(simplex, around_);
  mesh_.find_other_nodes(simplex, around_, ring_);
  mesh_.find_marks(simplex, marks_);
  apexes_.clear();
  for (const int node : ring_) {
    if (mesh_.node(node).marks.includes(marks_)) apexes_.push_back(node);
  }
}

double Improver::worst_around() const {
  double worst = 1;
  for (const int cell : around_) worst = std::min(worst, mesh_.quality(cell));
  return worst;
}

bool Improver::stays_short(int apex) const {
  return std::ranges::all_of(ring_, [&](int node) {
    return mesh_.length(apex, node) <=
           longest_edge(mesh_.dimension()) * (mesh_.node(apex).size + mesh_.node(node).size) / 2;
  });
}

bool Improver::cone_if_above(const Simplex& simplex, double floor) {
  int best = -1;
  floor = std::max(floor, 0.0);
  for (const int apex : apexes_) {
    const double quality = mesh_.cone_quality(simplex, around_, apex, floor);
    if (quality < floor || quality == 0 || !stays_short(apex)) continue;
    floor = quality;
    best = apex;
  }
  if (best >= 0) mesh_.cone(simplex, around_, best);
  return best >= 0;
}

}  // namespace fracflow::detail
