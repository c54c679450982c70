#pragma once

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

}  // namespace fracflow::cli
