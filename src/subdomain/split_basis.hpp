#pragma once

#include "linalg/front.hpp"
#include "subdomain/coarse_space.hpp"
#include "subdomain/subdomain_matrix.hpp"

namespace fracflow::detail {

/// Adds Qᵀ S Q to `matrix`, where S is a subdomain's flux basis on its ports. `interior` is the
/// factor of its interior faces, and Q, the `projection`, is listed by face.
void add_basis(const Subdomain& sub, const CellOperators& cells, const Factor& interior,
               std::span<const Subdomain::Projection> projection, FrontMatrix& matrix);

/// A subdomain's flux basis as the two-level method keeps it, in the unknowns of its CoarseBlock.
struct SplitBasis {
  /// Of the fine unknowns.
  RoundedFactor fine;
  /// What is left on the coarse ones.
  LowerMatrix coarse;
  /// For each facet, the basis on its fine unknowns alone: the lower triangle, by columns.
  std::vector<Vector> on_facets;

  /// False if the fine unknowns' matrix is not positive definite.
  [[nodiscard]] bool build(const Subdomain& sub, const CellOperators& cells, const Factor& interior,
                           const CoarseSpace& space, int block);
  [[nodiscard]] std::size_t bytes() const;
  void write(RecordWriter& record) const;
  [[nodiscard]] static SplitBasis read(RecordReader& record, const CoarseSpace& space, int block);
};

}  // namespace fracflow::detail
