#pragma once

#include <optional>
#include <vector>

#include "linalg/front.hpp"
#include "partition/tree.hpp"
#include "subdomain/coarse_space.hpp"
#include "subdomain/subdomain.hpp"

namespace fracflow::detail {

/// The subdomains, and how their bases are merged.
///
/// Going up the tree, each node eliminates the cut between its halves. Low in the tree that is done
/// once for a step size, and yields blocks: the bases of groups of subdomains. Above the blocks a
/// dense basis would cost more than it saves, so those cuts stay live: unknowns of the interface,
/// after the network's. If the cuts are iterated on, all are live, and each subdomain is a block.
struct Decomposition {
  struct Block {
    int node;
    /// The interface's unknown for each entry of the boundary of the node's front.
    std::vector<int> unknowns;
  };

  Tree tree;
  std::vector<Subdomain> subdomains;
  /// For each cell of the mesh.
  std::vector<Address> addresses;
  /// For each node of the tree.
  std::vector<Front> fronts;
  /// For each node: the block that it is or lies in, or -1 above the blocks.
  std::vector<int> block_of;
  std::vector<Block> blocks;
  /// A half-face for each live cut.
  std::vector<int> live_cuts;
  int all_cuts = 0;
  /// Only if the cuts are iterated on.
  std::optional<CoarseSpace> coarse_space;

  [[nodiscard]] bool is_block(int node) const {
    return block_of[node] >= 0 && blocks[block_of[node]].node == node;
  }
  /// Of a block that is one.
  [[nodiscard]] int subdomain_of(int block) const { return tree.nodes[blocks[block].node].first; }
  [[nodiscard]] bool is_merge(int node) const {
    return block_of[node] >= 0 && !tree.nodes[node].is_leaf();
  }
};

/// What is made of each subdomain's factor: a basis to merge, a basis to iterate with, or none.
enum class Condensing { merged, two_level, matrix_free };

/// Fills in all that follows from the subdomains.
void connect_subdomains(Decomposition& parts, const Domain& domain, Condensing condensing);

}  // namespace fracflow::detail
