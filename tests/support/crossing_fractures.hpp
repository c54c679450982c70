#pragma once

#include <cmath>
#include <fracflow/fracflow.hpp>

namespace test {

/// Two crossing fractures, one with tips in the rock, and every coefficient varying.
inline fracflow::Problem crossing_fractures(const fracflow::Mesh& mesh) {
  using namespace fracflow;
  const auto sheet = [&](const Point& a, const Point& b) {
    std::vector<Point> corners{a, b, {b[0], b[1], 1}, {a[0], a[1], 1}};
    corners.resize(mesh.dimension() == 2 ? 2 : 4);
    return faces_on(mesh, corners);
  };
  std::vector<double> storage(mesh.cell_count());
  for (int c = 0; c < mesh.cell_count(); ++c) storage[c] = 0.5 + c % 3;

  Problem problem;
  problem.rock = {.conductivity =
                      [](const Point& x) {
                        return Tensor({2 + x[0], 1 + x[1], 1.5}, {0.4, 0.2, -0.3});
                      },
                  .storage = storage,
                  .source = [](const Point& x, double t) { return x[0] - x[1] + t; },
                  .initial = [](const Point& x) { return 0.3 * x[0]; }};
  problem.fractures = {{.name = "through",
                        .faces = sheet({1, 0, 0}, {1, 1, 0}),
                        .coefficients = {.transmissivity = [](const Point& x) { return 2 + x[1]; },
                                         .exchange = 20.0,
                                         .storage = 0.2,
                                         .source = 0.5,
                                         .law = Law::custom([](double u) { return 0.3 * u; })}},
                       {.name = "tips",
                        .faces = sheet({0.5, 0.5, 0}, {1.5, 0.5, 0}),
                        .coefficients = {.transmissivity = 3.0, .law = Law::custom([](double u) {
                                                                  return 0.2 / (1 + u);
                                                                })}}};
  problem.boundaries = {
      {.name = "left",
       .on = Boundary::On::xmin,
       .value = [](const Point& x, double t) { return x[1] * t; }},
      {.name = "right", .on = Boundary::On::xmax, .kind = Boundary::Kind::flux, .value = -1.0},
      {.name = "bottom", .on = Boundary::On::ymin, .value = 2.0, .applies_to = Medium::fracture},
      {.name = "top", .on = Boundary::On::ymax, .value = [](const Point& x) {
         return std::sin(x[0]);
       }}};
  return problem;
}

inline fracflow::Mesh crossing_mesh(fracflow::Shape shape, int n = 4) {
  return box_mesh(shape, {0, 0, 0}, {2, 1, 1}, {2 * n, n, 2});
}

}  // namespace test
