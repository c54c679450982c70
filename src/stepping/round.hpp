#pragma once

#include <numbers>

#include "model/schedule.hpp"

namespace fracflow::detail {

/// A step of size τ from y₀ has one stage, which is backward Euler's, or two with one matrix:
///
///     Y  = y₀ + γτ k₁                   k₁ = F(t₀ + γτ, Y)
///     y₁ = y₀ + (1 − γ)τ k₁ + γτ k₂     k₂ = F(t₀ + τ, y₁)
///
/// Each is a backward Euler step of size γτ, the second from a blend of y₀ and Y.
/// This γ makes the method of second order, and L-stable.
inline constexpr double second_order_gamma = 1 - std::numbers::sqrt2 / 2;
/// This one makes it two backward Euler steps.
inline constexpr double halves_gamma = 0.5;

/// One solve of the whole problem, and one round of the graph.
struct Round {
  enum class Kind { whole_step, first_stage, second_stage, steady_start };

  Kind kind = Kind::whole_step;
  Moment moment;
  /// τ, free of the rounding of the times; γ; and γτ, which is the size that the basis is for.
  double length = 0;
  double gamma = 1;
  double size = 0;
  /// Whether the step is the first on the way to one of the run's times.
  bool opens_leg = true;
  /// Whether the data jump in the step, or less than a step before it.
  bool is_rough = false;
  /// Under a steady flow: it is that of the step before, so only transport has work to do.
  bool keeps_flow = false;
};

}  // namespace fracflow::detail
