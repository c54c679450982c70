#pragma once

#include "transport/control_volumes.hpp"

namespace fracflow::detail {

/// The water's flows during one step of the flow, for a unit of thickness.
struct Currents {
  struct Source {
    int node;
    double outflow;
  };
  /// A stretch of `order` whose nodes feed one another.
  struct Loop {
    int first;
    int count;
    /// How many of `feeds` come before it.
    int feeds_before;
  };
  struct Feed {
    int from;
    int to;
    double flux;
  };

  /// From the link's `from` to its `to`.
  [[nodiscard]] double flux(int link) const { return inflow[2 * link + 1] - inflow[2 * link]; }
  void set_flux(int link, double flux) {
    inflow[2 * link] = flux < 0 ? -flux : 0;
    inflow[2 * link + 1] = flux > 0 ? flux : 0;
  }

  /// Once the flows are set: works out the ports that follow from a balance, and all that is below.
  void sort(const ControlVolumes& volumes);

  /// For each half, into its own node; 0 for an outflow.
  Vector inflow;
  Vector port_outflow;
  std::vector<Source> sources;
  /// Whether what a node gains is only the error of the flow's solver. `sort` then takes that out.
  bool is_steady = false;

  /// For each node, the water that it stores in a unit of time.
  Vector gain;
  /// Each node comes after those that feed it, but within a loop.
  std::vector<int> order;
  std::vector<Loop> loops;
  /// The flows that are within no loop, in the order of the nodes that they leave.
  std::vector<Feed> feeds;
};

}  // namespace fracflow::detail
