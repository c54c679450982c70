#pragma once

#include <filesystem>
#include <vector>

#include "results/trace.hpp"

namespace benchmark {

/// The dependencies and durations of a run on one thread, to see how it would fare on more.
/// A node counts as serial even if it has parallel loops inside, and so does time between graphs.
class Schedule {
 public:
  explicit Schedule(const fracflow::detail::Trace& trace);

  [[nodiscard]] double work() const;
  /// The longest chain of nodes, by activity.
  [[nodiscard]] std::array<double, fracflow::detail::activity_names.size()> critical_path() const;
  /// The time that `workers` take if each always starts the ready node with the longest chain after
  /// it. Memory bandwidth and the cost of scheduling are left out.
  [[nodiscard]] double simulate(int workers) const;

 private:
  struct Node {
    double duration;
    fracflow::detail::Activity activity;
    int inputs = 0;
    std::vector<int> next{};
    /// The longest chain that starts with it.
    double chain = 0;
  };
  std::vector<Node> nodes_;
};

/// Draws what the threads spend their time on, as SVG.
void draw_trace(const fracflow::detail::Trace& trace, const std::string& title,
                const std::filesystem::path& file);

}  // namespace benchmark
