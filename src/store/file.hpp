#pragma once

#include <cstddef>
#include <filesystem>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace fracflow::detail {

/// A file that appears whole or not at all. Failures throw std::system_error, naming the file.
class AtomicFile {
 public:
  explicit AtomicFile(std::filesystem::path path);
  AtomicFile(const AtomicFile&) = delete;
  AtomicFile& operator=(const AtomicFile&) = delete;
  /// Without commit, leaves what was there before.
  ~AtomicFile();

  void write(std::span<const std::byte> bytes);
  void write(std::string_view text) { write(std::as_bytes(std::span(text))); }
  /// Makes the contents reach the disk before the name does.
  void sync();
  void commit();

  /// Ends the names of files that are still being written.
  static constexpr std::string_view draft_suffix = ".fracflow-draft";

 private:
  [[noreturn]] void fail() const;

  std::filesystem::path path_;
  std::string draft_;
  int descriptor_ = -1;
};

/// A new folder, which is removed with its contents.
class TemporaryFolder {
 public:
  TemporaryFolder();
  TemporaryFolder(const TemporaryFolder&) = delete;
  TemporaryFolder& operator=(const TemporaryFolder&) = delete;
  ~TemporaryFolder();

  [[nodiscard]] const std::filesystem::path& path() const { return path_; }
  std::filesystem::path operator/(std::string_view name) const { return path_ / name; }

 private:
  std::filesystem::path path_;
};

void write_file(const std::filesystem::path& path, std::string_view text);
/// Throws std::system_error.
[[nodiscard]] std::string read_file(const std::filesystem::path& path);

}  // namespace fracflow::detail
