#pragma once

#include <string>
#include <vector>

namespace fracflow {

/// How much fracture a case has, and what it connects. Isolated clusters count.
struct NetworkSurvey {
  using Names = std::vector<std::string>;

  /// Length or area within the domain: as given, and of the mesh's faces.
  double size = 0;
  double meshed_size = 0;
  /// `size` over the domain's area or volume: P21 or P32. A mesh without cells has its box for a
  /// domain.
  double intensity = 0;
  int clusters = 0;
  /// The largest cluster's share of the size.
  double largest_share = 0;
  /// Each has two or more that one cluster joins, and is part of no other. The longest is first.
  /// Wells count as boundaries.
  std::vector<Names> joined_boundaries{};
  std::vector<Names> joined_sides{};
  int clusters_left_out = 0;
  /// The fractures that are in those, wholly or in part.
  Names left_out{};
};

}  // namespace fracflow
