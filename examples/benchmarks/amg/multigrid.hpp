#pragma once

#include <HYPRE_parcsr_ls.h>

#include <array>
#include <map>
#include <span>
#include <string>
#include <vector>

namespace benchmark {

/// By the names of the command line.
using Tuning = std::map<std::string, double>;
/// The fastest that were found on the workloads.
[[nodiscard]] Tuning best_tuning();

/// One rank's rows of a matrix.
struct Rows {
  int first = 0;
  std::vector<int> lengths;
  std::vector<int> columns;
  std::vector<double> values;
};

/// Conjugate gradients, preconditioned by a V-cycle of BoomerAMG. All ranks make each call
/// together.
class Multigrid {
 public:
  Multigrid(Rows rows, const Tuning& tuning);
  Multigrid(const Multigrid&) = delete;
  Multigrid& operator=(const Multigrid&) = delete;
  ~Multigrid();

  struct Outcome {
    int iterations;
    bool converged;
  };
  /// In place, on this rank's rows. `tolerance` is relative, in the preconditioner's norm, which is
  /// near that of the error's energy. It gives up after 1000 iterations, or after `most_seconds`.
  Outcome solve(std::span<double> x, double tolerance, double most_seconds);

 private:
  HYPRE_IJMatrix entries_ = nullptr;
  HYPRE_ParCSRMatrix matrix_ = nullptr;
  HYPRE_Solver cycle_ = nullptr;
  std::array<HYPRE_ParVector, 3> vectors_{};
};

}  // namespace benchmark
