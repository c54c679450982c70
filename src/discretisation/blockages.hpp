#pragma once

#include <fracflow/note.hpp>
#include <vector>

#include "discretisation/domain.hpp"

namespace fracflow::detail {

/// Where impermeable rock keeps water from going as the problem seems to intend. Such a problem is
/// solved all the same, since it may be one realisation of many.
class Blockages {
 public:
  Blockages() = default;
  /// The wells must be located.
  Blockages(const Domain& domain, const Problem& problem);

  /// For a step that ends at `time`.
  [[nodiscard]] std::vector<Note> warnings(const Domain& domain, const Problem& problem,
                                           double time) const;

 private:
  std::vector<int> idle_boundaries_;
  /// No rock conducts, and of two or more boundaries and wells no cluster joins two.
  bool joins_none_ = false;
};

/// The entries that neither conducting rock nor the network reaches.
[[nodiscard]] std::vector<int> idle_boundaries(const Domain& domain, const Problem& problem);
/// Whether an idle entry is a matter for a warning: it would put water in or take it out.
[[nodiscard]] bool loses_water(const Domain& domain, const Boundary& idle);

/// The clusters of the network, and for each the wells in it.
struct WellsInClusters {
  WellsInClusters(const Domain& domain, const Problem& problem);

  std::vector<Cluster> clusters;
  std::vector<std::vector<int>> wells;
};

}  // namespace fracflow::detail
