#include "linalg/sparse_lu.hpp"

#include <umfpack.h>

#include <array>
#include <new>

#include "linalg/blas_buffers.hpp"
#include "linalg/no_openmp.hpp"

namespace fracflow::detail {

struct SparseLu::Umfpack {
  Umfpack() {
    umfpack_dl_defaults(control.data());
    control[UMFPACK_IRSTEP] = 0;
    control[UMFPACK_STRATEGY] = UMFPACK_STRATEGY_SYMMETRIC;
    // METIS is not thread-safe, and swaps the host's signal handlers.
    control[UMFPACK_ORDERING] = UMFPACK_ORDERING_AMD;
  }
  Umfpack(const Umfpack&) = delete;
  Umfpack& operator=(const Umfpack&) = delete;
  ~Umfpack() {
    umfpack_dl_free_numeric(&numeric);
    umfpack_dl_free_symbolic(&symbolic);
  }

  static bool succeeded(SuiteSparse_long status) {
    if (status == UMFPACK_ERROR_out_of_memory) throw std::bad_alloc();
    return status == UMFPACK_OK;
  }

  std::vector<SuiteSparse_long> entry_rows;
  std::vector<SuiteSparse_long> entry_columns;
  Vector entry_values;
  std::array<double, UMFPACK_CONTROL> control{};
  void* symbolic = nullptr;
  void* numeric = nullptr;
};

SparseLu::SparseLu() : umfpack_(std::make_unique<Umfpack>()) {}
SparseLu::~SparseLu() = default;

void SparseLu::add(int row, int column, double value) {
  umfpack_->entry_rows.push_back(row);
  umfpack_->entry_columns.push_back(column);
  umfpack_->entry_values.push_back(value);
}

bool SparseLu::factorise(int size) {
  if (size == 0) return true;
  Umfpack& lu = *umfpack_;
  const auto count = static_cast<SuiteSparse_long>(lu.entry_values.size());
  std::vector<SuiteSparse_long> starts(size + 1);
  std::vector<SuiteSparse_long> rows(count);
  Vector values(count);
  const SuiteSparse_long compressed = umfpack_dl_triplet_to_col(
      size, size, count, lu.entry_rows.data(), lu.entry_columns.data(), lu.entry_values.data(),
      starts.data(), rows.data(), values.data(), nullptr);
  lu.entry_rows.clear();
  lu.entry_columns.clear();
  lu.entry_values.clear();
  if (!Umfpack::succeeded(compressed)) return false;

  const NoOpenMp guard;
  umfpack_dl_free_numeric(&lu.numeric);
  // The analysis sees no values, so that it does not matter which matrix came first.
  if (lu.symbolic == nullptr &&
      !Umfpack::succeeded(umfpack_dl_symbolic(size, size, starts.data(), rows.data(), nullptr,
                                              &lu.symbolic, lu.control.data(), nullptr))) {
    return false;
  }
  const blas::Turn turn;
  return Umfpack::succeeded(umfpack_dl_numeric(starts.data(), rows.data(), values.data(),
                                               lu.symbolic, &lu.numeric, lu.control.data(),
                                               nullptr));
}

void SparseLu::solve(Vector& x) const {
  if (x.empty()) return;
  const Vector b = x;
  Umfpack::succeeded(umfpack_dl_solve(UMFPACK_A, nullptr, nullptr, nullptr, x.data(), b.data(),
                                      umfpack_->numeric, umfpack_->control.data(), nullptr));
}

}  // namespace fracflow::detail
