#pragma once

#include <fracflow/mesh.hpp>
#include <vector>

namespace fracflow::detail {

/// The cells at each node. The mesh must outlive it.
class NodeCells {
 public:
  explicit NodeCells(const Mesh& mesh);

  /// Those that share a node with a cell, itself too, in order.
  [[nodiscard]] std::vector<int> around(int cell) const;

 private:
  const Mesh& mesh_;
  std::vector<int> starts_;
  std::vector<int> cells_;
};

}  // namespace fracflow::detail
