#pragma once

#include <vector>

#include "partition/bisector.hpp"

namespace fracflow::detail {

/// The bisection tree. Its leaves are the subdomains; children come before their parent.
/// Where no rock conducts, it has no nodes.
struct Tree {
  struct Node {
    int parent = -1;
    int left = -1;
    int right = -1;
    /// The subdomains under it.
    int first = 0;
    int count = 1;

    [[nodiscard]] bool is_leaf() const { return count == 1; }
  };

  Tree() = default;
  explicit Tree(int subdomains);

  [[nodiscard]] int size() const { return static_cast<int>(nodes.size()); }
  [[nodiscard]] int root() const { return size() - 1; }
  [[nodiscard]] int subdomains() const { return static_cast<int>(leaves.size()); }
  /// How to split the `cells` under a node so that every subdomain ends near the mean size.
  [[nodiscard]] Share share(int node, int cells, int all_cells) const;

  std::vector<Node> nodes;
  std::vector<int> leaves;
};

/// Subdomains whose factor stays in cache, and whose basis is cheap beside it. Those of the
/// two-level method are smaller, since it inverts their bases.
[[nodiscard]] int default_subdomains(int cells, int dimension, bool two_level);

}  // namespace fracflow::detail
