#pragma once

#include <mutex>
#include <string_view>

#include "cli/commands.hpp"
#include "results/recorder.hpp"

namespace fracflow::cli {

/// Messages, on standard error. Safe from several threads.
class Console {
 public:
  explicit Console(bool quiet) : quiet_(quiet) {}

  /// "error: ...", "warning: ..." or "note: ...", even when quiet.
  static void say(std::string_view kind, std::string_view text);
  void tell(std::string_view text) const;
  /// Like tell, but dropped if the last one was less than a second ago.
  void progress(std::string_view text);
  /// A line for each kind that has many; `where` has them all.
  static void list_notes(const detail::Notes& notes, std::string_view where);

  [[nodiscard]] detail::Case load_case(const Arguments& arguments,
                                       const std::vector<std::string>& overrides,
                                       detail::MeshStore& meshes) const;
  [[nodiscard]] detail::Case load_case(const Arguments& arguments) const;

 private:
  bool quiet_;
  std::mutex mutex_;
  detail::Stopwatch since_progress_;
};

}  // namespace fracflow::cli
