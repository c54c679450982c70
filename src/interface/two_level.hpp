#pragma once

#include "interface/cycle.hpp"
#include "interface/interface_factor.hpp"

namespace fracflow::detail {

/// Balancing domain decomposition by constraints (BDDC) on the flux bases, with deluxe scaling.
///
/// It solves the problem in which the two sides of a facet need agree only in their means, and then
/// averages the sides. So each subdomain's fine unknowns are eliminated on their own, once for a
/// step size, and the law touches only the coarse factor. The eigenvalues of the preconditioned
/// matrix lie between 1 and a bound that the number of subdomains does not change.
class TwoLevel {
 public:
  /// `part` is Part::whole or Part::cuts. The others must outlive it.
  TwoLevel(const InterfacePlan& plan, const Condensation& rock, Cycle& cycle, Part part);

  /// Both come before `apply`; the first only once.
  Task weigh_sides();
  [[nodiscard]] bool is_weighed() const { return is_weighed_; }
  [[nodiscard]] InterfaceFactor& coarse_factor() { return factor_; }
  /// From flows, which are 0 outside the part, to pressures.
  Task apply(const Vector& flows, Vector& pressures);

 private:
  /// With S₁ and S₂ the bases on a facet, the average with the least energy is x₂ + D (x₁ − x₂),
  /// where D = (S₁ + S₂)⁻¹ S₁. Side 1 is the softer, so that D is small and may be rounded.
  struct Weights {
    int softer = 0;
    /// By rows.
    std::vector<float> matrix;
  };

  [[nodiscard]] Weights weights_of(const Facet& facet) const;
  [[nodiscard]] double* fine_of(const Facet::Side& side) { return &local_[side.block][side.first]; }
  void share_out(int facet, const Vector& flows);
  void average(int facet, Vector& pressures);

  const InterfacePlan& plan_;
  const CoarseSpace& space_;
  const Condensation& rock_;
  Cycle& cycle_;
  InterfaceFactor factor_;
  std::vector<Weights> weights_;
  bool is_weighed_ = false;
  /// For each block, in the order of its CoarseBlock.
  std::vector<Vector> local_;
  Vector coarse_;
};

}  // namespace fracflow::detail
