#pragma once

#include <fracflow/cases/meshed_case.hpp>
#include <string>

namespace fracflow {

/// What the theory says about the paper's L_u and L_p, and what trials say.
struct Tuning {
  struct Spectrum {
    /// The extreme eigenvalues of S in L² on the fractures, by Lanczos's method.
    double smallest = 0;
    double largest = 0;
    /// Of MoLDD's hybridised matrix on the fractures' unknowns, the cuts eliminated.
    double condition_number = 0;
  };

  struct Theory {
    /// The least and the greatest slope of ξ over the speeds met: the paper's ξ_m and L_ξ.
    double least_slope = 0;
    double greatest_slope = 0;
    /// The optimal L, and the theorem's bound on the contraction of the squared error with it.
    double L_u = 0;
    double rate = 0;
  };

  struct Trial {
    double L_u = 0;
    double L_p = 0;  ///< 0 for MoLDD
    bool converged = false;
    /// Over all the steps tried.
    int iterations = 0;
  };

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
  /// That of all the runs.
  double tolerance = 0;
};

/// Tries fixed parameters on one basis and the first four steps. The defaults need no tuning; this
/// is for studying the schemes. Throws InputError, also unless a fracture touches conducting rock.
[[nodiscard]] Tuning tune(const MeshedCase& input, const Context& context = {});

/// The lines that `fracflow tune` prints, of a tuning that converged.
[[nodiscard]] std::string to_string(const Tuning& tuning);

}  // namespace fracflow
