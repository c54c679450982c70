#pragma once

#include <fracflow/problem.hpp>
#include <vector>

#include "discretisation/domain.hpp"
#include "discretisation/fracture_model.hpp"
#include "discretisation/rock_model.hpp"

namespace fracflow::detail {

/// The connected parts of the conducting rock and the fractures.
class Connectivity {
 public:
  Connectivity() = default;
  explicit Connectivity(const Domain& domain);

  /// Throws InputError, naming the part, if nothing fixes the pressure of one.
  void check_anchored(const Domain& domain, const Problem& problem, const RockModel& rock,
                      const FractureModel& fractures, bool transient) const;

 private:
  [[noreturn]] void refuse(const Domain& domain, const Problem& problem, int part) const;

  int parts_ = 0;
  /// For each conducting cell of the mesh, and after the mesh's cells for each element.
  CellValues<int> part_of_;
};

}  // namespace fracflow::detail
