#include "stepping/memory.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <fracflow/error.hpp>
#include <fstream>

#include "discretisation/domain.hpp"
#include "mesh/shape.hpp"

namespace fracflow::detail {

double estimated_memory(const ProblemSize& size) {
  const ShapeInfo& shape = info(size.shape);
  const bool flat = shape.dimension == 2;
  // Nested dissection fills n log n entries in 2D, and n^(4/3) in 3D.
  const double faces = size.conducting * shape.faces / 2;
  const double fill = flat ? 11 * std::log2(faces + 1) : 24 * std::cbrt(faces);
  const double rock = faces * (200 + (shape.simplex ? 1 : 2) * fill);
  // An impermeable cell is only held, and its faces are matched.
  const double impermeable = (size.cells - size.conducting) * (20 + 16 * shape.faces);
  const double lone = size.lone_faces * (flat ? 2000 : 2200 + 8 * std::cbrt(size.lone_faces));
  // Through the rock, each fracture cell is coupled to all the others around its subdomains.
  const double coupled =
      size.exchanging_faces * (flat ? 6000 : 350 * std::cbrt(size.exchanging_faces));
  return 3e7 + rock + impermeable + lone + coupled;
}

ProblemSize size_of(const Domain& domain) {
  const auto lone = static_cast<double>(
      std::ranges::count(domain.faces.on_fractures, false, &FractureFace::exchanges));
  return {domain.mesh->shape, static_cast<double>(domain.mesh->cell_count()),
          static_cast<double>(domain.conducting.count()), lone,
          static_cast<double>(domain.faces.on_fractures.size()) - lone};
}

double available_memory() {
  double bytes =
      static_cast<double>(sysconf(_SC_PHYS_PAGES)) * static_cast<double>(sysconf(_SC_PAGESIZE));
  if (double limit = 0; std::ifstream("/sys/fs/cgroup/memory.max") >> limit)
    bytes = std::min(bytes, limit);
  return bytes;
}

void check_memory(const ProblemSize& size) {
  const double needed = estimated_memory(size);
  if (needed <= available_memory()) return;
  throw InputError(
      fmt::format("a mesh of {:.3g} cells needs about {:.3g} GB of memory, and this machine has "
                  "{:.3g} GB; use a coarser mesh",
                  size.cells > 0 ? size.cells : size.lone_faces, needed / 1e9,
                  available_memory() / 1e9),
      {}, InputError::Kind::too_large);
}

}  // namespace fracflow::detail
