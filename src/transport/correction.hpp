#pragma once

/// From the result of the upwind matrix, the predictor, come the fluxes that it lacks: those to
/// second order in space and time, and of diffusion those that two points do not give. They are
/// limited, and the same matrix is solved again with them.
///
/// The limiter is that of flux-corrected transport, but it bounds a node's net gain and not its
/// gains and losses apart. So a correction may pass through a cell that it could not stay in, and a
/// front stays sharp in steps that carry it across several cells.

#include "transport/conduction.hpp"
#include "transport/upwind_system.hpp"

namespace fracflow::detail {

class Correction {
 public:
  /// Water that enters a node from outside.
  struct Inlet {
    int node;
    double value;
    /// What it would add to bring the node to its value.
    double room;
  };
  struct Predictor {
    const Vector& old;
    const Vector& change;
    std::span<const Inlet> inlets;
  };
  /// What the limiter goes by.
  struct Bounds {
    /// The changes without any correction.
    const Vector& upwinded;
    /// For each node, the part of its diagonal that passes to no neighbour.
    const Vector& holding;
    /// The range of the data.
    double low;
    double high;
  };

  /// All must outlive it.
  Correction(const TransportModel& model, const Currents& currents, const Conduction& conduction,
             const UpwindSystem& system)
      : model_(model),
        volumes_(*model.volumes),
        currents_(currents),
        conduction_(conduction),
        system_(system) {}

  /// Adds the gains of the fluxes to second order in space alone, and not limited.
  void add_spatial_to(Vector& load, const Predictor& predictor);
  /// `outer` is what each node would gain from outside. Adds the limited gains to `load`.
  void add_to(Vector& load, const Predictor& predictor, const Vector& outer, const Bounds& bounds);
  /// How much of a node's `outer` the limiter has left.
  [[nodiscard]] double outer_share(int node) const { return outer_shares_[node]; }
  void reduce_outer(int node, double factor) { outer_shares_[node] *= factor; }

 private:
  struct Surroundings {
    Point gradient;
    /// The least and the greatest rise to a neighbour, or 0.
    double fall;
    double rise;
  };
  /// A node's net gain, and its bounds.
  struct Budget {
    double net;
    double least;
    double most;
  };

  void survey(int node, const Predictor& predictor);
  [[nodiscard]] Budget budget_of(int node, const Vector& old, const Bounds& bounds) const;
  [[nodiscard]] double flux_of(int link, const Predictor& predictor, double lag) const;
  /// They are for the time that lies the share `lag` of the step before its end.
  void find_fluxes(const Predictor& predictor, double lag);
  [[nodiscard]] double gain_by(int half) const {
    return half % 2 == 0 ? -fluxes_[half / 2] : fluxes_[half / 2];
  }
  [[nodiscard]] bool is_over(int node) const {
    return budgets_[node].net > budgets_[node].most || budgets_[node].net < budgets_[node].least;
  }
  /// Cuts back what takes a node over its budget. `for_good` does not count on the opposite fluxes.
  void cut_back(int node, const Vector& outer, bool for_good);
  void limit(const Vector& outer);

  const TransportModel& model_;
  const ControlVolumes& volumes_;
  const Currents& currents_;
  const Conduction& conduction_;
  const UpwindSystem& system_;
  std::vector<Surroundings> surroundings_;
  std::vector<Budget> budgets_;
  /// For each link.
  Vector fluxes_;
  Vector outer_shares_;
};

}  // namespace fracflow::detail
