#pragma once

#include <span>
#include <vector>

#include "subdomain/decomposition.hpp"

namespace fracflow::detail {

/// The network's elements, by the block that they are eliminated under: one beside them, or else
/// the nearest along the network. Those that no path joins to a block are a last group, apart.
class ElementGroups {
 public:
  /// The domain must outlive it.
  ElementGroups(const Domain& domain, const Decomposition& parts);

  [[nodiscard]] int apart() const { return count_of(members_) - 1; }
  [[nodiscard]] std::span<int> members(int group) { return members_[group]; }
  /// For each element. A line has that of one of its cells.
  [[nodiscard]] const std::vector<Point>& centroids() const { return centroids_; }
  /// A group as a graph, which lasts until the next call. Only where some rock is impermeable.
  [[nodiscard]] Patch patch(int group);

 private:
  void find_neighbours();
  void spread_along_network();

  const Domain& domain_;
  std::vector<Point> centroids_;
  /// For each element.
  std::vector<int> group_of_;
  std::vector<int> position_in_group_;
  std::vector<std::vector<int>> neighbours_;
  std::vector<std::vector<int>> members_;
  std::vector<Vertex> vertices_;
  std::vector<Link> links_;
};

}  // namespace fracflow::detail
