#include "stepping/memory.hpp"

#include <fmt/format.h>
#include <oneapi/tbb/global_control.h>

#include <algorithm>
#include <cmath>
#include <fracflow/error.hpp>
#include <limits>

#include "discretisation/domain.hpp"
#include "linalg/blas_buffers.hpp"
#include "mesh/shape.hpp"
#include "parallel/threads.hpp"
#include "stepping/memory_limits.hpp"

namespace fracflow::detail {
namespace {

/// A fit to runs on compact domains. A thin one needs down to half as much, or with a large flat
/// fracture many times more.
double guessed_memory(const ProblemSize& size) {
  const ShapeInfo& shape = info(size.shape);
  const bool flat = shape.dimension == 2;
  // Nested dissection fills n log n entries in 2D, and n^(4/3) in 3D, until the two-level method
  // takes over.
  const double faces = size.conducting * shape.faces / 2;
  const double fill = flat ? 11 * std::log2(faces + 1) : std::min(24 * std::cbrt(faces), 1000.0);
  const double rock = faces * (200 + (shape.simplex ? 1 : 2) * fill);
  // An impermeable cell is only held, and its faces are matched.
  const double impermeable = (size.cells - size.conducting) * (20 + 16 * shape.faces);
  const double lone = size.lone_faces * (flat ? 2000 : 2200 + 8 * std::cbrt(size.lone_faces));
  // Through the rock, each fracture cell is coupled to all the others around its subdomains.
  const double coupled = size.exchanging_faces *
                         (flat ? 6000 : std::min(350 * std::cbrt(size.exchanging_faces), 6000.0));
  return rock + impermeable + lone + coupled;
}

/// What counts against a limit whatever the problem: the heap's slack, the threads' stacks, and
/// with `blas` the first buffer of the BLAS.
double overhead(const MemoryLimit& limit, bool blas) {
  if (!limit.counts_mapped) return limit.held + 1e7 + 2e6 * threads_at_hand();
  const auto stack = static_cast<double>(
      tbb::global_control::active_value(tbb::global_control::thread_stack_size));
  return limit.held + 3e7 + (stack + 2e6) * (threads_at_hand() - 1) +
         (blas && blas::buffers() == 0 ? blas::buffer_bytes() : 0);
}

/// The gaps in the heap are mapped, though they are not in use.
double slack(const MemoryLimit& limit) { return limit.counts_mapped ? 1.3 : 1; }

/// Upwards to three digits, and a little more, so that a job that is given this much is accepted.
double gigabytes_to_ask_for(double bytes) {
  const double unit = std::pow(10, std::floor(std::log10(bytes)) - 2);
  return std::ceil(1.02 * bytes / unit) * unit / 1e9;
}

/// Refuses unless `least` bytes fit, and tells the need of a run that takes `whole`.
void check_fit(const ProblemSize& size, double least, double whole, bool is_planned) {
  const auto room = [&](const MemoryLimit& limit) {
    return (limit.bytes - overhead(limit, is_planned)) / slack(limit);
  };
  const MemoryLimit tightest = std::ranges::min(memory_limits(), {}, room);
  if (least <= room(tightest)) return;
  throw InputError(
      fmt::format("a mesh of {:.3g} cells needs {} {:.3g} GB of memory, and {} {:.3g} GB; use a "
                  "coarser mesh, or give it more",
                  size.cells > 0 ? size.cells : size.lone_faces, is_planned ? "about" : "roughly",
                  gigabytes_to_ask_for(overhead(tightest, true) + slack(tightest) * whole),
                  tightest.phrase, tightest.bytes / 1e9),
      {}, InputError::Kind::too_large);
}

}  // namespace

ProblemSize size_of(const Domain& domain) {
  const auto lone = static_cast<double>(
      std::ranges::count(domain.faces.on_fractures, false, &FractureFace::exchanges));
  return {domain.mesh->shape, static_cast<double>(domain.mesh->cell_count()),
          static_cast<double>(domain.conducting.count()), lone,
          static_cast<double>(domain.faces.on_fractures.size()) - lone};
}

double available_memory() {
  double least = std::numeric_limits<double>::infinity();
  for (const MemoryLimit& limit : memory_limits())
    least = std::min(least, (limit.bytes - overhead(limit, false)) / slack(limit));
  return std::max(least, 0.0);
}

void check_memory(const ProblemSize& size, double meshing) {
  const double guess = guessed_memory(size);
  check_fit(size, std::max(meshing, guess / 2), std::max(meshing, guess), false);
}

void claim_memory(const ProblemSize& size, double bytes) {
  check_fit(size, bytes, bytes, true);
  if (!is_mapping_limited() || blas::buffer_bytes() == 0) return;
  blas::hold_buffers(1);
  // Further buffers only save threads from waiting, so they get a part of what is to spare.
  const double further = (available_memory() - bytes) / 3 / blas::buffer_bytes();
  blas::hold_buffers(
      static_cast<int>(std::clamp<double>(blas::buffers() + further, 1, threads_at_hand())));
}

}  // namespace fracflow::detail
