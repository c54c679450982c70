#include "multigrid.hpp"

#include <HYPRE.h>
#include <_hypre_parcsr_mv.h>

#include <algorithm>
#include <numeric>
#include <stdexcept>

namespace benchmark {
namespace {

double* local_part(HYPRE_ParVector vector) {
  return hypre_VectorData(hypre_ParVectorLocalVector(vector));
}

HYPRE_IJMatrix assembled(Rows rows) {
  const int count = static_cast<int>(rows.lengths.size());
  const int last = rows.first + count - 1;
  // With the exact sizes hypre fills its final arrays at once.
  std::vector<int> own(count);
  std::vector<int> others(count);
  for (int i = 0, k = 0; i < count; ++i) {
    for (const int end = k + rows.lengths[i]; k < end; ++k)
      ++(rows.columns[k] >= rows.first && rows.columns[k] <= last ? own : others)[i];
  }
  std::vector<int> numbers(count);
  std::iota(numbers.begin(), numbers.end(), rows.first);
  HYPRE_IJMatrix matrix = nullptr;
  HYPRE_IJMatrixCreate(MPI_COMM_WORLD, rows.first, last, rows.first, last, &matrix);
  HYPRE_IJMatrixSetObjectType(matrix, HYPRE_PARCSR);
  HYPRE_IJMatrixSetDiagOffdSizes(matrix, own.data(), others.data());
  HYPRE_IJMatrixInitialize(matrix);
  HYPRE_IJMatrixSetValues(matrix, count, rows.lengths.data(), numbers.data(), rows.columns.data(),
                          rows.values.data());
  HYPRE_IJMatrixAssemble(matrix);
  return matrix;
}

HYPRE_Solver tuned_cycle(const Tuning& tuning) {
  const auto whole = [&](const char* name) { return static_cast<int>(tuning.at(name)); };
  HYPRE_Solver cycle = nullptr;
  HYPRE_BoomerAMGCreate(&cycle);
  HYPRE_BoomerAMGSetMaxIter(cycle, 1);
  HYPRE_BoomerAMGSetTol(cycle, 0);
  HYPRE_BoomerAMGSetStrongThreshold(cycle, tuning.at("threshold"));
  HYPRE_BoomerAMGSetCoarsenType(cycle, whole("coarsening"));
  HYPRE_BoomerAMGSetAggNumLevels(cycle, whole("aggressive-levels"));
  HYPRE_BoomerAMGSetNumPaths(cycle, whole("aggressive-paths"));
  HYPRE_BoomerAMGSetAggInterpType(cycle, whole("aggressive-interpolation"));
  HYPRE_BoomerAMGSetAggPMaxElmts(cycle, whole("aggressive-entries"));
  HYPRE_BoomerAMGSetInterpType(cycle, whole("interpolation"));
  HYPRE_BoomerAMGSetPMaxElmts(cycle, whole("entries"));
  HYPRE_BoomerAMGSetCycleRelaxType(cycle, whole("smoother-down"), 1);
  HYPRE_BoomerAMGSetCycleRelaxType(cycle, whole("smoother-up"), 2);
  HYPRE_BoomerAMGSetRelaxOrder(cycle, whole("coarse-points-first"));
  HYPRE_BoomerAMGSetKeepTranspose(cycle, whole("keep-transpose"));
  return cycle;
}

}  // namespace

Tuning best_tuning() {
  return {{"rough-tolerance", 0.1},
          {"full-tolerance", 1e-8},
          {"threshold", 0.25},
          {"coarsening", 10},
          {"aggressive-levels", 1},
          {"aggressive-paths", 1},
          {"aggressive-interpolation", 4},
          {"aggressive-entries", 0},
          {"interpolation", 6},
          {"entries", 4},
          {"smoother-down", 13},
          {"smoother-up", 14},
          {"coarse-points-first", 0},
          {"keep-transpose", 0}};
}

Multigrid::Multigrid(Rows rows, const Tuning& tuning) : cycle_(tuned_cycle(tuning)) {
  std::array range{rows.first, rows.first + static_cast<int>(rows.lengths.size())};
  entries_ = assembled(std::move(rows));
  HYPRE_IJMatrixGetObject(entries_, reinterpret_cast<void**>(&matrix_));
  for (HYPRE_ParVector& vector : vectors_) {
    HYPRE_ParVectorCreate(MPI_COMM_WORLD, hypre_ParCSRMatrixGlobalNumRows(matrix_), range.data(),
                          &vector);
    HYPRE_ParVectorInitialize(vector);
  }
  if (HYPRE_BoomerAMGSetup(cycle_, matrix_, vectors_[0], vectors_[1]) != 0)
    throw std::runtime_error("BoomerAMG's set-up failed");
}

Multigrid::~Multigrid() {
  for (HYPRE_ParVector vector : vectors_) HYPRE_ParVectorDestroy(vector);
  HYPRE_BoomerAMGDestroy(cycle_);
  HYPRE_IJMatrixDestroy(entries_);
}

/// hypre's own CG spends a cycle on the norm of the right side, which would slow rough solves.
Multigrid::Outcome Multigrid::solve(std::span<double> x, double tolerance, double most_seconds) {
  const double deadline = MPI_Wtime() + most_seconds;
  const auto [residual, direction, work] = vectors_;
  double* r = local_part(residual);
  double* p = local_part(direction);
  double* w = local_part(work);
  for (std::size_t i = 0; i < x.size(); ++i) {
    r[i] = x[i];
    x[i] = p[i] = w[i] = 0;
  }
  double first = 0;
  double previous = 0;
  for (int k = 0;; ++k) {
    HYPRE_BoomerAMGSolve(cycle_, matrix_, residual, work);
    double energy = 0;
    HYPRE_ParVectorInnerProd(residual, work, &energy);
    if (k == 0) first = energy;
    if (std::abs(energy) <= tolerance * tolerance * first) return {k, true};
    int gives_up = k == 1000 || !(energy > 0) || MPI_Wtime() > deadline ? 1 : 0;
    MPI_Allreduce(MPI_IN_PLACE, &gives_up, 1, MPI_INT, MPI_MAX, MPI_COMM_WORLD);
    if (gives_up != 0) return {k, false};

    const double beta = k == 0 ? 0 : energy / previous;
    previous = energy;
    for (std::size_t i = 0; i < x.size(); ++i) p[i] = w[i] + beta * p[i];
    HYPRE_ParCSRMatrixMatvec(1, matrix_, direction, 0, work);
    double curvature = 0;
    HYPRE_ParVectorInnerProd(direction, work, &curvature);
    const double alpha = energy / curvature;
    for (std::size_t i = 0; i < x.size(); ++i) {
      x[i] += alpha * p[i];
      r[i] -= alpha * w[i];
      w[i] = 0;
    }
  }
}

}  // namespace benchmark
