#pragma once

/// The test case of arXiv:1906.05831, with the scalings that its published counts were made with.

#include <cmath>
#include <fracflow/fracflow.hpp>

namespace paper {

/// The aperture enters the paper's runs as the fracture's storage, inside its laws, and in L_p.
inline constexpr double aperture = 0.01;

/// These take the parameters as the paper prints them.
inline fracflow::Law forchheimer(double beta) {
  return fracflow::Law::forchheimer(aperture * beta);
}
inline fracflow::Law cross(double omega, double c, double r) {
  return fracflow::Law::cross(omega, std::pow(aperture, 2 - r) * c, r);
}
inline fracflow::Options options(fracflow::Scheme scheme, double L_u = 1, double L_p = 1e3) {
  return {.scheme = scheme, .L_u = L_u, .L_p = aperture * L_p, .tolerance = 1e-5};
}

/// (0, 2) × (0, 1), times (0, 1) in 3D, cut by a fracture on x = 1.
struct Case {
  /// 1 / h
  int n = 8;
  int steps = 5;
  fracflow::Law law = forchheimer(1);
  double transmissivity = 1;
  double exchange = 1e4;
  double fracture_storage = aperture;
  /// A grid of the fracture's own, or 0.
  int fracture_cells = 0;
  fracflow::Shape shape = fracflow::Shape::triangle;

  [[nodiscard]] fracflow::Mesh mesh() const {
    return box_mesh(shape, {0, 0, 0}, {2, 1, 1}, {2 * n, n, n});
  }
  [[nodiscard]] std::vector<double> times() const { return fracflow::uniform_times(1, steps); }

  [[nodiscard]] fracflow::FractureCoefficients coefficients() const {
    return {.transmissivity = transmissivity,
            .exchange = exchange,
            .storage = fracture_storage,
            .law = law};
  }

  [[nodiscard]] fracflow::Problem problem(const fracflow::Mesh& on) const {
    using namespace fracflow;
    std::vector<Point> corners{{1, 0, 0}, {1, 1, 0}, {1, 1, 1}, {1, 0, 1}};
    if (on.dimension() == 2) corners.resize(2);
    Problem problem{.rock = {.storage = 1.0}};
    problem.fractures = {{.name = "main",
                          .faces = faces_on(on, corners),
                          .coefficients = coefficients(),
                          .cells = {fracture_cells, fracture_cells}}};
    problem.boundaries = {
        {.name = "left", .on = Boundary::On::xmin, .value = 0.0},
        {.name = "right", .on = Boundary::On::xmax, .value = 1.0},
        {.name = "inlet", .on = Boundary::On::ymin, .value = 1.0, .applies_to = Medium::fracture},
        {.name = "outlet", .on = Boundary::On::ymax, .value = 0.0, .applies_to = Medium::fracture}};
    return problem;
  }

  [[nodiscard]] fracflow::Simulation simulation(const fracflow::Options& options = {},
                                                const fracflow::Runtime& runtime = {}) const {
    fracflow::Mesh grid = mesh();
    fracflow::Problem data = problem(grid);
    return {std::move(grid), std::move(data), options, runtime};
  }

  [[nodiscard]] fracflow::Result run(const fracflow::Options& options = {},
                                     const fracflow::Runtime& runtime = {}) const {
    return simulation(options, runtime).run(times());
  }
};

inline std::vector<int> iterations(const fracflow::Result& result) {
  std::vector<int> counts;
  for (const fracflow::StepReport& step : result.steps) counts.push_back(step.iterations);
  return counts;
}

}  // namespace paper
