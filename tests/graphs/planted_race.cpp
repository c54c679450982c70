/// A race between two nodes of the graph, which scripts/races.sh must see reported.

#include <atomic>
#include <thread>

#include "examples/paper/paper_case.hpp"

int main() {
  int unguarded = 0;
  std::atomic<int> arrived = 0;
  const auto before_node = [&](std::string_view name) {
    if (name != "factor 0" && name != "factor 1") return;
    // Relaxed, so that meeting here puts the two on different threads without ordering them.
    arrived.fetch_add(1, std::memory_order_relaxed);
    while (arrived.load(std::memory_order_relaxed) < 2) std::this_thread::yield();
    ++unguarded;
  };
  return paper::Case{.steps = 1}.run({}, {.threads = 2, .before_node = before_node}).converged()
             ? 0
             : 1;
}
