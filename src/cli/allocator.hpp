#pragma once

#include <sys/resource.h>

#include <algorithm>
#include <cstdlib>
#ifdef __GLIBC__
#include <malloc.h>
#endif

namespace fracflow::cli {

/// Each subdomain and each step frees what the next is about to ask for. Handing that back to the
/// system in between costs a page fault for every 4 kB. This is a program's choice, not a
/// library's.
inline void keep_freed_memory() {
#ifdef __GLIBC__
  mallopt(M_MMAP_THRESHOLD, 32 << 20);
  mallopt(M_TRIM_THRESHOLD, 256 << 20);
  mallopt(M_TOP_PAD, 16 << 20);
#endif
}

/// Each thread's own heap reserves 64 MB, which counts against `ulimit -v`. Under such a limit,
/// threads share one heap for each 2 GB of it.
inline void spare_address_space() {
#ifdef __GLIBC__
  if (rlimit limit{}; getrlimit(RLIMIT_AS, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY)
    mallopt(M_ARENA_MAX, static_cast<int>(std::clamp<rlim_t>(limit.rlim_cur >> 31, 1, 1024)));
#endif
}

}  // namespace fracflow::cli
