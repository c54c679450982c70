#pragma once

/// Meshes and exact solutions for steady flow from a bore of radius 1 near the origin.

#include <cmath>
#include <numbers>

#include "mesh/point.hpp"
#include "support/checks.hpp"

namespace test {

using detail::operator+, detail::operator-, detail::operator*, detail::cross, detail::dot,
    detail::norm;

inline constexpr double two_pi = 2 * std::numbers::pi;

/// Cells of the size `fine` out to the distance `core`, which grow from there by a sixth each.
struct Grading {
  double fine;
  double core;
  int cells_each_way;

  /// The coordinate of the node that is `k` cells from the origin.
  [[nodiscard]] double at(double k) const {
    const double even = std::ceil(core / fine);
    const double beyond = std::max(std::abs(k) - even, 0.0);
    return std::copysign(fine * (std::min(std::abs(k), even) + 6 * std::expm1(beyond / 6)), k);
  }
  [[nodiscard]] double reach() const { return at(cells_each_way); }

  /// Even over the bore, and reaching 12 radii or 8 cells.
  static Grading for_size(double size) {
    Grading grading{size, 1.5, 8};
    while (grading.reach() < 12) ++grading.cells_each_way;
    if (size > 1.5) grading.core = 8 * size;
    return grading;
  }
};

/// Graded along x and y. In 3D it has `layers` of the height `layer`, half of them above z = 0.
inline Mesh graded_mesh(Shape shape, const Grading& grading, int layers = 2, double layer = 0) {
  const int n = grading.cells_each_way;
  const double height =
      dimension_of(shape) == 2 ? 0 : layers * (layer > 0 ? layer : grading.fine) / 2;
  Mesh mesh = box_mesh(shape, {-1.0 * n, -1.0 * n, -height}, {1.0 * n, 1.0 * n, height},
                       {2 * n, 2 * n, layers});
  for (Point& x : mesh.nodes)
    x = {grading.at(std::round(x[0])), grading.at(std::round(x[1])), x[2]};
  return mesh;
}

inline std::vector<Boundary> sides_at(const Field& pressure) {
  using enum Boundary::On;
  return {{.on = xmin, .value = pressure},
          {.on = xmax, .value = pressure},
          {.on = ymin, .value = pressure},
          {.on = ymax, .value = pressure}};
}

/// A fracture without rock, on a mesh of 2D cells that is turned into 3D by `place`.
template <class Place>
std::pair<Mesh, Fracture> lone_fracture(const Mesh& flat, const Place& place) {
  Mesh mesh{flat.shape == Shape::triangle ? Shape::tetrahedron : Shape::brick};
  for (const Point& x : flat.nodes) mesh.nodes.push_back(place(x));
  return {mesh, Fracture{.name = "plane", .faces = flat.cells}};
}

/// The edges on the outline of a graded mesh in 2D.
inline std::vector<int> outline_of(const Mesh& flat, double reach) {
  std::vector<int> ends;
  const int corners = nodes_per_cell(flat.shape);
  for (std::size_t k = 0; k < flat.cells.size(); ++k) {
    const int a = flat.cells[k];
    const int b = flat.cells[k / corners * corners + (k + 1) % corners];
    const Point middle = 0.5 * (flat.nodes[a] + flat.nodes[b]);
    if (std::max(std::abs(middle[0]), std::abs(middle[1])) > reach * (1 - 1e-9))
      ends.insert(ends.end(), {a, b});
  }
  return ends;
}

inline double bore_pressure(const Mesh& mesh, const Problem& problem, const Options& options = {}) {
  const Result result = solve(mesh, problem, {steady}, options);
  REQUIRE(result.converged());
  CHECK(most_iterations(result) <= 20);
  CHECK(worst_imbalance(result) < 1e-9);
  return result.steps[0].well_pressure[0];
}

}  // namespace test
