#pragma once

#include <memory>

#include "discretisation/domain.hpp"
#include "mesh/locator.hpp"

namespace fracflow::detail {

/// Finds the cell of the network that holds a point. Fractures that were left out are searched
/// too, or a point on one would be taken for a point beside its neighbour.
class FractureLocator {
 public:
  /// The domain must outlive it.
  explicit FractureLocator(const Domain& domain);

  /// The cell, or -1.
  [[nodiscard]] int find(const Point& x) const;

 private:
  int solved_cells_;
  /// The network's cells, and then the faces that were left out. Null if none was.
  std::unique_ptr<const Mesh> whole_;
  Locator locator_;
};

}  // namespace fracflow::detail
