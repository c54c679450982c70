#pragma once

#include <fracflow/solution.hpp>
#include <string>
#include <vector>

#include "case/case.hpp"

namespace fracflow::detail {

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

/// `solution` is any of the case's.
[[nodiscard]] NetworkSurvey survey_network(const Case& input, const Solution& solution);

/// "a cluster joins a, b and c; another joins d and e", of the first few.
[[nodiscard]] std::string joins_text(const std::vector<NetworkSurvey::Names>& joins, bool quoted);
/// "boundaries and wells: no cluster joins two"
[[nodiscard]] std::string connections_text(const NetworkSurvey& network, const Problem& problem);

}  // namespace fracflow::detail
