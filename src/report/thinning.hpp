#pragma once

/// A report holds no more points than can be seen.

#include <algorithm>
#include <cmath>
#include <vector>

namespace fracflow::detail {

/// Up to `most` positions below `count`, evenly spread, with both ends.
inline std::vector<std::size_t> thinned(std::size_t count, std::size_t most) {
  std::vector<std::size_t> positions(std::min(count, most));
  for (std::size_t k = 1; k < positions.size(); ++k)
    positions[k] = k * (count - 1) / (positions.size() - 1);
  return positions;
}

/// The same for axes that may be logarithmic: half of them crowd towards the start.
inline std::vector<std::size_t> thinned_early_too(std::size_t count, std::size_t most) {
  std::vector<std::size_t> positions = thinned(count, count <= most ? most : most / 2 + 1);
  for (std::size_t k = 0; k < most / 2 && count > most; ++k) {
    const double share = 2 * static_cast<double>(k) / static_cast<double>(most);
    positions.push_back(static_cast<std::size_t>(std::pow(static_cast<double>(count), share)) - 1);
  }
  std::ranges::sort(positions);
  positions.erase(std::unique(positions.begin(), positions.end()), positions.end());
  return positions;
}

}  // namespace fracflow::detail
