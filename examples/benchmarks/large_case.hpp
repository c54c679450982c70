#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "case/case.hpp"

namespace benchmark {

/// A case that several processes load, and that only the first of them meshes.
struct LargeCase {
  std::filesystem::path file;
  /// Holds the mesh. It is written anew if it is missing or for other settings.
  std::filesystem::path mesh_file;
  /// The steady state under Darcy's law, in place of the case's steps and laws.
  bool steady = false;
  /// As after --set.
  std::vector<std::string> overrides{};

  [[nodiscard]] fracflow::detail::CaseInput load() const;
};

}  // namespace benchmark
