#pragma once

/// In a step that is short for its cell, the elements overshoot: a fall of pressure on one side
/// raises it on the other. Such a cell therefore draws water as in the shortest step that is safe,
/// and its pressure goes only the share of the way that the true step allows. In one dimension that
/// is the lumped mass matrix. Mass and steady states stay exact, and other cells are not touched.

#include <algorithm>
#include <numeric>

#include "mesh/shape.hpp"

namespace fracflow::detail {

/// The greatest c |T| / τ that is safe, for the flux mass matrix `mass`. The bound is sharp on
/// segments and cubes; on simplices it was found by trial.
template <class Matrix>
[[nodiscard]] double greatest_capacity(const Matrix& mass, Shape shape) {
  const ShapeInfo& cell = info(shape);
  double least = HUGE_VAL;
  for (int i = 0; i < cell.faces; ++i)
    least = std::min(least, std::accumulate(&mass[i][0], &mass[i][0] + cell.faces, 0.0));
  return (cell.simplex && cell.dimension > 1 ? 0.6 : 1) / least;
}

/// What a cell has in place of c |T| / τ, which is `whole`. Automatic steps start short, and must
/// all be steps of one equation to be compared, so with them a cell is `always` lumped.
[[nodiscard]] inline double drawn_capacity(double whole, double greatest, bool always) {
  return always && whole > 0 ? 1 / (1 / whole + 1 / greatest) : std::min(whole, greatest);
}

/// The bound is for the short axis of a long rectangle or brick. This lumps the mass matrix along
/// the axis of the faces `low` and `low` + 1, as far as that needs it.
template <class Matrix>
void lump_axis(Matrix& mass, int low, double capacity) {
  const double varying = (mass[low][low] + mass[low][low + 1]) / 2;
  const double needed = 3 * varying - 1 / capacity;
  if (needed <= varying * (1 + 1e-9)) return;
  for (const int i : {low, low + 1}) {
    for (const int j : {low, low + 1}) mass[i][j] += needed - varying;
  }
}

}  // namespace fracflow::detail
