/// A side is raised to 1 over ground at rest, and the steps are far too short for the cells.

#include <algorithm>
#include <numeric>
#include <random>

#include "support/checks.hpp"

namespace test {
namespace {

void check_in_range(std::span<const double> pressures, double slack) {
  const auto [low, high] = std::ranges::minmax(pressures);
  CHECK(high > 0);
  CHECK(high <= 1 + 1e-12);
  CHECK(low >= -slack * high);
}

std::vector<Point> scattered_points(const Point& size) {
  std::mt19937 bits(1);
  std::uniform_real_distribution<double> share;
  std::vector<Point> points(300);
  for (Point& x : points) x = {size[0] * share(bits), size[1] * share(bits), size[2] * share(bits)};
  return points;
}

const Problem raised_side{.rock = {.storage = 1.0},
                          .boundaries = {{.on = Boundary::On::xmin, .value = 1.0}}};

}  // namespace

TEST_CASE("a short step does not overshoot, on any cells") {
  for (const Shape shape : all_shapes) {
    for (const double width : {8.0, 1.0, 64.0}) {
      const Point size{8, width, dimension_of(shape) == 3 ? 4.0 : 0};
      const Mesh mesh = box_mesh(shape, {}, size, {8, 8, 4});
      for (const double step : {1e-6, 1e-3, 0.03}) {
        CAPTURE(shape);
        CAPTURE(width);
        CAPTURE(step);
        const Result result = solve(mesh, raised_side, uniform_times(3 * step, 3));
        const bool is_stretched_simplex =
            width != 8 && nodes_per_cell(shape) == dimension_of(shape) + 1;
        check_in_range(result.solution.pressure(), is_stretched_simplex ? 1e-2 : 1e-9);
        const std::vector<double> probed = result.solution.sample(scattered_points(size));
        CHECK(std::ranges::min(probed) >= std::ranges::min(result.solution.pressure()) - 1e-15);
        CHECK(std::ranges::max(probed) <= 1 + 1e-12);
        CHECK(worst_imbalance(result) < 1e-7);
      }
    }
  }
}

TEST_CASE("nor does it in a fracture") {
  for (const Shape shape : all_shapes) {
    CAPTURE(shape);
    const bool is_flat = dimension_of(shape) == 2;
    const Mesh mesh =
        box_mesh(shape, {}, {8, is_flat ? 2.0 : 8, is_flat ? 0.0 : 2}, {8, is_flat ? 2 : 8, 2});
    const std::vector<Point> outline =
        is_flat ? std::vector<Point>{{0, 1, 0}, {8, 1, 0}}
                : std::vector<Point>{{0, 0, 1}, {8, 0, 1}, {8, 8, 1}, {0, 8, 1}};
    Problem problem = raised_side;
    problem.rock.conductivity = 0.0;
    problem.fractures = {{.faces = faces_on(mesh, outline), .coefficients = {.storage = 1.0}}};
    const Result result = solve(mesh, problem, uniform_times(3e-3, 3));
    check_in_range(result.solution.fracture_pressure(), 1e-9);
    std::vector<Point> line;
    for (int k = 0; k <= 80; ++k) line.push_back({k / 10.0, is_flat ? 1 : 3.3, is_flat ? 0.0 : 1});
    check_in_range(result.solution.sample(line, Medium::fracture), 1e-9);
    CHECK(worst_imbalance(result) < 1e-9);
  }
}

TEST_CASE("many short steps come to the solution of a few long ones") {
  for (const Shape shape : all_shapes) {
    CAPTURE(shape);
    const Mesh mesh = box_mesh(shape, {}, {30, 1, dimension_of(shape) == 3 ? 1.0 : 0}, {30, 1, 1});
    const Result result = solve(mesh, raised_side, uniform_times(20, 1000));
    for (int c = 0; c < mesh.cell_count(); ++c)
      CHECK(std::abs(result.solution.pressure()[c] -
                     std::erfc(mesh.centroid(c)[0] / std::sqrt(80))) < 0.004);
  }
}

TEST_CASE("a short step keeps a steady flow, its fluxes add up, and it can be saved") {
  for (const Shape shape : all_shapes) {
    CAPTURE(shape);
    const Mesh mesh = box_mesh(shape, {}, {8, 2, dimension_of(shape) == 3 ? 3.0 : 0}, {4, 4, 2});
    const Field tilt = [](const Point& x) { return x[0] - 2 * x[1] + x[2]; };
    const Problem flowing{.rock = {.storage = 1.0, .initial = tilt},
                          .boundaries = {{.value = tilt}}};
    CHECK(relative_difference(solve(mesh, flowing, {1e-4}).solution,
                              solve(mesh, flowing).solution) < 1e-11);

    Simulation simulation(mesh, raised_side);
    const Solution solved = simulation.step_to(1e-4).solution;
    simulation.restore(solved.save());
    const Solution restored = simulation.solution();
    CHECK(relative_difference(restored, solved) == 0);
    const std::size_t sides = restored.face_flux().size() / mesh.cell_count();
    const std::span<const double> first = restored.face_flux().first(sides);
    CHECK(std::accumulate(first.begin(), first.end(), 0.0) ==
          near(-mesh.measure(0) * solved.pressure()[0] / 1e-4, 1e-8));
  }
}

}  // namespace test
