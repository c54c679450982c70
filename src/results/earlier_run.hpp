#pragma once

#include <array>
#include <optional>

#include "formats/notes.hpp"
#include "results/folder.hpp"
#include "results/history.hpp"

namespace fracflow::detail {

/// The newest first.
inline constexpr std::array checkpoint_names{"checkpoint.bin", "checkpoint.previous.bin"};

/// The checkpoint that a folder holds.
struct EarlierRun {
  [[nodiscard]] static EarlierRun in(const OutputFolder& folder);
  /// Tells without taking the folder.
  [[nodiscard]] static bool may_be_in(const std::filesystem::path& folder);
  /// For loading the case that is to be resumed, so that it gets the checkpoint's mesh.
  [[nodiscard]] MeshStore meshes() const;
  /// For a run that resumes. Throws InputError if no checkpoint is sound.
  void tell_of_damage(Notes& notes) const;

  /// The newest that is sound.
  std::optional<Checkpoint> checkpoint{};
  bool is_newest = false;
  /// What is wrong with the first that is not sound.
  std::string fault{};
};

}  // namespace fracflow::detail
