#pragma once

#include <cmath>
#include <fracflow/cases/fit.hpp>

namespace fracflow::detail {

/// A free key, as a fit moves it. A unit of movement is a factor of e, or else `scale`.
struct FreeParameter {
  std::string key{};
  double start = 0;
  double low = -HUGE_VAL;
  double high = HUGE_VAL;
  bool is_logarithmic = true;
  double scale = 1;
  /// Each of its values has a mesh of its own, so the misfit is rough in it.
  bool moves_mesh = false;
  bool changes_rock = false;
  bool is_skin = false;

  /// It stops exactly on a bound.
  [[nodiscard]] double moved(double value, double distance) const;
  [[nodiscard]] double distance(double from, double to) const;
  /// The change of the value for each unit of movement.
  [[nodiscard]] double unit_at(double value) const { return is_logarithmic ? value : scale; }
};

/// Throws InputError.
[[nodiscard]] std::vector<FreeParameter> free_parameters(const fracflow::Case& input,
                                                         const std::vector<FreeKey>& keys);

}  // namespace fracflow::detail
