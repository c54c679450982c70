#include "baselines.hpp"

#include <cholmod.h>
#include <dlfcn.h>
#include <dmumps_c.h>

#include <numeric>
#include <stdexcept>

#include "linalg/no_openmp.hpp"
#include "results/stopwatch.hpp"

namespace benchmark {

using namespace fracflow::detail;

namespace {

void set_blas_threads(int threads) {
  if (void* set = dlsym(RTLD_DEFAULT, "openblas_set_num_threads"))
    reinterpret_cast<void (*)(int)>(set)(threads);
}

/// CHOLMOD as its manual has it, without the OpenMP threads that slow it down on few cores.
class Cholmod : public LinearSolver {
 public:
  explicit Cholmod(int blas_threads) {
    cholmod_start(&common_);
    set_blas_threads(blas_threads);
  }

  ~Cholmod() override {
    for (cholmod_dense*& dense : workspace_) cholmod_free_dense(&dense, &common_);
    cholmod_free_factor(&factor_, &common_);
    cholmod_finish(&common_);
  }

  [[nodiscard]] bool is_exact() const override { return true; }

  void set_matrix(int size, const Entries& entries) override {
    rows_.clear();
    columns_.clear();
    values_.clear();
    entries([&](int row, int column, double value) {
      rows_.push_back(row);
      columns_.push_back(column);
      values_.push_back(value);
    });
    const auto n = static_cast<std::size_t>(size);
    const std::size_t count = values_.size();
    cholmod_triplet triplets{
        n,       n,  count,       count,        rows_.data(),  columns_.data(), values_.data(),
        nullptr, -1, CHOLMOD_INT, CHOLMOD_REAL, CHOLMOD_DOUBLE};
    cholmod_sparse* matrix = cholmod_triplet_to_sparse(&triplets, 0, &common_);
    const NoOpenMp guard;
    if (factor_ == nullptr) factor_ = cholmod_analyze(matrix, &common_);
    cholmod_factorize(matrix, factor_, &common_);
    if (common_.status != CHOLMOD_OK) throw std::runtime_error("CHOLMOD failed");
    cholmod_free_sparse(&matrix, &common_);
  }

  /// For any number of columns.
  bool solve(Vector& x, Accuracy /*accuracy*/) override {
    const std::size_t n = factor_->n;
    cholmod_dense right{n,        x.size() / n, x.size(),     n,
                        x.data(), nullptr,      CHOLMOD_REAL, CHOLMOD_DOUBLE};
    cholmod_solve2(CHOLMOD_A, factor_, &right, nullptr, &workspace_[0], nullptr, &workspace_[1],
                   &workspace_[2], &common_);
    std::copy_n(static_cast<const double*>(workspace_[0]->x), x.size(), x.begin());
    return true;
  }

 private:
  std::vector<int> rows_;
  std::vector<int> columns_;
  Vector values_;
  cholmod_common common_{};
  cholmod_factor* factor_ = nullptr;
  std::array<cholmod_dense*, 3> workspace_{};
};

}  // namespace

Measurement solve_by_cholmod(const CaseInput& input, int blas_threads) {
  Cholmod cholmod(blas_threads);
  return solve_monolithic(input, cholmod);
}

Measurement schur_by_mumps(const CaseInput& input, int ordering) {
  set_blas_threads(1);
  WholeRock rock(input);
  SparseLower& matrix = rock.matrix;
  std::vector<int> columns;
  for (int j = 0; j < matrix.size(); ++j) columns.resize(matrix.starts[j + 1], j + 1);
  for (int& row : matrix.rows) ++row;
  std::vector<int> ports(rock.sub().ports.size());
  std::iota(ports.begin(), ports.end(), rock.sub().interior + 1);
  Vector schur(ports.size() * ports.size());

  constexpr int whole_world = -987654;
  DMUMPS_STRUC_C mumps{.sym = 1, .par = 1, .job = -1, .comm_fortran = whole_world};
  dmumps_c(&mumps);
  std::fill_n(mumps.icntl, 4, 0);
  mumps.icntl[6] = ordering;
  mumps.icntl[18] = 1;
  mumps.n = matrix.size();
  mumps.nnz = std::ssize(columns);
  mumps.irn = matrix.rows.data();
  mumps.jcn = columns.data();
  mumps.a = matrix.values.data();
  mumps.size_schur = count_of(ports);
  mumps.listvar_schur = ports.data();
  mumps.schur = schur.data();
  mumps.job = 4;
  dmumps_c(&mumps);
  return {.seconds = mumps.infog[0] < 0 ? Box::far : 0};
}

Measurement schur_by_solves(const CaseInput& input) {
  const fracflow::detail::Stopwatch watch;
  const WholeRock rock(input);
  const int interior = rock.sub().interior;
  Cholmod cholmod(1);
  cholmod.set_matrix(interior, [&](const LinearSolver::Visit& visit) {
    for (int j = 0; j < interior; ++j) {
      for (int k = rock.matrix.starts[j];
           k < rock.matrix.starts[j + 1] && rock.matrix.rows[k] < interior; ++k) {
        visit(rock.matrix.rows[k], j, rock.matrix.values[k]);
      }
    }
  });
  const double factored = watch.seconds();
  constexpr int at_once = 32;
  constexpr int sampled = 64;
  Vector loads;
  for (int first = 0; first < sampled; first += at_once) {
    loads.assign(static_cast<std::size_t>(interior) * at_once, 0);
    for (const auto [row, column, value] : rock.cells.port_rows) {
      const int port = row - interior - first;
      if (port >= 0 && port < at_once && column < interior)
        loads[static_cast<std::size_t>(port) * interior + column] -= value;
    }
    cholmod.solve(loads, Accuracy::full);
  }
  return {.seconds =
              factored + (watch.seconds() - factored) * count_of(rock.sub().ports) / sampled};
}

}  // namespace benchmark
