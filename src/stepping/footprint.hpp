#pragma once

#include <fracflow/options.hpp>
#include <span>

namespace fracflow::detail {

struct Layout;

/// The memory of a run, in bytes. Factors, bases and fronts are counted from the symbolic plan;
/// what grows only like the mesh is a fit to measurements.
struct Footprint {
  /// The program, the mesh and the layout.
  double layout = 0;
  /// The coefficients and the initial state.
  double models = 0;
  /// The later states, the iterations' vectors, and writing the results.
  double steps = 0;
  /// The part of that which a run of one steady step does without.
  double later_states = 0;
  /// For each step size that is kept: the rock's factors and bases, and the interface's factors.
  double rock = 0;
  double interface = 0;
  /// The dense matrices that the threads have in hand at once.
  double workspace = 0;

  /// What a run adds to a simulation that is ready to start.
  [[nodiscard]] double of_solving(int step_sizes = 1) const {
    return steps + step_sizes * (rock + interface) + workspace;
  }
  [[nodiscard]] double peak(int step_sizes = 1) const {
    return layout + models + of_solving(step_sizes);
  }
  /// How many step sizes a run through these times keeps at once.
  [[nodiscard]] int step_sizes_kept(double start, std::span<const double> times,
                                    const TimeOptions& options) const;
  /// How many more may be kept to save time, if `bytes` are left: they take at most half of that.
  [[nodiscard]] int room_in(double bytes) const;
  /// What is then still free.
  [[nodiscard]] static double spare_in(double bytes, const TimeOptions& options) {
    return options.automatic ? bytes / 2 : bytes;
  }
};

/// On the threads of the present arena.
[[nodiscard]] Footprint footprint_of(const Layout& layout, const Options& options);
/// What eliminating the cuts would add to a run that iterates on them.
[[nodiscard]] double memory_to_eliminate(const Layout& layout);

}  // namespace fracflow::detail
