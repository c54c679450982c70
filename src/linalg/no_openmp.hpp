#pragma once

#include <dlfcn.h>

namespace fracflow::detail {

/// Keeps CHOLMOD, and a BLAS built on OpenMP, from starting threads under this one, and then gives
/// the thread its settings back. Both settings are needed: the second alone hangs such a BLAS.
class NoOpenMp {
 public:
  NoOpenMp() {
    const Routines& omp = routines();
    if (!omp.found()) return;
    threads_ = omp.get_threads();
    levels_ = omp.get_levels();
    omp.set_threads(1);
    omp.set_levels(0);
  }
  NoOpenMp(const NoOpenMp&) = delete;
  NoOpenMp& operator=(const NoOpenMp&) = delete;
  ~NoOpenMp() {
    const Routines& omp = routines();
    if (!omp.found()) return;
    omp.set_levels(levels_);
    omp.set_threads(threads_);
  }

 private:
  struct Routines {
    using Get = int (*)();
    using Set = void (*)(int);
    Get get_threads = reinterpret_cast<Get>(dlsym(RTLD_DEFAULT, "omp_get_max_threads"));
    Get get_levels = reinterpret_cast<Get>(dlsym(RTLD_DEFAULT, "omp_get_max_active_levels"));
    Set set_threads = reinterpret_cast<Set>(dlsym(RTLD_DEFAULT, "omp_set_num_threads"));
    Set set_levels = reinterpret_cast<Set>(dlsym(RTLD_DEFAULT, "omp_set_max_active_levels"));

    [[nodiscard]] bool found() const {
      return get_threads && get_levels && set_threads && set_levels;
    }
  };
  static const Routines& routines() {
    static const Routines found;
    return found;
  }

  int threads_ = 1;
  int levels_ = 1;
};

}  // namespace fracflow::detail
