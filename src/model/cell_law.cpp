#include "model/cell_law.hpp"

#include <algorithm>
#include <cmath>

#include "linalg/quadrature.hpp"

namespace fracflow::detail {
namespace {

/// Some laws are singular at rest, where the product m U is still zero.
constexpr double least_speed = 1e-30;

}  // namespace

double CellLaw::m(double speed) const {
  const double of_rest = m_at_one_speed(link.rest * speed);
  if (link.radial_part == 0) return of_rest;
  const auto on_the_way = [&](double t) {
    return m_at_one_speed(speed * std::exp(-link.spread * t));
  };
  return std::lerp(of_rest, (mean_over(0, 0.5, on_the_way) + mean_over(0.5, 1, on_the_way)) / 2,
                   link.radial_part);
}

double CellLaw::m_at_one_speed(double speed) const {
  const double u = std::max(speed, least_speed);
  const auto [a, b, c] = parameters;
  switch (kind) {
    case Law::Kind::darcy:
      return 0;
    case Law::Kind::forchheimer:
      return a * speed;
    case Law::Kind::cross:
      return a / (1 + b * std::pow(u, 2 - c));
    case Law::Kind::power:
      return a * std::pow(u, b - 2);
    case Law::Kind::carreau:
      return a * std::pow(1 + b * u * u, (c - 2) / 2);
    default:
      return (*function)(u, site);
  }
}

double CellLaw::slope(double speed) const {
  if (kind == Law::Kind::darcy) return resistivity;
  if (kind == Law::Kind::forchheimer) return resistivity + 2 * parameters[0] * speed;
  constexpr double step = 1e-5;
  const double u = std::max(speed, 2 * least_speed);
  return resistivity +
         ((1 + step) * m((1 + step) * u) - (1 - step) * m((1 - step) * u)) / (2 * step);
}

double CellLaw::speed_for(double gradient, double guess) const {
  if (kind == Law::Kind::forchheimer) {
    return 2 * gradient /
           (resistivity + std::sqrt(resistivity * resistivity + 4 * parameters[0] * gradient));
  }
  if (!(gradient > 0)) return 0;
  // Newton's method on log φ over log u, where every law is nearly straight.
  double u = guess > 0 ? guess : gradient / resistivity;
  for (int k = 0; k < 20; ++k) {
    const double chord = secant(u);
    const double shortfall = gradient / (chord * u);
    if (!(shortfall > 0) || std::abs(shortfall - 1) < 0.02) break;
    u *= std::pow(shortfall, 1 / std::max(slope(u) / chord, k < 10 ? 0.25 : 1.0));
  }
  return u;
}

}  // namespace fracflow::detail
