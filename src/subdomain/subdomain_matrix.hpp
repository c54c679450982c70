#pragma once

#include <vector>

#include "discretisation/rock_model.hpp"
#include "linalg/lower_matrix.hpp"
#include "linalg/sparse_cholesky.hpp"
#include "subdomain/subdomain.hpp"

namespace fracflow::detail {

/// What is kept of a subdomain's cells once their pressures are eliminated. A cell that is supplied
/// with F passes `shares` × F to its faces, and has the pressure `compliance` × F + `shares`·π.
struct CellOperators {
  /// For each side of each cell.
  Vector shares;
  Vector compliance;
  /// CellInStep::capacity
  Vector capacity;
  /// The matrix's rows for the faces with a given pressure.
  std::vector<SparseEntry> given_rows;
  /// Its rows for the ports, without the columns of given pressures.
  std::vector<SparseEntry> port_rows;
  /// Like `shares`, for each of Subdomain::wells.
  Vector well_shares{};
  /// The cells for which the step is short, each with its CellInStep::lag.
  std::vector<std::pair<int, double>> lags{};
};

/// The hybridised matrix on the subdomain's unknowns.
[[nodiscard]] SparseLower assemble_subdomain(const Domain& domain, const RockModel& rock,
                                             const Subdomain& sub, double step_size,
                                             CellOperators& cells);

}  // namespace fracflow::detail
