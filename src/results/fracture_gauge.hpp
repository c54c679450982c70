#pragma once

#include <fracflow/solution.hpp>
#include <vector>

namespace fracflow::detail {

/// A value for each fracture, at one time.
struct FractureReadings {
  double time = 0;
  /// The mean over the cells that are solved; NaN if none is.
  std::vector<double> pressure{};
  /// The greater of all that enters and all that leaves, by each side of the rock, intersections,
  /// ends, wells and sources. The two differ by what is stored.
  std::vector<double> flow{};
  /// The means of the concentration and of the temperature, of those that the run has.
  std::vector<std::vector<double>> carried{};
};

/// Reads each fracture's results off the solutions of one problem.
class FractureGauge {
 public:
  /// The problem must outlive it.
  FractureGauge(const Problem& problem, const Solution& any);

  /// Of a solution after a step.
  [[nodiscard]] FractureReadings read(const Solution& solution) const;

 private:
  /// Where water may enter or leave one fracture.
  struct Inlets {
    /// Its cells are those from `first_cell` to before `end_cell`.
    int first_cell = 0;
    int end_cell = 0;
    /// Half-faces of the rock.
    std::vector<int> walls;
    /// Its own and its leaks' and links' half-faces at intersections, ends and wells, after the
    /// pressure behind them, and sorted.
    std::vector<std::pair<int, int>> openings;
  };

  [[nodiscard]] double throughflow(const Solution& solution, int fracture) const;

  const Problem& problem_;
  std::vector<Inlets> inlets_;
};

}  // namespace fracflow::detail
