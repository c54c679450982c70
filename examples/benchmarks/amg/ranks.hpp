#pragma once

/// Rank 0 runs the monolithic scheme, and deals each matrix and right side out to all ranks.

#include <optional>

#include "../linear_solver.hpp"
#include "../measure.hpp"
#include "multigrid.hpp"

namespace benchmark {

class Ranks : public LinearSolver {
 public:
  /// Solves give up once `cap_seconds` have passed.
  Ranks(Tuning tuning, double cap_seconds);

  /// For rank 0.
  [[nodiscard]] bool is_exact() const override { return false; }
  void place_unknowns(const std::vector<fracflow::Point>& positions) override;
  void set_matrix(int size, const Entries& entries) override;
  bool solve(std::vector<double>& x, Accuracy accuracy) override;
  /// Dismisses the others. Adds what went on in hypre, and the memory of all ranks.
  void finish(Measurement& found);

  /// For the others: does as rank 0 says, until it finishes.
  void serve();

 private:
  struct Order {
    enum class Kind { set_up, solve, finish } kind = Kind::finish;
    int size = 0;
    double tolerance = 0;
  };

  /// Rank 0's order reaches all.
  static Order pass(Order order);
  void divide(int size);
  /// All ranks call these. Only rank 0's arguments count.
  void set_up_together(Rows whole);
  bool solve_together(double tolerance);
  static double total_gigabytes();

  Tuning tuning_;
  double deadline_;
  int rank_ = 0;
  /// Of each rank's rows.
  std::vector<int> starts_;
  std::vector<int> counts_;
  /// The row of each unknown.
  std::vector<int> row_of_;
  /// By rows: all of them on rank 0, and their own on the others.
  std::vector<double> x_;
  std::optional<Multigrid> multigrid_;
  double solver_seconds_ = 0;
  int iterations_ = 0;
};

}  // namespace benchmark
