#include "transport/currents.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <queue>
#include <tuple>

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

void sort_and_add_up(const ControlVolumes& volumes, Currents& currents) {
  Vector& gain = currents.gain;
  gain.assign(volumes.count, 0);
  currents.order.clear();
  currents.order.reserve(volumes.count);
  currents.loops.clear();
  sort_along_flow(volumes, currents);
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
