#include "schedule.hpp"

#include <queue>

#include "examples/paper/svg_plot.hpp"

namespace benchmark {

using fracflow::detail::Trace;

Schedule::Schedule(const Trace& trace) {
  // Node 0 stands for the time before the first graph, and `between` for that before the second.
  nodes_.push_back({trace.events()[0].start, {}});
  std::vector<int> position(trace.events().size());
  const auto link = [&](int from, int to) {
    nodes_[from].next.push_back(to);
    ++nodes_[to].inputs;
  };
  int between = 0;
  double last_end = 0;
  for (const Trace::Event& event : trace.events()) {
    if (*event.name == "plan" && between == 0) {
      between = static_cast<int>(nodes_.size());
      nodes_.push_back({event.start - last_end, {}});
      for (int earlier = 0; earlier < between; ++earlier) link(earlier, between);
    }
    const int own = position[event.id] = static_cast<int>(nodes_.size());
    nodes_.push_back({event.end - event.start, fracflow::detail::activity_of(*event.name)});
    for (const std::int64_t id : event.after) link(position[id], own);
    if (event.after.empty()) link(between, own);
    last_end = event.end;
  }
  for (auto node = nodes_.rbegin(); node != nodes_.rend(); ++node) {
    for (const int next : node->next) node->chain = std::max(node->chain, nodes_[next].chain);
    node->chain += node->duration;
  }
}

double Schedule::work() const {
  double sum = 0;
  for (const Node& node : nodes_) sum += node.duration;
  return sum;
}

std::array<double, fracflow::detail::activity_names.size()> Schedule::critical_path() const {
  std::array<double, fracflow::detail::activity_names.size()> parts{};
  for (const Node* node = nodes_.data();;
       node = &nodes_[std::ranges::max(node->next, {}, [&](int k) { return nodes_[k].chain; })]) {
    parts[static_cast<int>(node->activity)] += node->duration;
    if (node->next.empty()) return parts;
  }
}

double Schedule::simulate(int workers) const {
  using Entry = std::pair<double, int>;
  std::priority_queue<Entry> ready;
  std::priority_queue<Entry, std::vector<Entry>, std::greater<>> running;
  std::vector<int> arrived(nodes_.size());
  double now = 0;
  for (ready.emplace(0, 0); !ready.empty() || !running.empty();) {
    for (; !ready.empty() && std::ssize(running) < workers; ready.pop())
      running.emplace(now + nodes_[ready.top().second].duration, ready.top().second);
    const auto [end, finished] = running.top();
    running.pop();
    now = end;
    for (const int next : nodes_[finished].next) {
      if (++arrived[next] == nodes_[next].inputs) ready.emplace(nodes_[next].chain, next);
    }
  }
  return now;
}

void draw_trace(const Trace& trace, const std::string& title, const std::filesystem::path& file) {
  // A row for each activity, whose height is the share of two threads that it has.
  constexpr int slices = 250;
  constexpr std::array labels{"prepare", "offline", "sweeps", "interface"};
  const double end = trace.events().back().end;
  paper::SvgPlot plot(title, {"seconds", 0, end, paper::Axis::around("", 0, end).tick},
                      {"", 0.01, 3.99, 10});
  std::vector<fracflow::detail::Shares> busy(slices);
  for (const Trace::Event& event : trace.events()) add_shares(event, end, busy);
  for (int row = 0; row < std::ssize(labels); ++row) {
    for (int k = 0; k < slices; ++k) {
      if (busy[k][row] < 0.01) continue;
      plot.add_box({end * k / slices, 3.1 - row},
                   {end * (k + 1.1) / slices, 3.1 - row + 0.4 * busy[k][row]},
                   paper::SvgPlot::colours[row]);
    }
    plot.add_text(64, 90 + 70 * row, "end", labels[row]);
  }
  plot.save(file);
}

}  // namespace benchmark
