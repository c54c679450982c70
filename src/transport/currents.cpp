#include "transport/currents.hpp"

#include <algorithm>
#include <cmath>
#include <queue>
#include <tuple>

namespace fracflow::detail {
namespace {

/// Kahn's method takes each node once its feeders are taken. Which way water flows cannot be
/// foretold, so it has no branch on that. Where it stalls, Tarjan's finds the loop that is to
/// blame.
class FlowSorter {
 public:
  FlowSorter(const ControlVolumes& volumes, Currents& currents)
      : volumes_(volumes), currents_(currents), waiting_(volumes.count) {
    // Both have a spare place, which is written to and not counted.
    currents.order.resize(volumes.count + 1);
    currents.feeds.resize(volumes.links.size() + 1);
    currents.loops.clear();
  }

  /// Also adds up what each node gains by its links.
  void count_feeders() {
    currents_.gain.assign(volumes_.count, 0);
    for (int l = 0; l < count_of(volumes_.links); ++l) {
      const ControlVolumes::Link& link = volumes_.links[l];
      const double flux = currents_.flux(l);
      currents_.gain[link.from] -= flux;
      currents_.gain[link.to] += flux;
      waiting_[link.from] += static_cast<int>(flux < 0);
      waiting_[link.to] += static_cast<int>(flux > 0);
    }
  }

  void sort() {
    for (int node = 0; node < volumes_.count; ++node) {
      if (waiting_[node] == 0) currents_.order[taken_++] = node;
    }
    go_downstream();
    for (int node = 0; taken_ < volumes_.count; ++node) {
      if (!is_taken(node)) go_upstream(node);
    }
    currents_.order.resize(taken_);
    currents_.feeds.resize(fed_);
  }

 private:
  [[nodiscard]] bool is_taken(int node) const { return waiting_[node] <= 0; }

  void go_downstream() {
    int* order = currents_.order.data();
    Currents::Feed* feeds = currents_.feeds.data();
    int taken = taken_;
    int fed = fed_;
    int next = passed_;
    for (; next < taken; ++next) {
      look_ahead(next, taken);
      const int node = order[next];
      for (const auto [other, half] : volumes_.around(node)) {
        const double flux = currents_.inflow[half ^ 1];
        const int waiting = waiting_[other];
        const int is_fed = static_cast<int>(flux > 0) & static_cast<int>(waiting > 0);
        feeds[fed] = {node, other, flux};
        fed += is_fed;
        waiting_[other] = waiting - is_fed;
        order[taken] = other;
        taken += is_fed & static_cast<int>(waiting == 1);
      }
    }
    passed_ = next;
    taken_ = taken;
    fed_ = fed;
  }

  /// The order jumps about in memory, but it is known some way ahead.
  [[gnu::always_inline]] void look_ahead(int next, int taken) const {
    constexpr int ahead = 16;
    if (next + 3 * ahead >= taken) return;
    const int* order = &currents_.order[next];
    __builtin_prefetch(&volumes_.starts[order[3 * ahead]]);
    // A node's list may lie in two lines of the cache.
    const auto list = volumes_.around(order[2 * ahead]);
    __builtin_prefetch(list.data());
    __builtin_prefetch(list.data() + list.size());
    for (const auto [other, half] : volumes_.around(order[ahead])) {
      __builtin_prefetch(&currents_.inflow[half]);
      __builtin_prefetch(&waiting_[other]);
    }
  }

  /// Takes `root` and all that feeds it.
  void go_upstream(int root) {
    struct Visit {
      int node;
      int next;
      int lowest;
    };
    numbers_.resize(volumes_.count);
    std::vector<Visit> path{{root, volumes_.starts[root], numbers_[root] = ++numbered_}};
    std::vector<int> open;
    while (!path.empty()) {
      Visit& at = path.back();
      if (!is_taken(at.node) && at.next < volumes_.starts[at.node + 1]) {
        const auto [other, half] = volumes_.neighbours[at.next++];
        if (!(currents_.inflow[half] > 0) || is_taken(other)) continue;
        if (numbers_[other] != 0) {
          at.lowest = std::min(at.lowest, numbers_[other]);
        } else {
          path.push_back({other, volumes_.starts[other], numbers_[other] = ++numbered_});
        }
        continue;
      }
      const Visit done = at;
      path.pop_back();
      if (is_taken(done.node)) continue;
      open.push_back(done.node);
      if (done.lowest < numbers_[done.node]) {
        path.back().lowest = std::min(path.back().lowest, done.lowest);
      } else {
        take_loop(open, done.lowest);
      }
    }
  }

  /// Those at the end of `open` that have this number, or a later one.
  void take_loop(std::vector<int>& open, int number) {
    auto first = open.end();
    while (first != open.begin() && numbers_[first[-1]] >= number) --first;
    currents_.loops.push_back({taken_, static_cast<int>(open.end() - first), fed_});
    for (auto node = first; node != open.end(); ++node) {
      waiting_[*node] = 0;
      currents_.order[taken_++] = *node;
    }
    open.erase(first, open.end());
    go_downstream();
  }

  const ControlVolumes& volumes_;
  Currents& currents_;
  /// For each node, how many of its feeders have yet to be passed.
  std::vector<int> waiting_;
  /// The lengths of the order, of its part whose outflows are listed, and of that list.
  int taken_ = 0;
  int passed_ = 0;
  int fed_ = 0;
  /// In the order in which the search upstream has met them, from 1.
  std::vector<int> numbers_;
  int numbered_ = 0;
};

void sort_and_add_up(const ControlVolumes& volumes, Currents& currents) {
  FlowSorter sorter(volumes, currents);
  sorter.count_feeders();
  sorter.sort();
  Vector& gain = currents.gain;
  for (int k = 0; k < count_of(volumes.ports); ++k) {
    const ControlVolumes::Port& port = volumes.ports[k];
    if (port.by == ControlVolumes::Port::By::balance) currents.port_outflow[k] = gain[port.node];
    gain[port.node] -= currents.port_outflow[k];
  }
  for (const auto [node, outflow] : currents.sources) gain[node] -= outflow;
}

bool is_balanced(const Currents& currents) {
  double gained = 0;
  double passed = 0;
  for (const double gain : currents.gain) gained += std::abs(gain);
  for (const double outflow : currents.port_outflow) passed += std::abs(outflow);
  return gained <= 1e-12 * passed;
}

/// A node's way out: one of its halves, or the complement of a port.
struct Drain {
  int node;
  int way;
};

/// By Prim's method, from the ports inwards. Water that meets no port has a tree of its own.
std::vector<Drain> tree_of_strongest_flows(const ControlVolumes& volumes,
                                           const Currents& currents) {
  std::priority_queue<std::tuple<double, int, int>> offers;
  // For each node, the strongest flow that it has been offered; infinite once it is in the tree.
  Vector strongest(volumes.count);
  const auto offer = [&](double flow, int node, int way) {
    if (std::abs(flow) > strongest[node])
      offers.emplace(strongest[node] = std::abs(flow), node, way);
  };
  const auto join = [&](int node) {
    strongest[node] = HUGE_VAL;
    for (const auto [other, half] : volumes.around(node))
      offer(currents.flux(half / 2), other, half ^ 1);
  };
  for (int k = 0; k < count_of(volumes.ports); ++k)
    offer(currents.port_outflow[k], volumes.ports[k].node, ~k);
  std::vector<Drain> tree;
  for (int root = 0; root < volumes.count; ++root) {
    while (!offers.empty()) {
      const auto [flow, node, way] = offers.top();
      offers.pop();
      if (strongest[node] == HUGE_VAL) continue;
      tree.push_back({node, way});
      join(node);
    }
    if (strongest[root] != HUGE_VAL) join(root);
  }
  return tree;
}

/// Each node's gain leaves by the strongest flows, beside which it is least.
void drain_gains(const ControlVolumes& volumes, Currents& currents) {
  const std::vector<Drain> tree = tree_of_strongest_flows(volumes, currents);
  for (auto drain = tree.rbegin(); drain != tree.rend(); ++drain) {
    const double gain = currents.gain[drain->node];
    if (drain->way < 0) {
      currents.port_outflow[~drain->way] += gain;
      continue;
    }
    const int l = drain->way / 2;
    const bool is_forwards = drain->way % 2 == 0;
    currents.set_flux(l, currents.flux(l) + (is_forwards ? gain : -gain));
    currents.gain[is_forwards ? volumes.links[l].to : volumes.links[l].from] += gain;
  }
}

}  // namespace

void Currents::sort(const ControlVolumes& volumes) {
  sort_and_add_up(volumes, *this);
  if (!is_steady || is_balanced(*this)) return;
  drain_gains(volumes, *this);
  sort_and_add_up(volumes, *this);
}

}  // namespace fracflow::detail
