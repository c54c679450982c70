#pragma once

#include <string>

namespace fracflow::detail {

/// Where two fractures overlap, the earlier takes the place of the later.
struct Merge {
  /// Their positions among the features.
  int later = 0;
  int earlier = 0;
  /// That of its note, which knows nothing of what they conduct.
  std::string text{};
};

}  // namespace fracflow::detail
