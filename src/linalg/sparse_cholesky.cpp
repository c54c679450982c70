#include "linalg/sparse_cholesky.hpp"

#include <cholmod.h>
#include <fmt/format.h>

#include <algorithm>
#include <fracflow/error.hpp>
#include <new>
#include <numeric>
#include <utility>

#include "linalg/blas.hpp"
#include "linalg/blas_buffers.hpp"
#include "linalg/no_openmp.hpp"

namespace fracflow::detail {

namespace {

const int* ints(const void* array) { return static_cast<const int*>(array); }

}  // namespace

SparseLower SparseLower::leading(int size) const {
  SparseLower block{{0}, {}, {}};
  block.rows.reserve(starts[size]);
  block.values.reserve(starts[size]);
  for (int j = 0; j < size; ++j) {
    for (int k = starts[j]; k < starts[j + 1] && rows[k] < size; ++k) {
      block.rows.push_back(rows[k]);
      block.values.push_back(values[k]);
    }
    block.starts.push_back(count_of(block.rows));
  }
  return block;
}

struct SparseCholesky::Cholmod {
  Cholmod() {
    cholmod_start(&common);
    common.print = 0;
    common.nmethods = 1;
    common.method[0].ordering = CHOLMOD_NATURAL;
    common.postorder = 0;
    common.supernodal = CHOLMOD_SUPERNODAL;
    common.final_ll = 1;
    common.grow2 = 0;
    common.quick_return_if_not_posdef = 1;
  }
  Cholmod(const Cholmod&) = delete;
  Cholmod& operator=(const Cholmod&) = delete;
  ~Cholmod() {
    cholmod_free_factor(&factor, &common);
    cholmod_finish(&common);
  }

  void check() const {
    if (common.status == CHOLMOD_OUT_OF_MEMORY) throw std::bad_alloc();
    if (common.status == CHOLMOD_TOO_LARGE) {
      throw InputError("a subdomain is too large to factor; raise solver.subdomains", {},
                       InputError::Kind::too_large);
    }
    if (common.status < CHOLMOD_OK) {
      throw std::runtime_error(fmt::format("CHOLMOD failed with status {}", common.status));
    }
  }

  /// Factors column by column, and lays the result out by the analysis's supernodes.
  void factorise_by_columns() {
    const auto release = [this](cholmod_factor* copy) { cholmod_free_factor(&copy, &common); };
    const std::unique_ptr<cholmod_factor, decltype(release)> columns(
        cholmod_copy_factor(factor, &common), release);
    check();
    cholmod_change_factor(CHOLMOD_PATTERN, 1, 0, 1, 1, columns.get(), &common);
    cholmod_factorize(&matrix, columns.get(), &common);
    if (common.status != CHOLMOD_OK) return;
    values.assign(factor->xsize, 0);
    std::vector<int> position(factor->n);
    for (std::size_t s = 0; s < factor->nsuper; ++s) {
      const int* rows = ints(factor->s) + ints(factor->pi)[s];
      const int height = ints(factor->pi)[s + 1] - ints(factor->pi)[s];
      for (int r = 0; r < height; ++r) position[rows[r]] = r;
      double* to = &values[ints(factor->px)[s]];
      for (int j = rows[0]; j < ints(factor->super)[s + 1]; ++j, to += height) {
        const int first = ints(columns->p)[j];
        for (int k = first; k < first + ints(columns->nz)[j]; ++k) {
          to[position[ints(columns->i)[k]]] = static_cast<const double*>(columns->x)[k];
        }
      }
    }
  }

  /// Of the supernodes, unless `factor` has them itself.
  Vector values;
  cholmod_common common{};
  cholmod_sparse matrix{};
  cholmod_factor* factor = nullptr;
};

SparseCholesky::SparseCholesky(SparseLower matrix, int leading)
    : cholmod_(std::make_unique<Cholmod>()), matrix_(std::move(matrix)), leading_(leading) {
  if (matrix_.size() == 0) return;
  for (int j = leading; j < matrix_.size(); ++j) {
    double& diagonal = matrix_.values[matrix_.starts[j]];
    shift_.push_back(diagonal > 0 ? diagonal : 1);
    diagonal += shift_.back();
  }
  cholmod_sparse& view = cholmod_->matrix;
  view.nrow = view.ncol = matrix_.size();
  view.nzmax = matrix_.rows.size();
  view.p = matrix_.starts.data();
  view.i = matrix_.rows.data();
  view.x = matrix_.values.data();
  view.stype = -1;
  view.itype = CHOLMOD_INT;
  view.xtype = CHOLMOD_REAL;
  view.dtype = CHOLMOD_DOUBLE;
  view.sorted = view.packed = 1;
  cholmod_->factor = cholmod_analyze(&view, &cholmod_->common);
  cholmod_->check();
}

SparseCholesky::~SparseCholesky() = default;

bool SparseCholesky::factorise() {
  if (matrix_.size() == 0) return true;
  const NoOpenMp guard;
  // Each small supernode costs calls of OpenMP and BLAS, and OpenBLAS takes a lock in each that all
  // threads share. Only long columns repay that.
  constexpr double least_flops_per_entry = 90;
  if (cholmod_->common.fl < least_flops_per_entry * cholmod_->common.lnz) {
    cholmod_->factorise_by_columns();
  } else {
    const blas::Turn turn;
    cholmod_factorize(&cholmod_->matrix, cholmod_->factor, &cholmod_->common);
  }
  cholmod_->check();
  return cholmod_->common.status != CHOLMOD_NOT_POSDEF;
}

std::vector<Factor::Supernode> SparseCholesky::supernodes() const {
  std::vector<Factor::Supernode> nodes;
  if (cholmod_->factor == nullptr) return nodes;
  const cholmod_factor& factor = *cholmod_->factor;
  const int* first_column = ints(factor.super);
  const int* first_row = ints(factor.pi);
  const int* first_value = ints(factor.px);
  const int* rows = ints(factor.s);
  const double* values =
      factor.x != nullptr ? static_cast<const double*>(factor.x) : cholmod_->values.data();
  nodes.reserve(factor.nsuper);
  for (std::size_t s = 0; s < factor.nsuper; ++s) {
    nodes.push_back({first_column[s + 1] - first_column[s],
                     {rows + first_row[s], rows + first_row[s + 1]},
                     values + first_value[s],
                     first_row[s + 1] - first_row[s]});
  }
  return nodes;
}

Factor SparseCholesky::leading_factor() const {
  std::vector<Factor::Supernode> nodes = supernodes();
  for (Factor::Supernode& node : nodes) {
    node.columns = std::clamp(leading_ - node.rows[0], 0, node.columns);
  }
  return Factor(nodes);
}

Buffer SparseCholesky::reversed_schur_complement() const {
  // S = L₂₂L₂₂ᵀ. Reversed, L₂₂ is upper triangular, and LAPACK squares that in place.
  const int last = matrix_.size() - 1;
  const int n = matrix_.size() - leading_;
  Buffer schur(static_cast<std::size_t>(n) * n);
  if (n == 0) return schur;
  const auto column = [&](int j) { return schur.data() + static_cast<std::size_t>(last - j) * n; };
  for (const Factor::Supernode& node : supernodes()) {
    for (int k = std::max(0, leading_ - node.rows[0]); k < node.columns; ++k) {
      double* to = column(node.rows[k]);
      std::fill_n(to, last - node.rows[k] + 1, 0.0);
      const double* from = node.values + static_cast<std::size_t>(k) * node.stride;
      for (int r = k; r < count_of(node.rows); ++r) to[last - node.rows[r]] = from[r];
    }
  }
  const NoOpenMp guard;
  blas::square_upper(n, {schur.data(), n});
  for (int j = leading_; j <= last; ++j) column(j)[last - j] -= shift_[j - leading_];
  return schur;
}

double SparseCholesky::leading_entries(std::span<const int> cliques, int clique_size, int size,
                                       int leading) {
  // With a column for each clique, the pattern is that of A Aᵀ.
  std::vector<int> starts{0};
  std::vector<int> rows;
  for (std::size_t k = 0; k < cliques.size(); ++k) {
    if (cliques[k] < size) rows.push_back(cliques[k]);
    if ((k + 1) % clique_size == 0) starts.push_back(count_of(rows));
  }
  if (rows.empty()) return 0;
  Cholmod cholmod;
  cholmod.common.supernodal = CHOLMOD_SIMPLICIAL;
  cholmod_sparse& view = cholmod.matrix;
  view.nrow = size;
  view.ncol = starts.size() - 1;
  view.nzmax = rows.size();
  view.p = starts.data();
  view.i = rows.data();
  view.itype = CHOLMOD_INT;
  view.xtype = CHOLMOD_PATTERN;
  view.dtype = CHOLMOD_DOUBLE;
  view.packed = 1;
  cholmod.factor = cholmod_analyze(&view, &cholmod.common);
  cholmod.check();
  const int* counts = ints(cholmod.factor->ColCount);
  return std::accumulate(counts, counts + leading, 0.0);
}

}  // namespace fracflow::detail
