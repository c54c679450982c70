#include <numbers>

#include "mesh/point.hpp"
#include "support/checks.hpp"
#include "support/crossing_fractures.hpp"

namespace test {
namespace {

using namespace fracflow::detail;
using On = Boundary::On;

/// Rock so tight that the fractures alone carry the flow.
constexpr double tight_rock = 1e-13;

Mesh unit_box(Shape shape, int n) { return box_mesh(shape, {0, 0, 0}, {1, 1, 1}, {n, n, 2}); }

/// A trace in 2D, drawn up through the box in 3D.
Fracture sheet(const Mesh& mesh, std::string name, const Point& a, const Point& b,
               FractureCoefficients coefficients) {
  std::vector<Point> corners{a, b, b + Point{0, 0, 1}, a + Point{0, 0, 1}};
  corners.resize(mesh.dimension() == 2 ? 2 : 4);
  return {.name = std::move(name),
          .faces = faces_on(mesh, corners),
          .coefficients = std::move(coefficients)};
}

FractureCoefficients with_aperture(double a, double k) {
  return {.transmissivity = a * k, .exchange = 2 * k / a, .aperture = a};
}

}  // namespace

TEST_CASE("Forchheimer flow divides at a Y junction as the algebra says") {
  for (const Shape shape : {Shape::triangle, Shape::tetrahedron}) {
    const Mesh mesh = unit_box(shape, 8);
    const Point fork{0.5, 0.5, 0};
    // Chosen flows, 3 = 2 + 1, give the pressures at the three ends.
    const auto drop = [](double length, double beta, double u) {
      return length * (1 + beta * u) * u;
    };
    Problem problem{.rock = {.conductivity = tight_rock}};
    problem.fractures = {sheet(mesh, "stem", {0, 0.5, 0}, fork, {.law = Law::forchheimer(2)}),
                         sheet(mesh, "diagonal", fork, {1, 1, 0}, {.law = Law::forchheimer(5)}),
                         sheet(mesh, "down", fork, {0.5, 0, 0}, {.law = Law::forchheimer(7)})};
    problem.boundaries = {{.on = On::xmin, .value = drop(0.5, 2, 3)},
                          {.on = On::xmax, .value = -drop(std::sqrt(0.5), 5, 2)},
                          {.on = On::ymin, .value = -drop(0.5, 7, 1)}};
    for (const Scheme scheme : {Scheme::moldd, Scheme::itldd, Scheme::newton}) {
      const Result result = solve(mesh, problem, {steady}, {.scheme = scheme, .tolerance = 1e-11});
      REQUIRE(result.converged());
      CHECK(relative_difference(result.steps[0].boundary_outflow, std::vector{-3.0, 2.0, 1.0}) <
            1e-9);
      CHECK(result.solution.sample(std::vector{Point{0.2, 0.5, 0}}, Medium::fracture)[0] ==
            near(drop(0.3, 2, 3), 1e-9));
    }
  }
}

TEST_CASE("a barrier cuts a conductive fracture through the harmonic mean") {
  for (const Shape shape : all_shapes) {
    const Mesh mesh = unit_box(shape, 4);
    const double a = 1e-2, conductive = 1e3, blocking = 1e-2;
    Problem problem{.rock = {.conductivity = tight_rock}};
    problem.fractures = {
        sheet(mesh, "conduit", {0, 0.5, 0}, {1, 0.5, 0}, with_aperture(a, conductive)),
        sheet(mesh, "barrier", {0.5, 0.25, 0}, {0.5, 0.75, 0}, with_aperture(a, blocking))};
    problem.boundaries = {{.on = On::xmin, .value = 1.0}, {.on = On::xmax}};
    const double junction = 2 * 2 / (1 / conductive + 1 / blocking);
    CHECK(solve(mesh, problem).steps[0].boundary_outflow[1] ==
          near(1 / (1 / (a * conductive) + 2 / junction), 1e-8));
  }
}

TEST_CASE("a barrier across the rock makes the pressure jump by flux times a / k") {
  for (const Shape shape : all_shapes) {
    const Mesh mesh = unit_box(shape, 4);
    const Problem problem{
        .fractures = {sheet(mesh, "barrier", {0.5, 0, 0}, {0.5, 1, 0}, with_aperture(0.01, 0.005))},
        .boundaries = {{.on = On::xmin, .kind = Boundary::Kind::rate, .value = 3.0},
                       {.on = On::xmax}}};
    const std::vector<double> p =
        solve(mesh, problem)
            .solution.sample(std::vector<Point>{{0.1, 0.3, 0}, {0.9, 0.3, 0}, {1.1, 0, 0}});
    CHECK(p[0] == near(3 * (0.9 + 2), 1e-12));
    CHECK(p[1] == near(3 * 0.1, 1e-12));
    CHECK(std::isnan(p[2]));
  }
}

TEST_CASE("a line of intersection carries its own flow") {
  Mesh mesh = box_mesh(Shape::brick, {0, 0, 0}, {1, 1, 1}, {2, 2, 512});
  const double a = 0.1, k = 1;
  Problem problem{.rock = {.conductivity = tight_rock}};
  problem.fractures = {sheet(mesh, "a", {0, 0.5, 0}, {1, 0.5, 0}, with_aperture(a, k)),
                       sheet(mesh, "b", {0.5, 0, 0}, {0.5, 1, 0}, with_aperture(a, k))};
  for (Point& x : mesh.nodes) x[2] *= 100;
  problem.boundaries = {
      {.on = On::zmin, .kind = Boundary::Kind::rate, .value = 1.0, .applies_to = Medium::fracture},
      {.on = On::zmax}};
  // Far from the ends the gradient is the rate over two sheets and one line.
  const std::vector<double> p =
      solve(mesh, problem)
          .solution.sample(std::vector<Point>{{0.25, 0.5, 40}, {0.25, 0.5, 60}}, Medium::fracture);
  CHECK((p[0] - p[1]) / 20 == near(1 / (2 * a * k + a * a * k), 1e-7));
}

TEST_CASE("a pumped well draws down as Theis found") {
  const double rate = -2e-3, conductivity = 1e-3, storage = 1e-4, end = 500, radius = 0.1;
  const auto theis = [&](double r) {
    return -rate / (4 * std::numbers::pi * conductivity) *
           std::expint(-r * r * storage / (4 * conductivity * end));
  };
  const Mesh mesh = box_mesh(Shape::rectangle, {-402, -402, 0}, {402, 402, 0}, {201, 201, 1});
  const Problem problem{.rock = {.conductivity = conductivity, .storage = storage},
                        .boundaries = {{}},
                        .wells = {{.name = "pump", .value = rate, .radius = radius}}};
  const Result result = solve(mesh, problem, uniform_times(end, 100));
  for (const double r : {20.0, 48.0, 100.0})
    CHECK(result.solution.sample(std::vector{Point{r, 0, 0}})[0] == near(theis(r), 0.01));
  CHECK(result.steps.back().well_pressure[0] == near(theis(radius), 0.02));
  CHECK(worst_imbalance(result) < 1e-10);
}

TEST_CASE("a pressure well yields Thiem's rate, in the rock and in a fracture") {
  const double radius = 1e-3;
  const Point at{0.52, 0.51, 0.5};
  const auto thiem = [&](const Point& x) {
    return std::log(std::hypot(x[0] - at[0], x[1] - at[1]) / radius) / (2 * std::numbers::pi);
  };
  for (const Shape shape : all_shapes) {
    const Mesh mesh = unit_box(shape, 32);
    const bool flat = mesh.dimension() == 2;
    Problem problem{.rock = {.conductivity = flat ? 1 : tight_rock},
                    .boundaries = {{.value = thiem}}};
    if (!flat)
      problem.fractures = {
          {.faces = faces_on(mesh, {{0, 0, 0.5}, {1, 0, 0.5}, {1, 1, 0.5}, {0, 1, 0.5}})}};
    problem.wells = {{.at = {at[0], at[1], flat ? 0 : 0.5},
                      .in = flat ? Medium::rock : Medium::fracture,
                      .kind = Well::Kind::pressure,
                      .radius = radius}};
    const Result result = solve(mesh, problem);
    CHECK(result.steps[0].well_outflow[0] == near(1, 0.03));
    CHECK(worst_imbalance(result) < 1e-10);
  }
}

TEST_CASE("a fluid at hydrostatic rest stays at rest") {
  for (const Shape shape : all_shapes) {
    const Mesh mesh = crossing_mesh(shape);
    Problem problem = crossing_fractures(mesh);
    problem.weight = {0, -9810, 0};
    const auto hydrostatic = [](const Point& x) { return 2e7 - 9810 * x[1]; };
    problem.rock.initial = hydrostatic;
    problem.rock.source = problem.fractures[0].coefficients.source = 0.0;
    problem.boundaries = {{.on = On::ymax, .value = hydrostatic}};
    for (const double time : {1.0, steady}) {
      const Result result = solve(mesh, problem, {time});
      REQUIRE(result.converged());
      for (int c = 0; c < mesh.cell_count(); ++c) {
        CHECK(result.solution.pressure()[c] == near(hydrostatic(mesh.centroid(c)), 1e-14));
        CHECK(norm(result.solution.velocity()[c]) < 1e-10 * 9810);
      }
      for (const Point& flow : result.solution.fracture_flow()) CHECK(norm(flow) < 1e-10 * 9810);
    }
  }
}

TEST_CASE("a flux boundary gives a fracture's end the aperture's share") {
  const Mesh mesh = unit_box(Shape::triangle, 4);
  const Problem problem{
      .fractures = {sheet(mesh, "a", {0, 0.5, 0}, {1, 0.5, 0}, with_aperture(0.01, 100))},
      .boundaries = {{.on = On::xmin, .kind = Boundary::Kind::flux, .value = -2.0},
                     {.on = On::xmax}}};
  CHECK(solve(mesh, problem).steps[0].boundary_outflow[1] == near(2.02, 1e-12));
}

}  // namespace test
