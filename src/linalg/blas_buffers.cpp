#include "linalg/blas_buffers.hpp"

#include <dlfcn.h>
#include <sys/mman.h>

#include <algorithm>
#include <atomic>
#include <condition_variable>
#include <mutex>
#include <new>
#include <vector>

namespace fracflow::detail::blas {
namespace {

/// 128 MiB and a page on x86-64, and no more on other common processors.
constexpr std::size_t buffer_size = std::size_t{129} << 20;
/// The least that OpenBLAS's table of buffers is ever built for.
constexpr int most_buffers = 50;

struct BufferPool {
  void* (*take)(int) = reinterpret_cast<void* (*)(int)>(dlsym(RTLD_DEFAULT, "blas_memory_alloc"));
  void (*give_back)(void*) = reinterpret_cast<void (*)(void*)>(dlsym(RTLD_DEFAULT,
                                                                     "blas_memory_free"));
  std::atomic<int> held = 0;
  int in_use = 0;
  std::mutex mutex;
  std::condition_variable freed;
};

BufferPool& buffer_pool() {
  static BufferPool pool;
  return pool;
}

bool can_map_buffer() {
  void* trial =
      mmap(nullptr, buffer_size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  return trial != MAP_FAILED && munmap(trial, buffer_size) == 0;
}

}  // namespace

double buffer_bytes() {
  return buffer_pool().take != nullptr && buffer_pool().give_back != nullptr ? buffer_size : 0;
}

int buffers() { return buffer_pool().held; }

void hold_buffers(int count) {
  BufferPool& pool = buffer_pool();
  count = std::min(count, most_buffers);
  if (buffer_bytes() == 0 || count <= pool.held) return;
  std::vector<void*> taken;
  taken.reserve(count);
  std::unique_lock lock(pool.mutex);
  pool.freed.wait(lock, [&] { return pool.in_use == 0; });
  while (std::ssize(taken) < count && (std::ssize(taken) < pool.held || can_map_buffer()))
    taken.push_back(pool.take(0));
  std::ranges::for_each(taken, pool.give_back);
  if (taken.empty()) throw std::bad_alloc();
  pool.held = std::max<int>(pool.held, static_cast<int>(taken.size()));
}

Turn::Turn() : counted_(buffers() > 0) {
  if (!counted_) return;
  BufferPool& pool = buffer_pool();
  std::unique_lock lock(pool.mutex);
  pool.freed.wait(lock, [&] { return pool.in_use < pool.held; });
  ++pool.in_use;
}

Turn::~Turn() {
  if (!counted_) return;
  BufferPool& pool = buffer_pool();
  const std::scoped_lock lock(pool.mutex);
  --pool.in_use;
  pool.freed.notify_all();
}

}  // namespace fracflow::detail::blas
