#pragma once

/// Marks a kernel that is compiled for several instruction sets; the loader picks one. That happens
/// before the sanitizers have started, so they get the portable form.
#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__clang__) && \
    !defined(__SANITIZE_ADDRESS__) && !defined(__SANITIZE_THREAD__)
#define FRACFLOW_VECTORISED __attribute__((target_clones("fma", "default"), flatten))
#else
#define FRACFLOW_VECTORISED
#endif

namespace fracflow::detail {

/// As many numbers as an AVX register holds, for use inside a kernel.
using Quad = double __attribute__((vector_size(4 * sizeof(double)), aligned(8), may_alias));

}  // namespace fracflow::detail
