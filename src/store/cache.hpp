#pragma once

#include <atomic>
#include <filesystem>
#include <functional>
#include <string_view>

#include "store/hash.hpp"
#include "store/record.hpp"

namespace fracflow::detail {

/// Records on disk, each named by the hash of all that it was computed from. A cache that cannot
/// be read or written costs time and a note, and nothing else. Safe for several threads.
class Cache {
 public:
  using Note = std::function<void(std::string_view)>;

  /// Without a folder it holds nothing.
  Cache(std::filesystem::path folder, Note note);

  [[nodiscard]] bool enabled() const { return !folder_.empty(); }
  /// False unless the entry is there and `read` got through it.
  [[nodiscard]] bool load(const Hash& key, const std::function<void(RecordReader&)>& read) const;
  void store(const Hash& key, const std::function<void(RecordWriter&)>& write) const;

 private:
  [[nodiscard]] std::filesystem::path path_of(const Hash& key) const;

  std::filesystem::path folder_;
  Note note_;
  mutable std::atomic<bool> write_failed_ = false;
};

}  // namespace fracflow::detail
