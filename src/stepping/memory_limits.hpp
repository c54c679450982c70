#pragma once

#include <filesystem>
#include <string_view>
#include <vector>

namespace fracflow::detail {

/// A bound on this process's memory, in bytes.
struct MemoryLimit {
  /// Completes "and … 2 GB".
  std::string_view phrase;
  double bytes;
  /// What counts against it now, without what the heap has free.
  double held;
  /// Whether memory counts as soon as it is mapped, and not when it is first used.
  bool counts_mapped;
};

/// The machine's, and those of the control groups, RLIMIT_AS and RLIMIT_DATA that are set.
[[nodiscard]] std::vector<MemoryLimit> memory_limits();
/// Whether RLIMIT_AS or RLIMIT_DATA is set. Child programs inherit them.
[[nodiscard]] bool is_mapping_limited();
/// The lowest of this process's control groups and of those above them, in versions 1 and 2, or
/// infinity. `root` holds proc and sys.
[[nodiscard]] double control_group_limit(const std::filesystem::path& root = "/");

}  // namespace fracflow::detail
