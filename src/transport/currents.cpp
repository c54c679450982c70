#include "transport/currents.hpp"

#include <algorithm>
#include <limits>

namespace fracflow::detail {
namespace {

/// Tarjan's strongly connected components. Searching upstream, it finishes them in the flow's
/// order. The same walk adds up what each node gains by its links.
void sort_along_flow(const ControlVolumes& volumes, Currents& currents) {
  struct Visit {
    int node;
    int next;
    int lowest;
  };
  constexpr int finished = std::numeric_limits<int>::max();
  std::vector<int> number(volumes.count);
  std::vector<Visit> path;
  std::vector<int> open;
  int counted = 0;
  for (int root = 0; root < volumes.count; ++root) {
    if (number[root] != 0) continue;
    Visit at{root, volumes.starts[root], number[root] = ++counted};
    while (true) {
      if (at.next < volumes.starts[at.node + 1]) {
        const auto [other, half] = volumes.neighbours[at.next++];
        const double inflow = currents.inflow[half];
        currents.gain[at.node] += inflow - currents.inflow[half ^ 1];
        const int seen = inflow > 0 ? number[other] : finished;
        if (seen != 0) {
          at.lowest = std::min(at.lowest, seen);
        } else {
          path.push_back(at);
          at = {other, volumes.starts[other], number[other] = ++counted};
        }
        continue;
      }
      if (at.lowest < number[at.node]) {
        open.push_back(at.node);
      } else {
        auto first = open.end();
        while (first != open.begin() && number[first[-1]] > number[at.node])
          number[*--first] = finished;
        if (first != open.end()) {
          currents.loops.push_back(
              {count_of(currents.order), static_cast<int>(open.end() - first) + 1});
          currents.order.insert(currents.order.end(), first, open.end());
          open.erase(first, open.end());
        }
        currents.order.push_back(at.node);
        number[at.node] = finished;
      }
      if (path.empty()) break;
      const int lowest = at.lowest;
      at = path.back();
      path.pop_back();
      at.lowest = std::min(at.lowest, lowest);
    }
  }
}

}  // namespace

void Currents::sort(const ControlVolumes& volumes) {
  gain.assign(volumes.count, 0);
  order.clear();
  order.reserve(volumes.count);
  loops.clear();
  sort_along_flow(volumes, *this);
  for (int k = 0; k < count_of(volumes.ports); ++k) {
    const ControlVolumes::Port& port = volumes.ports[k];
    if (port.by == ControlVolumes::Port::By::balance) port_outflow[k] = gain[port.node];
    gain[port.node] -= port_outflow[k];
  }
  for (const auto [node, outflow] : sources) gain[node] -= outflow;
}

}  // namespace fracflow::detail
