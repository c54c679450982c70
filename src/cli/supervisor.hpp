#pragma once

#include <atomic>

#include "cli/console.hpp"

namespace fracflow::cli {

/// Watches a simulation for the program: progress, notes, the trace and Ctrl-C.
class Supervisor {
 public:
  Supervisor(const Arguments& arguments, Console& console);

  /// Its callbacks refer to this.
  [[nodiscard]] Runtime runtime();

  [[nodiscard]] const detail::Trace& trace() const { return trace_; }
  /// Does nothing without --trace.
  void write_trace() const;
  /// Those made since the last call.
  [[nodiscard]] std::vector<std::string> take_notes();

 private:
  void after_node(const NodeRun& run);

  const Arguments& arguments_;
  Console& console_;
  detail::Trace trace_;
  std::stop_source stop_;
  std::atomic<int> bases_ = 0;
  std::mutex mutex_;
  std::vector<std::string> notes_;
};

/// --out, or else results/CASE with a suffix.
[[nodiscard]] std::filesystem::path output_path(const Arguments& arguments,
                                                std::string_view suffix = "");

/// Makes the case's simulation and checks all that can be without solving. Throws InputError.
[[nodiscard]] Simulation checked_simulation(detail::Case& input, const Arguments& arguments,
                                            const Runtime& runtime);

}  // namespace fracflow::cli
