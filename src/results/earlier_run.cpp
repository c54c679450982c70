#include "results/earlier_run.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <fracflow/error.hpp>

#include "store/file.hpp"
#include "store/record.hpp"

namespace fracflow::detail {
namespace {

Checkpoint read_checkpoint(const std::filesystem::path& file) {
  const std::string bytes = read_file(file);
  return parse_checkpoint(std::as_bytes(std::span(bytes)));
}

}  // namespace

EarlierRun EarlierRun::in(const OutputFolder& folder) {
  EarlierRun found;
  for (const char* name : checkpoint_names) {
    if (!folder.holds(name)) continue;
    try {
      found.checkpoint = read_checkpoint(folder.path() / name);
      found.is_newest = name == checkpoint_names[0];
      break;
    } catch (const BadRecord& bad) {
      if (found.fault.empty())
        found.fault =
            fmt::format("the checkpoint {} {}", (folder.path() / name).string(), bad.what());
    }
  }
  return found;
}

bool EarlierRun::may_be_in(const std::filesystem::path& folder) {
  return std::ranges::any_of(checkpoint_names, [&](const char* name) {
    return std::filesystem::is_regular_file(folder / name);
  });
}

MeshStore EarlierRun::meshes() const {
  MeshStore store;
  if (!checkpoint) return store;
  if (checkpoint->generated) store.made[checkpoint->generated->key] = checkpoint->generated;
  store.as_in_format_1 = checkpoint->version == 1;
  return store;
}

void EarlierRun::tell_of_damage(Notes& notes) const {
  if (fault.empty()) return;
  if (!checkpoint)
    throw InputError(
        fault +
        ", and there is no sound earlier one; restore it from a copy, or run without --resume");
  notes.push_back(fault + "; using the one before it");
}

}  // namespace fracflow::detail
