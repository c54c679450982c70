#include "network/random_numbers.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace fracflow::detail {

double normal_share(double z) { return std::erfc(-z / std::numbers::sqrt2) / 2; }

double RandomNumbers::between(double low, double high) {
  return low + (high - low) * std::ldexp(static_cast<double>(engine_() >> 11), -53);
}

double RandomNumbers::normal(double low, double high) {
  const double share = between(normal_share(low), normal_share(high));
  // The engine's 53 bits reach no further. Halving stops well above the error of erfc, so that the
  // result hardly ever depends on whose erfc it is.
  low = std::max(low, -8.5);
  high = std::min(high, 8.5);
  for (int halvings = 0; halvings < 36; ++halvings) {
    const double middle = (low + high) / 2;
    (normal_share(middle) < share ? low : high) = middle;
  }
  return (low + high) / 2;
}

double RandomNumbers::power_law(double low, double high, double exponent) {
  if (exponent == 1) return std::exp(between(std::log(low), std::log(high)));
  const double power = 1 - exponent;
  return low * std::exp(std::log1p(between(0, std::expm1(power * std::log(high / low)))) / power);
}

double RandomNumbers::fisher_cosine(double kappa) {
  const double share = between(0, 1);
  if (kappa == 0) return 1 - 2 * share;
  return std::max(-1.0, 1 + std::log1p(share * std::expm1(-2 * kappa)) / kappa);
}

}  // namespace fracflow::detail
