#pragma once

/// The problems whose files are in 73b355a/. Only that release's API may be used here.

#include <fracflow/fracflow.hpp>

namespace promises {

using namespace fracflow;

struct StoredProblem {
  std::string name;
  Mesh mesh;
  Problem problem;

  [[nodiscard]] Simulation start(const std::string& cache = "", int subdomains = 3) const {
    return {mesh, problem, {.tolerance = 1e-12, .subdomains = subdomains}, {.cache = cache}};
  }
};

/// The states are saved after the first times, and the runs go on through the others.
inline const std::vector<double> first_times{0.25, 0.5};
inline const std::vector<double> later_times{0.75, 1};

/// Two non-linear fractures that cross.
inline StoredProblem crossing(const std::string& name, Shape shape) {
  const bool flat = dimension_of(shape) == 2;
  const Mesh mesh = box_mesh(shape, {0, 0, 0}, {2, 1, flat ? 0.0 : 1.0}, {flat ? 4 : 2, 2, 1});
  const auto upright = [&](const Point& a, const Point& b) {
    return faces_on(mesh, flat ? std::vector{a, b}
                               : std::vector<Point>{a, b, {b[0], b[1], 1}, {a[0], a[1], 1}});
  };
  Problem problem;
  problem.rock = {.conductivity = Tensor({2, 1, 0.5}), .storage = 1, .source = 0.5, .initial = 3};
  problem.fractures = {
      {.faces = upright({0, 0.5, 0}, {2, 0.5, 0}),
       .coefficients = {.transmissivity = 4,
                        .exchange = 8,
                        .aperture = 0.01,
                        .storage = 0.1,
                        .law = Law::forchheimer(2)}},
      {.faces = upright({1, 0, 0}, {1, 1, 0}),
       .coefficients = {.transmissivity = 2, .aperture = 0.02, .law = Law::cross(1, 1, 1.5)}}};
  problem.boundaries = {{.on = Boundary::On::xmin, .value = 5},
                        {.on = Boundary::On::ymax, .kind = Boundary::Kind::flux, .value = 0.25}};
  return {name, mesh, problem};
}

inline std::vector<StoredProblem> without_wells() {
  return {crossing("triangles", Shape::triangle), crossing("rectangles", Shape::rectangle),
          crossing("tetrahedra", Shape::tetrahedron), crossing("bricks", Shape::brick)};
}

inline std::vector<StoredProblem> with_wells() {
  std::vector<StoredProblem> all{crossing("wells-2d", Shape::triangle),
                                 crossing("wells-3d", Shape::tetrahedron)};
  for (StoredProblem& each : all) {
    const double z = each.mesh.dimension() == 2 ? 0 : 0.4;
    each.problem.wells = {
        {.name = "rate", .at = {0.4, 0.15, z}, .value = -1, .radius = 0.002},
        {.name = "held",
         .at = {1.6, 0.8, z},
         .kind = Well::Kind::pressure,
         .value = 1,
         .radius = 0.002},
        {.name = "fed", .at = {1.7, 0.5, z}, .in = Medium::fracture, .value = 2, .radius = 0.002}};
  }
  return all;
}

/// Every field of a solution and the flows of its report, a row for each.
inline std::vector<std::vector<double>> rows_of(const Solution& solution) {
  std::vector<std::vector<double>> rows;
  for (const std::span<const double> values :
       {solution.pressure(), solution.face_flux(), solution.fracture_pressure(),
        solution.fracture_face_flux(), solution.fracture_inertia()})
    rows.emplace_back(values.begin(), values.end());
  const StepReport& report = solution.report();
  rows.insert(rows.end(), {report.boundary_outflow, report.well_outflow, report.well_pressure});
  return rows;
}

}  // namespace promises
