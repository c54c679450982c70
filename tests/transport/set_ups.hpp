#pragma once

#include <algorithm>
#include <cmath>
#include <numeric>

#include "support/checks.hpp"
#include "support/crossing_fractures.hpp"

namespace test {

inline Options automatic_in_steady_flow(std::vector<double> output_times = {}) {
  return {
      .time = {.automatic = true, .output_times = std::move(output_times), .steady_flow = true}};
}

inline const Options given_in_steady_flow{.time = {.steady_flow = true}};

/// A fracture along the middle of a block of impermeable rock that is 1 high, with the flow `q` for
/// each unit of its height. What flows in has the value 1.
struct Slot {
  Slot(Shape shape, const Point& size, std::array<int, 2> cells, double aperture, double q)
      : mesh(box_mesh(shape, {0, -size[1] / 2, 0}, {size[0], size[1] / 2, size[2]},
                      {cells[0], cells[1], 1})) {
    std::vector<Point> corners{{0, 0, 0}, {size[0], 0, 0}, {size[0], 0, size[2]}, {0, 0, size[2]}};
    corners.resize(mesh.dimension() == 2 ? 2 : 4);
    problem.rock = {.conductivity = 0.0};
    problem.fractures = {{.name = "slot",
                          .faces = faces_on(mesh, corners),
                          .coefficients = {.transmissivity = q * size[0], .aperture = aperture}}};
    problem.boundaries = {
        {.on = Boundary::On::xmin, .value = 1.0, .concentration = 1.0, .temperature = 1.0},
        {.on = Boundary::On::xmax}};
  }

  Mesh mesh;
  Problem problem;
};

/// Crossing fractures with sources and storage, two wells, and every kind of boundary.
inline Problem busy_problem(const Mesh& mesh, TransportScheme scheme, bool spreads) {
  Problem problem = crossing_fractures(mesh);
  problem.rock.storage = 0.01;
  problem.rock.porosity = 0.2;
  problem.rock.thermal_conductivity = [](const Point& x) { return 0.01 + x[0] * x[0]; };
  problem.rock.heat_capacity = 2.0;
  for (Fracture& fracture : problem.fractures) {
    fracture.coefficients.aperture = 0.01;
    fracture.coefficients.storage = 1e-4;
  }
  for (Boundary& boundary : problem.boundaries) boundary.temperature = 0.9;
  problem.boundaries[0].conductance = 3.0;
  problem.boundaries[1].concentration = scheduled({0, 0.33}, {1, 0.25});
  problem.boundaries[2] = {.name = "gallery",
                           .on = Boundary::On::ymin,
                           .kind = Boundary::Kind::rate,
                           .value = -0.5,
                           .shared_pressure = true};
  const double z = mesh.dimension() == 3 ? 0.4 : 0;
  problem.wells = {{.name = "in",
                    .at = {0.3, 0.3, z},
                    .value = scheduled({0, 0.5}, {2, -1}),
                    .radius = 0.005,
                    .storage = 1e-3,
                    .concentration = [](const Point&, double t) { return std::exp(-t); },
                    .temperature = 0.0},
                   {.name = "out", .at = {1, 0.8, z}, .value = -1.0, .radius = 0.005}};
  problem.wells[1].in_both = true;
  if (mesh.dimension() == 3) problem.wells[1].path = {{0.7, 0.2, 0.3}, {1.3, 0.9, 0.7}};
  problem.tracer = {.initial = [](const Point& x) { return x[1] > 0.5 ? 0.5 : 0; },
                    .diffusion = spreads ? 1e-3 : 0,
                    .dispersivity = {spreads ? 0.1 : 0, spreads ? 0.01 : 0},
                    .half_life = 3,
                    .scheme = scheme};
  problem.heat = {.initial = 1.0, .fluid_heat_capacity = 4, .scheme = scheme};
  return problem;
}

/// Each step balances, and keeps to the range.
inline void check_sound(const Result& result, double low = 0, double high = 1) {
  REQUIRE(result.converged());
  double imbalance = 0;
  double least = low;
  double greatest = high;
  for (const StepReport& step : result.steps) {
    for (const std::optional<TransportReport>& report : {step.tracer, step.heat}) {
      if (!report) continue;
      REQUIRE(std::isfinite(report->imbalance));
      imbalance = std::max(imbalance, report->imbalance);
      least = std::min(least, report->least);
      greatest = std::max(greatest, report->greatest);
    }
  }
  CHECK(imbalance < 1e-9);
  CHECK(least >= low);
  CHECK(greatest <= high);
}

inline double integral(const Mesh& mesh, std::span<const double> values) {
  double sum = 0;
  for (int cell = 0; cell < mesh.cell_count(); ++cell) sum += mesh.measure(cell) * values[cell];
  return sum;
}

}  // namespace test
