#include "linalg/front.hpp"

#include <algorithm>
#include <utility>

#include "parallel/for_each.hpp"

namespace fracflow::detail {
namespace {

int common_ancestor(std::span<const int> parents, int a, int b) {
  while (a != b) {
    int& lower = a < b ? a : b;
    lower = parents[lower];
  }
  return a;
}

}  // namespace

std::vector<Front> plan_fronts(std::span<const int> parents, std::span<const HungPiece> pieces,
                               int unknowns, const std::function<Fate(int unknown)>& fate) {
  const int count = count_of(parents);
  // The front that eliminates each unknown: -1 if it is ignored, `count` if it is kept.
  std::vector<int> home(unknowns, -1);
  std::vector<std::vector<const HungPiece*>> hung(count);
  for (const HungPiece& piece : pieces) {
    hung[piece.front].push_back(&piece);
    for (const int u : piece.unknowns) {
      const Fate end = fate(u);
      if (end == Fate::kept) home[u] = count;
      if (end != Fate::eliminated) continue;
      home[u] = home[u] < 0 ? piece.front : common_ancestor(parents, home[u], piece.front);
    }
  }
  const auto earlier = [&](int a, int b) { return std::pair(home[a], a) < std::pair(home[b], b); };

  std::vector<Front> fronts(count);
  std::vector<int> position(unknowns, -1);
  for (int f = 0; f < count; ++f) {
    Front& front = fronts[f];
    front.parent = parents[f];
    if (front.parent >= 0) fronts[front.parent].children.push_back(f);

    std::vector<int>& list = front.unknowns;
    for (const HungPiece* piece : hung[f]) {
      std::ranges::copy_if(piece->unknowns, std::back_inserter(list),
                           [&](int u) { return home[u] >= 0; });
    }
    std::ranges::sort(list, earlier);
    for (const int child : front.children) {
      const std::span<const int> boundary = fronts[child].boundary();
      const auto added = list.insert(list.end(), boundary.begin(), boundary.end());
      std::inplace_merge(list.begin(), added, list.end(), earlier);
    }
    list.erase(std::unique(list.begin(), list.end()), list.end());
    list.shrink_to_fit();

    for (int k = 0; k < front.size(); ++k) {
      position[list[k]] = k;
      if (home[list[k]] == f) ++front.pivots;
    }
    for (const int child : front.children) {
      for (const int u : fronts[child].boundary()) fronts[child].in_parent.push_back(position[u]);
    }
    for (const HungPiece* piece : hung[f]) {
      std::vector<int> positions(piece->unknowns.size());
      std::ranges::transform(piece->unknowns, positions.begin(),
                             [&](int u) { return position[u]; });
      front.pieces.push_back({piece->id, std::move(positions)});
    }
  }
  return fronts;
}

FrontMatrix::FrontMatrix(int size, int pivots)
    : pivots_(size, pivots), rest_(size - pivots, size - pivots) {}

void FrontMatrix::add(const LowerMatrix& matrix, std::span<const int> positions) {
  const int n = matrix.rows();
  // Each entry has a place of its own, so columns can be added at once.
  for_each_range(n, LowerMatrix::panel_width, [&](int begin, int end) {
    for (int j = begin; j < end; ++j) {
      const int to = positions[j];
      if (to < 0) continue;
      const double* from = matrix.column(j);
      double* diagonal = &at(to, to);
      for (int i = j; i < n; ++i) {
        if (positions[i] >= to) {
          diagonal[positions[i] - to] += from[i];
        } else if (positions[i] >= 0) {
          at(to, positions[i]) += from[i];
        }
      }
    }
  });
}

bool FrontMatrix::eliminate_into(Factor& factor, LowerMatrix& schur_complement) && {
  LowerMatrix pivots = std::move(pivots_);
  const bool definite = eliminate(pivots, rest_);
  factor = Factor(pivots);
  schur_complement = std::move(rest_);
  return definite;
}

bool FrontMatrix::eliminate_into(RoundedFactor& factor, LowerMatrix& schur_complement) && {
  LowerMatrix pivots = std::move(pivots_);
  const bool definite = eliminate(pivots, rest_);
  factor = RoundedFactor(pivots, rest_);
  schur_complement = std::move(rest_);
  return definite;
}

void pass_up(const Front& front, const Vector& values, Vector& parent_values, int lanes) {
  const double* from = values.data() + front.pivots * lanes;
  for (const int position : front.in_parent) {
    for (int lane = 0; lane < lanes; ++lane) parent_values[position * lanes + lane] += *from++;
  }
}

void pass_down(const Front& front, Vector& values, const Vector& parent_values, int lanes) {
  double* to = values.data() + front.pivots * lanes;
  for (const int position : front.in_parent) {
    for (int lane = 0; lane < lanes; ++lane) *to++ = parent_values[position * lanes + lane];
  }
}

}  // namespace fracflow::detail
