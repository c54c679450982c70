#pragma once

/// The rock's part of a time step: a forward sweep that gives its load on the interface, and a
/// backward sweep that recovers its pressures. Together they are one solve.

#include <span>
#include <vector>

#include "subdomain/condensation.hpp"

namespace fracflow::detail {

struct SubdomainState {
  /// For each cell and each face.
  Vector pressure;
  Vector traces;
  /// For each cell, or empty: what its flows see beyond its pressure, after a short step.
  Vector lead{};

  [[nodiscard]] double driving_pressure(int cell) const {
    return pressure[cell] + value_or_zero(lead, cell);
  }
};

/// The data of a step in one subdomain.
struct SubdomainForcing {
  /// f |T| for each cell, or empty.
  Vector source;
  /// For each of Subdomain::boundary: the pressure, or the outflow.
  Vector boundary;
  /// Faces of unknown pressure, each with a flow into it. Only the adjoint has any.
  std::vector<std::pair<int, double>> face_sources{};
};

/// A sum of flows into the domain, storage included, which should vanish.
struct Balance {
  double net = 0;
  double gross = 0;
  /// The size of the terms whose differences the flows are: the scale of round-off.
  double terms = 0;

  void add(double inflow) {
    net += inflow;
    gross += std::abs(inflow);
  }
};

struct SubdomainFlows {
  Balance balance;
  /// For each of Subdomain::boundary.
  Vector outflow;
};

/// One problem's part in a subdomain's sweeps.
struct SweepLane {
  const SubdomainForcing* forcing;
  const SubdomainState* old;
  SubdomainState* state;
  SubdomainFlows* flows;
};

/// Sweeps up to batch_lanes problems through the same factors at once.
class RockSweeps {
 public:
  /// A lane may be null, for a problem that has dropped out.
  using Lanes = std::span<const SweepLane* const>;
  using Solutions = std::span<const Vector* const>;

  RockSweeps(const Decomposition& parts, int problems);

  void forward(const Condensation& rock, int subdomain, Lanes lanes);
  /// The same through a merge, after its halves.
  void reduce(const Condensation& rock, int node);
  /// After the blocks: adds what flows from the rock to each unknown of the interface.
  void add_load(int lane, Vector& load) const;
  /// `interface` has each lane's solution, or null.
  void expand(const Condensation& rock, int node, Solutions interface);
  /// After expand for the subdomain's own node.
  void backward(const Condensation& rock, int subdomain, Lanes lanes);

 private:
  const Decomposition& parts_;
  int lanes_;
  /// Interleaved: for each subdomain's faces, and for each node's front.
  std::vector<Vector> faces_;
  std::vector<Vector> fronts_;
};

}  // namespace fracflow::detail
