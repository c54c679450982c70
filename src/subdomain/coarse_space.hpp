#pragma once

/// The coarse space of the two-level method: every unknown of the network, and means over the cuts.
///
/// A subdomain falls into compartments (compartments.hpp). The faces between two compartments are
/// a facet, and have one mean. So the coarse problem sees whatever flows easily, and no contrast is
/// left to the iteration.

#include <array>
#include <fracflow/problem.hpp>
#include <vector>

#include "linalg/vector.hpp"
#include "subdomain/subdomain.hpp"

namespace fracflow::detail {

struct Decomposition;

/// All its faces but the last are its fine unknowns; the last gives way to the mean.
struct Facet {
  struct Side {
    int block;
    /// Where the facet stands among the block's, and its fine unknowns among the block's.
    int place;
    int first;
  };

  /// Unknowns of the interface.
  std::vector<int> faces;
  /// The mean weighs faces by their conductance: that of each fine face, and of all faces, over the
  /// last one's.
  Vector shares;
  double total = 1;
  std::array<Side, 2> sides{};

  [[nodiscard]] int fine() const { return count_of(shares); }
};

/// A block's unknowns in the order of its elimination: the fine ones of each facet, the facets'
/// means, and the network's. The last two kinds are coarse.
struct CoarseBlock {
  std::vector<int> facets;
  int fine = 0;
  /// For each unknown: where it, or a mean's last face, stands in the block.
  std::vector<int> positions;
  /// For each coarse unknown: its number in the coarse problem, whose means follow the network.
  std::vector<int> coarse;

  [[nodiscard]] int size() const { return count_of(positions); }
};

struct CoarseSpace {
  std::vector<Facet> facets;
  std::vector<CoarseBlock> blocks;

  /// The Subdomain::projection of a block from its unknowns here, by face.
  [[nodiscard]] std::vector<Subdomain::Projection> projection(int block,
                                                              const Subdomain& sub) const;
};

/// Each subdomain must be a block, and have its attachments.
[[nodiscard]] CoarseSpace make_coarse_space(const Domain& domain, const Decomposition& parts);

}  // namespace fracflow::detail
