#pragma once

#include <filesystem>
#include <set>
#include <string>
#include <vector>

namespace fracflow::detail {

/// The folder of one run. A list in it tells which files are fracflow's; no other is ever replaced
/// or removed. While this lives, other runs are kept out.
class OutputFolder {
 public:
  /// Makes it if need be. Throws InputError if another run has it.
  explicit OutputFolder(std::filesystem::path path);
  OutputFolder(const OutputFolder&) = delete;
  OutputFolder& operator=(const OutputFolder&) = delete;
  ~OutputFolder();

  [[nodiscard]] const std::filesystem::path& path() const { return path_; }
  [[nodiscard]] bool holds(const std::string& name) const;
  /// Whether nothing that is not ours stands in the way of `name`.
  [[nodiscard]] bool is_free(const std::string& name) const;
  /// Throws InputError unless it is free.
  void check_free(const std::string& name) const;
  /// Removes what earlier runs wrote.
  void clear();
  /// Lists the name as ours, and gives the path to write to.
  [[nodiscard]] std::filesystem::path claim(const std::string& name);

 private:
  /// Locks the list, reads it, and tidies up after a run that was killed.
  void take_over();
  void remove_drafts() const;
  [[nodiscard]] bool is_behind_link(const std::string& name) const;

  std::filesystem::path path_;
  int list_ = -1;
  std::set<std::string> ours_;
};

}  // namespace fracflow::detail
