#pragma once

/// What the library must not do to the interpreter that it runs in: hold its lock, touch its
/// objects without the lock, or keep NumPy's BLAS on one thread.

#include <dlfcn.h>
#include <pybind11/pybind11.h>
#include <unistd.h>

#include <memory>
#include <mutex>
#include <stdexcept>

namespace fracflow::python {

namespace py = pybind11;

/// Lets other Python threads run while it lives.
class Unlocked {
 public:
  Unlocked() = default;
  Unlocked(const Unlocked&) = delete;
  Unlocked& operator=(const Unlocked&) = delete;
  ~Unlocked() {
    try {
      PyEval_RestoreThread(state_);
    } catch (...) {
      // An interpreter that is ending unwinds its daemon threads, which no destructor may pass on.
      for (;;) pause();
    }
  }

 private:
  PyThreadState* state_ = PyEval_SaveThread();
};

/// The library sets OpenBLAS to one thread, and NumPy may share it. The last of these to end gives
/// it back the count that the first found.
class BorrowedBlas {
 public:
  BorrowedBlas() {
    Shared& blas = shared();
    const std::scoped_lock lock(blas.mutex);
    if (blas.borrowers++ == 0 && blas.get != nullptr) blas.threads = blas.get();
  }
  BorrowedBlas(const BorrowedBlas&) = delete;
  BorrowedBlas& operator=(const BorrowedBlas&) = delete;
  ~BorrowedBlas() {
    Shared& blas = shared();
    const std::scoped_lock lock(blas.mutex);
    if (--blas.borrowers == 0 && blas.get != nullptr && blas.get() != blas.threads)
      blas.set(blas.threads);
  }

 private:
  struct Shared {
    int (*get)() = reinterpret_cast<int (*)()>(dlsym(RTLD_DEFAULT, "openblas_get_num_threads"));
    void (*set)(int) = reinterpret_cast<void (*)(int)>(dlsym(RTLD_DEFAULT,
                                                             "openblas_set_num_threads"));
    std::mutex mutex;
    int borrowers = 0;
    int threads = 1;
  };
  static Shared& shared() {
    static Shared blas;
    return blas;
  }
};

/// For all that may take long, or call a Callback. `work` must not touch a Python object.
template <class Work>
auto solving(const Work& work) {
  const Unlocked unlocked;
  const BorrowedBlas blas;
  return work();
}

/// A Python function that any thread may copy, call and drop.
class Callback {
 public:
  explicit Callback(py::object function)
      : function_(new py::object(std::move(function)), [](py::object* held) {
          const PyGILState_STATE state = PyGILState_Ensure();
          delete held;
          PyGILState_Release(state);
        }) {}

  /// Calls `use(function)` with the lock. The package keeps what the function raises, to raise it
  /// again once the library has returned, so no Python object travels through the library.
  template <class Use>
  auto operator()(const Use& use) const {
    const py::gil_scoped_acquire lock;
    try {
      return use(*function_);
    } catch (const py::error_already_set& fault) {
      throw std::runtime_error(py::str(fault.value()));
    }
  }

 private:
  std::shared_ptr<py::object> function_;
};

}  // namespace fracflow::python
