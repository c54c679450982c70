#include "support/checks.hpp"

namespace test {

TEST_CASE("a side with a shared pressure is one at the pressure that draws its rate") {
  using enum Boundary::On;
  for (const Shape shape : all_shapes) {
    const bool is_flat = dimension_of(shape) == 2;
    const Mesh mesh = box_mesh(shape, {}, {4, 4, is_flat ? 0.0 : 2}, {4, 4, 2});
    const auto wall_at = [&](double y) {
      return faces_on(mesh, is_flat
                                ? std::vector<Point>{{0, y, 0}, {3, y, 0}}
                                : std::vector<Point>{{0, y, 0}, {3, y, 0}, {3, y, 2}, {0, y, 2}});
    };
    const Field still = [](const Point& x) { return -2 * x[1]; };
    Problem problem{
        .rock = {.conductivity = [](const Point& x) { return 0.1 + x[1]; }},
        .fractures = {{.faces = wall_at(1),
                       .coefficients = {.transmissivity = 5.0, .law = Law::forchheimer(0.2)}},
                      {.faces = wall_at(3), .coefficients = {.exchange = 3.0}}},
        .boundaries = {{.on = xmin, .value = [&](const Point& x) { return 7 + still({x}); }},
                       {.on = xmax, .value = still}},
        .weight = {0, -2, 0}};
    const Result given = solve(mesh, problem);
    problem.boundaries[0] = {.on = xmin,
                             .kind = Boundary::Kind::rate,
                             .value = -given.steps[0].boundary_outflow[0],
                             .shared_pressure = true};
    for (const Options& options : std::initializer_list<Options>{
             {.subdomains = 3},
             {.scheme = Scheme::itldd, .subdomains = 2},
             {.scheme = Scheme::newton, .subdomains = 1},
             {.rock_operator = Operator::matrix_free, .subdomains = 4}}) {
      CAPTURE(shape);
      CAPTURE(options.subdomains);
      const Result shared = solve(mesh, problem, {steady}, options);
      CHECK(relative_difference(shared.solution, given.solution) < 1e-6);
      CHECK(relative_difference(shared.steps[0].boundary_outflow, given.steps[0].boundary_outflow) <
            1e-6);
      CHECK(shared.steps[0].warnings.empty());
    }
  }
}

TEST_CASE("a shared pressure joins fractures in impermeable rock") {
  using enum Boundary::On;
  const Mesh mesh = box_mesh(Shape::triangle, {}, {4, 4, 0}, {4, 4, 1});
  const auto trace = [&](double y, double transmissivity) {
    return Fracture{.faces = faces_on(mesh, std::vector<Point>{{0, y, 0}, {4, y, 0}}),
                    .coefficients = {.transmissivity = transmissivity}};
  };
  Problem problem{
      .rock = {.conductivity = 0.0},
      .fractures = {trace(1, 1), trace(3, 3)},
      .boundaries = {
          {.on = xmin, .kind = Boundary::Kind::rate, .value = 2.0, .shared_pressure = true},
          {.on = xmax}}};
  const std::vector<Point> ends{{0, 1, 0}, {0, 3, 0}};
  for (const double p : solve(mesh, problem).solution.sample(ends, Medium::fracture))
    CHECK(p == near(2, 1e-10));
  problem.boundaries.pop_back();
  check_refused([&] { static_cast<void>(solve(mesh, problem)); }, {"nothing fixes the pressure"});
}

}  // namespace test
