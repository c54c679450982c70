#include "mesher/refinement.hpp"

#include <numbers>

namespace fracflow::detail {

double Refinement::added_cells(int dimension, double coarse) const {
  constexpr double pi = std::numbers::pi;
  const double length = norm(to - from);
  double cells = 0;
  for (double r = 0;;) {
    const double here = size + growth * std::abs(r - radius);
    if (here >= coarse && r >= radius) return cells;
    const double rim = 2 * (pi * r + length);
    const double shell = dimension == 2    ? rim
                         : rise == Point{} ? 2 * pi * r * (2 * r + length)
                                           : rim * here / norm(rise);
    cells += simplices_per_box(dimension) * shell / (4 * std::pow(here, dimension - 1));
    r += here / 4;
  }
}

}  // namespace fracflow::detail
