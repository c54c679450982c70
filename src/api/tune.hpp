#pragma once

/// What the theory says about L, and what trials say.

#include <fracflow/simulation.hpp>
#include <functional>
#include <vector>

namespace fracflow::detail {

struct Spectrum {
  /// The extreme eigenvalues of S in L² on the fractures, by Lanczos's method.
  double smallest = 0;
  double largest = 0;
  /// Of MoLDD's hybridised matrix on the fractures' unknowns, the cuts eliminated.
  double condition_number = 0;
};

[[nodiscard]] Spectrum interface_spectrum(Simulation& simulation, double step_size, double L_u);

struct Theory {
  /// The least and the greatest slope of ξ over the speeds met: the paper's ξ_m and L_ξ.
  double least_slope = 0;
  double greatest_slope = 0;
  /// The optimal L, and the theorem's bound on the contraction of the squared error with it.
  double L_u = 0;
  double rate = 0;
};

/// `resistivity` is the least 1 / K_γ.
[[nodiscard]] Theory optimal_stabilisation(double least_slope, double greatest_slope,
                                           double resistivity);

struct Trial {
  double L_u = 0;
  double L_p = 0;  ///< 0 for MoLDD
  bool converged = false;
  /// Over all the steps tried.
  int iterations = 0;
};

struct Tuning {
  /// Of the run with automatic L that finds the speeds. Unless it converged, the rest is empty.
  Status status = Status::converged;
  int automatic_iterations = 0;
  /// The trials run this many of the first steps.
  int steps = 0;
  Theory theory{};
  /// For the first step's size and the theory's L.
  Spectrum spectrum{};
  Trial theory_moldd{};
  Trial best_moldd{};
  Trial best_itldd{};
};

/// Restarts `simulation` for each trial, so that one basis serves all. `options` are the ones that
/// it was made with, and are set again at the end.
[[nodiscard]] Tuning tune(Simulation& simulation, const Options& options,
                          const std::vector<double>& times,
                          const std::function<void(const Trial&)>& tried = {});

}  // namespace fracflow::detail
