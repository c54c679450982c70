#pragma once

#include <array>
#include <fracflow/law.hpp>

namespace fracflow::detail {

/// The speeds in a bore's link, as shares of that at the wall. Over `radial_part` of its resistance
/// the speed falls from 1 to exp(−spread), as around a bore; over the remainder it is `rest`.
struct LinkSpeeds {
  double radial_part = 0;
  double spread = 0;
  double rest = 1;
};

/// The flow law of one fracture cell: a speed u takes the gradient φ(u) = (1/K_γ + m(u)) u.
struct CellLaw {
  double resistivity = 1;  ///< 1/K_γ
  Law::Kind kind = Law::Kind::darcy;
  std::array<double, 3> parameters{};
  const Law::Function* function = nullptr;
  Site site{};
  /// In Problem::fractures, or -1.
  int fracture = -1;
  /// In a bore's link, m is its mean over these.
  LinkSpeeds link{};

  [[nodiscard]] bool is_linear() const { return kind == Law::Kind::darcy; }
  [[nodiscard]] double m(double speed) const;
  /// φ(u) / u
  [[nodiscard]] double secant(double speed) const { return resistivity + m(speed); }
  /// φ′(u)
  [[nodiscard]] double slope(double speed) const;
  /// Solves φ(u) = `gradient` to a few per cent, starting from `guess`.
  [[nodiscard]] double speed_for(double gradient, double guess) const;

 private:
  [[nodiscard]] double m_at_one_speed(double speed) const;
};

}  // namespace fracflow::detail
