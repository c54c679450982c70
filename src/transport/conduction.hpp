#pragma once

/// Diffusion and dispersion in one flow. Through a link passes
///
///     conductance × ((c + ∇c·skew) at its start − (c + ∇c·skew) at its end)
///
/// which is exact for a linear c on any cells and for any tensor. The matrix has the part without
/// the gradients, and the correction the rest.

#include "transport/currents.hpp"
#include "transport/model.hpp"

namespace fracflow::detail {

struct Conduction {
  /// Leaves it empty if nothing diffuses.
  void set(const TransportModel& model, const Currents& currents);

  /// For each lateral link, and each of its halves.
  Vector conductances;
  std::vector<Single> skews;
  /// For each port: towards the value of what flows in, where that is held on the face.
  Vector port_conductances;
  /// For each column.
  std::vector<ColumnStep::Flows> columns;
};

}  // namespace fracflow::detail
