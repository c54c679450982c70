#include "stepping/memory.hpp"

#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <fracflow/error.hpp>
#include <fstream>

#include "discretisation/domain.hpp"
#include "mesh/shape.hpp"

namespace fracflow::detail {

double estimated_memory(Shape shape, double cells) {
  // Nested dissection fills n log n entries in 2D, and n^(4/3) in 3D.
  const double faces = cells * info(shape).faces / 2;
  const double fill =
      info(shape).dimension == 2 ? 11 * std::log2(faces + 1) : 24 * std::cbrt(faces);
  return 3e7 + faces * (200 + (info(shape).simplex ? 1 : 2) * fill);
}

double estimated_memory(Shape shape, double cells, double conducting, double lone_faces) {
  // An impermeable cell is only held, and its faces are matched.
  const double impermeable = (cells - conducting) * (20 + 16 * info(shape).faces);
  const double per_face = info(shape).dimension == 2 ? 2000 : 2200 + 8 * std::cbrt(lone_faces);
  return estimated_memory(shape, conducting) + impermeable + lone_faces * per_face;
}

double estimated_memory(const Domain& domain) {
  int lone = 0;
  for (int cell = 0; cell < domain.network.cells; ++cell)
    lone += domain.face_of_cell(cell).exchanges ? 0 : 1;
  return estimated_memory(domain.mesh->shape, domain.mesh->cell_count(), domain.conducting.count(),
                          lone);
}

double available_memory() {
  double bytes =
      static_cast<double>(sysconf(_SC_PHYS_PAGES)) * static_cast<double>(sysconf(_SC_PAGESIZE));
  if (double limit = 0; std::ifstream("/sys/fs/cgroup/memory.max") >> limit)
    bytes = std::min(bytes, limit);
  return bytes;
}

void check_memory(Shape shape, double cells) { check_memory(shape, cells, cells, 0); }

void check_memory(Shape shape, double cells, double conducting, double lone_faces) {
  const double needed = estimated_memory(shape, cells, conducting, lone_faces);
  if (needed <= available_memory()) return;
  throw InputError(
      fmt::format("a mesh of {:.3g} cells needs about {:.3g} GB of memory, and this machine has "
                  "{:.3g} GB; use a coarser mesh",
                  cells > 0 ? cells : lone_faces, needed / 1e9, available_memory() / 1e9));
}

}  // namespace fracflow::detail
