#pragma once

#include <cstdint>
#include <limits>
#include <random>

namespace fracflow::detail {

/// The share of a standard normal law that lies below z.
[[nodiscard]] double normal_share(double z);

/// The standard fixes its engines' numbers, but not those of its distributions. Each of these
/// takes one number of the engine, so that a change of one law leaves the other draws as they are.
class RandomNumbers {
 public:
  explicit RandomNumbers(std::uint64_t seed) : engine_(seed) {}

  double between(double low, double high);
  /// A standard normal number, on condition that it lies between the limits.
  double normal(double low = -endless, double high = endless);
  /// Between the limits, with a density like x^−exponent.
  double power_law(double low, double high, double exponent);
  /// The cosine of the angle to the mean direction in Fisher's law, whose density is like
  /// exp(kappa × cosine).
  double fisher_cosine(double kappa);

 private:
  static constexpr double endless = std::numeric_limits<double>::infinity();
  std::mt19937_64 engine_;
};

}  // namespace fracflow::detail
