#pragma once

#include <fracflow/simulation.hpp>
#include <span>
#include <vector>

namespace fracflow {

/// The rock as the fractures see it in a step of one size: the paper's operator S. It is
/// symmetric and positive semi-definite, and does not depend on the partition.
/// It shares the simulation's bases; the simulation must outlive it and be idle during its calls.
class RobinToNeumann {
 public:
  RobinToNeumann(Simulation& simulation, double step_size);

  /// The number of cells of Solution::fracture_mesh().
  [[nodiscard]] int size() const;

  /// The volume per time that leaves each fracture cell for the rock, when the cells have the
  /// pressures `lambda` and the rock's sources, boundary values and old pressure are zero.
  [[nodiscard]] std::vector<double> apply(std::span<const double> lambda) const;

 private:
  detail::Solver* solver_;
  double step_size_;
};

}  // namespace fracflow
