/// Costs are for each cell, in units of what the two-level method takes for a linear step. They are
/// rough fits to the benchmark's workloads, and so the same on every machine.

#include "stepping/choice_of_cuts.hpp"

#include <algorithm>
#include <cmath>

#include "discretisation/conducting_cells.hpp"
#include "mesh/point.hpp"
#include "mesh/shape.hpp"
#include "stepping/bases.hpp"

namespace fracflow::detail {
namespace {

/// Below this many cells either way takes a second or two, and elimination is exact.
constexpr int fewest_cells = 50'000;
/// An elimination of this cost takes 5 to 8 GB, so it is avoided whatever the steps.
constexpr double dearest_elimination = 36;

struct Effort {
  double solves = 16;
  double bases = 1;
};

Effort effort_of(const TimeOptions& options, std::span<const double> times) {
  if (options.automatic) return {200, 6};
  Effort effort;
  if (!times.empty()) {
    Vector sizes;
    for (std::size_t n = 0; n < times.size(); ++n)
      canonical_step_size(sizes, n == 0 ? 0 : times[n - 1], times[n]);
    effort = {static_cast<double>(times.size()), std::max(1.0, 1.0 * count_of(sizes))};
  }
  if (options.order == 2) effort.solves *= 2;
  return effort;
}

/// The faces that a plane across the longest side cuts, over those that it would in a cube.
double section_of(const Mesh& mesh) {
  const Box box = bounding_box(mesh.nodes);
  // Counted in cells, which may be as flat as the domain.
  Point cell{};
  const int stride = mesh.cell_count() / 1000;
  for (int c = 0; c < mesh.cell_count(); c += stride) {
    Box own;
    for (const int node : nodes_of(mesh.cells, mesh.shape, c)) own.include(mesh.nodes[node]);
    cell = cell + (own.high - own.low);
  }
  Point extent{};
  for (int axis = 0; axis < 3; ++axis) extent[axis] = (box.high[axis] - box.low[axis]) / cell[axis];
  std::ranges::sort(extent);
  return std::cbrt(extent[0] * extent[1] / (extent[2] * extent[2]));
}

}  // namespace

Cuts cuts_for(const Mesh& mesh, const Problem& problem, const Options& options,
              std::span<const double> times) {
  if (options.rock_operator == Operator::matrix_free) return Cuts::eliminated;
  if (options.cuts != Cuts::automatic) return options.cuts;
  // ItLDD would iterate on the cuts to the end in each of its many iterations.
  if (mesh.dimension() < 3 || mesh.cell_count() < fewest_cells || options.subdomains > 0 ||
      options.scheme == Scheme::itldd)
    return Cuts::eliminated;
  const double cells = ConductingCells(mesh, problem.rock.conductivity).count();
  if (cells < fewest_cells) return Cuts::eliminated;

  double faces = 0;
  bool is_linear = true;
  for (const Fracture& fracture : problem.fractures) {
    faces += 1.0 * count_of(fracture.faces) / info(mesh.shape).face_nodes;
    is_linear = is_linear && fracture.coefficients.law.kind() == Law::Kind::darcy;
  }
  // A brick has as many cuts around it as two tetrahedra.
  const double size = cells * (info(mesh.shape).simplex ? 1 : 2);
  // The fractures' unknowns widen every front.
  const double elimination =
      11 * std::pow(size / 2e5, 0.7) * std::pow(section_of(mesh), 2) * (1 + 2.5 * faces / cells);
  if (elimination > dearest_elimination) return Cuts::iterated;
  if (options.scheme != Scheme::moldd || options.L_u || options.inner != Inner::direct)
    return Cuts::eliminated;

  const auto [solves, bases] = effort_of(options.time, times);
  // The share of the elimination that waits for the fractures, and is repeated as the law changes.
  const double repeated = is_linear ? 0 : std::min(1.0, faces / (4 * std::pow(size, 2.0 / 3)));
  const double eliminating = elimination * (bases + 3 * repeated) + solves * (0.25 + repeated);
  // A dense network makes the coarse problem large, and its cut cells slow the iteration.
  const double density = 1 + 18 * std::pow(faces / cells, 2);
  const double iterating = density * (2.5 * bases + solves * (is_linear ? 1 : 1.4));
  return iterating < eliminating ? Cuts::iterated : Cuts::eliminated;
}

}  // namespace fracflow::detail
