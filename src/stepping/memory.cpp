#include "stepping/memory.hpp"

#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <fracflow/error.hpp>
#include <fstream>

#include "mesh/shape.hpp"

namespace fracflow::detail {

double estimated_memory(Shape shape, double cells) {
  // Nested dissection fills n log n entries in 2D, and n^(4/3) in 3D.
  const double faces = cells * info(shape).faces / 2;
  const double fill =
      info(shape).dimension == 2 ? 11 * std::log2(faces + 1) : 24 * std::cbrt(faces);
  return 3e7 + faces * (200 + (info(shape).simplex ? 1 : 2) * fill);
}

double available_memory() {
  double bytes =
      static_cast<double>(sysconf(_SC_PHYS_PAGES)) * static_cast<double>(sysconf(_SC_PAGESIZE));
  if (double limit = 0; std::ifstream("/sys/fs/cgroup/memory.max") >> limit)
    bytes = std::min(bytes, limit);
  return bytes;
}

void check_memory(Shape shape, double cells) {
  const double needed = estimated_memory(shape, cells);
  if (needed <= available_memory()) return;
  throw InputError(
      fmt::format("a mesh of {:.3g} cells needs about {:.3g} GB of memory, and this machine has "
                  "{:.3g} GB; use a coarser mesh",
                  cells, needed / 1e9, available_memory() / 1e9));
}

}  // namespace fracflow::detail
