#pragma once

#include <bitset>
#include <span>
#include <string>
#include <vector>

#include "discretisation/network.hpp"
#include "mesh/point.hpp"

namespace fracflow::detail {

/// A connected part of the network, whatever the rock does.
struct Cluster {
  /// Positions in Problem::fractures, and those in Problem::boundaries that its ends have.
  /// Both increase.
  std::vector<int> fractures;
  std::vector<int> boundaries;
  /// The sides of the domain's box that it reaches, in the order of Boundary::On.
  std::bitset<6> sides;
  /// Length or area.
  double size = 0;
};

struct Clusters {
  Clusters(const Network& network, const Box& box);

  std::vector<Cluster> list;
  std::vector<int> of_cell;
};

/// Those of any of the clusters, in order.
[[nodiscard]] std::vector<int> fractures_in(std::span<const Cluster> clusters);
/// "'a', 'b', 'c' and 7 more", for messages.
[[nodiscard]] std::string first_names(const Problem& problem, std::span<const int> fractures);

}  // namespace fracflow::detail
