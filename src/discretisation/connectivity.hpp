#pragma once

#include <fracflow/problem.hpp>
#include <vector>

#include "discretisation/domain.hpp"
#include "discretisation/fracture_model.hpp"
#include "discretisation/rock_model.hpp"

namespace fracflow::detail {

/// The connected parts of the rock and its fractures.
class Connectivity {
 public:
  Connectivity() = default;
  explicit Connectivity(const Domain& domain);

  /// Throws InputError, naming the part, if nothing fixes the pressure of one.
  void check_anchored(const Domain& domain, const Problem& problem, const RockModel& rock,
                      const FractureModel& fractures, bool transient) const;

 private:
  int parts_ = 0;
  /// For each rock cell.
  CellValues<int> part_of_;
};

}  // namespace fracflow::detail
