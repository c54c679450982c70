#include "linalg/blas.hpp"

#include <dlfcn.h>

#include <cstddef>
#include <cstdint>
#include <stdexcept>

#include "linalg/blas_buffers.hpp"

// The trailing arguments are the lengths of Fortran's strings.
extern "C" {
void dpotrf_(const char*, const int*, double*, const int*, int*, std::size_t);
void dlauum_(const char*, const int*, double*, const int*, int*, std::size_t);
void dtrsm_(const char*, const char*, const char*, const char*, const int*, const int*,
            const double*, const double*, const int*, double*, const int*, std::size_t, std::size_t,
            std::size_t, std::size_t);
void dsyrk_(const char*, const char*, const int*, const int*, const double*, const double*,
            const int*, const double*, double*, const int*, std::size_t, std::size_t);
void dgemm_(const char*, const char*, const int*, const int*, const int*, const double*,
            const double*, const int*, const double*, const int*, const double*, double*,
            const int*, std::size_t, std::size_t);
}

namespace fracflow::detail::blas {
namespace {

constexpr double one = 1;
constexpr double minus_one = -1;

template <class Function>
Function* find_routine(const char* name) {
  return reinterpret_cast<Function*>(dlsym(RTLD_DEFAULT, name));
}

}  // namespace

bool cholesky(int n, View a) {
  int failed_at = 0;
  const Turn turn;
  dpotrf_("L", &n, a.values, &a.stride, &failed_at, 1);
  return failed_at == 0;
}

void divide_by_transpose(int m, int n, ConstView l, View b) {
  const Turn turn;
  dtrsm_("R", "L", "T", "N", &m, &n, &one, l.values, &l.stride, b.values, &b.stride, 1, 1, 1, 1);
}

void divide(int m, int n, ConstView l, View b) {
  const Turn turn;
  dtrsm_("R", "L", "N", "N", &m, &n, &one, l.values, &l.stride, b.values, &b.stride, 1, 1, 1, 1);
}

void subtract_square(int n, int k, ConstView a, View c) {
  const Turn turn;
  dsyrk_("L", "N", &n, &k, &minus_one, a.values, &a.stride, &one, c.values, &c.stride, 1, 1);
}

void subtract_product(int m, int n, int k, ConstView a, ConstView b, View c) {
  const Turn turn;
  dgemm_("N", "T", &m, &n, &k, &minus_one, a.values, &a.stride, b.values, &b.stride, &one, c.values,
         &c.stride, 1, 1);
}

void square_upper(int n, View u) {
  int status = 0;
  const Turn turn;
  dlauum_("U", &n, u.values, &u.stride, &status, 1);
}

void prepare(int threads, bool pin) {
  enum OpenBlasBuild { serial, pthreads, openmp };
  if (auto* build = find_routine<int()>("openblas_get_parallel")) {
    if (build() == serial && threads > 1) {
      throw std::runtime_error(
          "the BLAS in use is OpenBLAS's serial build, which corrupts results under threads; "
          "install libopenblas-pthread-dev, or run on one thread");
    }
    // The OpenMP build has no count of its own: setting it would change the host's.
    auto* count = find_routine<int()>("openblas_get_num_threads");
    if (pin && build() == pthreads && count() != 1) {
      find_routine<void(int)>("openblas_set_num_threads")(1);
    }
  }
  if (!pin) return;
  if (auto* set = find_routine<void(int)>("MKL_Set_Num_Threads")) set(1);
  if (auto* set = find_routine<void(std::int64_t)>("bli_thread_set_num_threads")) set(1);
}

}  // namespace fracflow::detail::blas
