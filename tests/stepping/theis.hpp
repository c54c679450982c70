#pragma once

#include <cmath>
#include <fracflow/fracflow.hpp>
#include <numbers>

namespace test {

/// Theis's pumping test and its recovery, with a unit conductivity and storage, in a quarter of the
/// plane. The mesh is graded towards a sink in the corner cell.
struct TheisTest {
  static constexpr double first = 1;
  static constexpr double stop = 1e6;
  static constexpr double end = 2e6;

  explicit TheisTest(int cells = 56) {
    using namespace fracflow;
    mesh = box_mesh(Shape::rectangle, {0, 0, 0}, {1, 1, 0}, {cells, cells, 1});
    for (Point& x : mesh.nodes) {
      for (const int a : {0, 1}) x[a] = 0.05 * std::sinh(13 * x[a]);
    }
    const double density = -0.25 / mesh.measure(0);
    Field sink([density](const Site& at) { return at.cell == 0 && at.t < stop ? density : 0; },
               true);
    sink.set_changes({stop});
    problem.rock = {.storage = 1.0, .source = sink};
    while (mesh.centroid(gauge)[0] < 0.5) gauge += cells + 1;
    radius = std::numbers::sqrt2 * mesh.centroid(gauge)[0];
  }

  [[nodiscard]] double exact(double time) const {
    const auto theis = [&](double t) {
      return t > 0 ? std::expint(-radius * radius / (4 * t)) / (4 * std::numbers::pi) : 0;
    };
    return theis(time) - theis(time - stop);
  }

  fracflow::Mesh mesh;
  fracflow::Problem problem;
  /// A cell on the diagonal.
  int gauge = 0;
  double radius = 0;
};

}  // namespace test
