#pragma once

#include "stepping/flow_step.hpp"
#include "transport/currents.hpp"

namespace fracflow::detail {

/// Reads the currents off a step of the flow. Of two stages it takes the mean that the step itself
/// does, so the volumes of water are the flow's own.
class FluxGauge {
 public:
  /// All must outlive it.
  FluxGauge(const Layout& layout, const ControlVolumes& volumes, Currents& currents)
      : layout_(layout), volumes_(volumes), currents_(currents) {}

  /// The rock is read in so many parts, which may run at once, and beside the network.
  [[nodiscard]] int parts() const { return std::min(layout_.parts.tree.subdomains(), 16); }

  /// Before the others.
  void prepare(const FlowStep& step);
  void read_rock(const FlowStep& step, int part);
  /// With the wells and the sources.
  void read_network(const FlowStep& step);

 private:
  /// One flux, as a sum over the faces of a subdomain's cell.
  struct Tap {
    int cell;
    int side;
    /// A link, or the complement of a port.
    int target;
    /// Of the outflow.
    double share;
  };
  struct Taps {
    std::vector<Tap> list;
    /// For each, its row of the cell's conductance, which is slow to work out again.
    Vector rows;
    std::shared_ptr<const RockModel> rock;
    double step_size = 0;
  };

  void place_taps(const RockModel& rock);
  void calibrate(int subdomain, const State& state);
  void read_bores(const State& state, double weight, Vector& inflows) const;
  void read_sources(const FlowStep& step);

  const Layout& layout_;
  const ControlVolumes& volumes_;
  Currents& currents_;
  /// For each subdomain.
  std::vector<Taps> taps_;
};

}  // namespace fracflow::detail
