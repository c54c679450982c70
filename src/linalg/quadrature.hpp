#pragma once

#include <array>

namespace fracflow::detail {

/// The mean of f from one end to the other, by Gauss's rule of four points.
template <class Function>
double mean_over(double from, double to, const Function& f) {
  constexpr std::array offsets{0.1699905217924281, 0.4305681557970263};
  constexpr std::array weights{0.3260725774312731, 0.1739274225687269};
  const double middle = (from + to) / 2;
  double sum = 0;
  for (int k = 0; k < 2; ++k) {
    const double offset = offsets[k] * (to - from);
    sum += weights[k] * (f(middle - offset) + f(middle + offset));
  }
  return sum;
}

}  // namespace fracflow::detail
