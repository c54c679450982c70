#pragma once

#include <chrono>
#include <fracflow/cases/context.hpp>
#include <string_view>

namespace fracflow::cli {

/// Messages, on standard error.
class Console {
 public:
  explicit Console(bool quiet) : quiet_(quiet) {}

  /// "error: ...", "warning: ..." or "note: ...", even when quiet.
  static void say(std::string_view kind, std::string_view text);
  static void say(const Note& note) { say(note.warns() ? "warning" : "note", note.text); }
  void tell(std::string_view text) const;
  /// Tells every milestone, and of the rest one in a second.
  void show(const Progress& progress);

 private:
  using Clock = std::chrono::steady_clock;

  bool quiet_;
  Clock::time_point last_progress_ = Clock::now();
};

}  // namespace fracflow::cli
