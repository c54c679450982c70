#include <cmath>

#include "mesh/point.hpp"
#include "support/checks.hpp"

namespace test {
namespace {

using namespace fracflow::detail;

constexpr double no_resistance = std::numeric_limits<double>::infinity();
constexpr Boundary::On west = Boundary::On::xmin;
constexpr Boundary::On east = Boundary::On::xmax;

Mesh block(Shape shape, int n, double width = 1) {
  return box_mesh(shape, {0, 0, 0}, {width, width, 1}, {n, n, 2});
}

/// A trace in 2D, drawn up through the block in 3D.
Fracture upright(const Mesh& mesh, const Point& a, const Point& b, double aperture, double k) {
  std::vector<Point> corners{a, b, b + Point{0, 0, 1}, a + Point{0, 0, 1}};
  corners.resize(mesh.dimension() == 2 ? 2 : 4);
  return {.name = to_text(a, 2),
          .faces = faces_on(mesh, corners),
          .coefficients = {
              .transmissivity = aperture * k, .exchange = 2 * k / aperture, .aperture = aperture}};
}

Problem with_skin(const Mesh& mesh, double k, const Boundary& outlet) {
  return {.fractures = {upright(mesh, {1, 0, 0}, {1, 1, 0}, 0.01, k)},
          .boundaries = {{.on = west, .value = 1}, outlet}};
}

/// Through the last entry.
double steady_outflow(const Mesh& mesh, const Problem& problem, const Options& options = {}) {
  const Result result = solve(mesh, problem, {steady}, options);
  REQUIRE(result.converged());
  // ItLDD balances mass only as far as it has converged.
  CHECK(worst_imbalance(result) < (options.scheme == Scheme::itldd ? 1e-6 : 1e-7));
  return result.steps[0].boundary_outflow.back();
}

double pressure_at(const Result& result, const Point& x, Medium in = Medium::rock) {
  return result.solution.sample(std::vector{x}, in)[0];
}

}  // namespace

TEST_CASE("a fracture in the boundary passes a flux or a rate whole") {
  for (const Shape shape : all_shapes) {
    for (const int n : {2, 6}) {
      const Mesh mesh = block(shape, n);
      for (const Boundary& outlet :
           {Boundary{.on = east, .kind = Boundary::Kind::flux, .value = 3},
            Boundary{.on = east, .kind = Boundary::Kind::rate, .value = -3}}) {
        Problem problem = with_skin(mesh, 100, outlet);
        const Result result = solve(mesh, problem);
        CHECK(relative_difference(result.steps[0].boundary_outflow, std::vector{-3.0, 3.0}) <
              1e-10);
        CHECK(pressure_at(result, {0.4, 0.3, 0}) == near(1 - 3 * 0.4, 1e-9));
        CHECK(result.steps[0].warnings.empty());
        // Over half of the side, its tip is no further outlet.
        problem.fractures = {upright(mesh, {1, 0, 0}, {1, 0.5, 0}, 0.01, 100)};
        CHECK(steady_outflow(mesh, problem) == near(3, 1e-12));
      }
    }
  }
}

TEST_CASE("a fracture in a pressure boundary is a skin") {
  for (const Shape shape : all_shapes) {
    CAPTURE(static_cast<int>(shape));
    const Mesh mesh = block(shape, 4);
    for (const double k : {1e-10, 1e-4, 1.0, 1e6}) {
      CAPTURE(k);
      CHECK(steady_outflow(mesh, with_skin(mesh, k, {.on = east})) ==
            near(1 / (1 + 0.01 / k), 1e-6));
      Problem problem = with_skin(mesh, k, {.on = east, .conductance = 0.25});
      CHECK(steady_outflow(mesh, problem) == near(1 / (5 + 0.01 / k), 1e-6));
      problem.boundaries[1].conductance.reset();
      problem.fractures[0].coefficients.exchange = no_resistance;
      problem.fractures[0].cells = {3, 3};
      CHECK(steady_outflow(mesh, problem) == near(1, 1e-10));
    }
  }
}

TEST_CASE("every scheme solves a skin beside a non-linear fracture, at field contrasts") {
  const Mesh mesh = block(Shape::triangle, 8, 100);
  constexpr double a = 1e-3;
  constexpr double k = a * a / 12e-3;
  constexpr double rock = 1e-15;
  Problem problem{.rock = {.conductivity = rock}};
  problem.fractures = {upright(mesh, {100, 0, 0}, {100, 100, 0}, a, k)};
  problem.fractures[0].coefficients.law = Law::forchheimer(1e11);
  problem.boundaries = {{.on = west, .value = 21e6}, {.on = east, .value = 20e6}};
  for (const double exchange : {2 * k / a, no_resistance}) {
    problem.fractures[0].coefficients.exchange = exchange;
    for (const Options& options :
         {Options{}, Options{.scheme = Scheme::itldd}, Options{.scheme = Scheme::newton},
          Options{.inner = Inner::gmres}, Options{.inner = Inner::minres, .subdomains = 4}}) {
      CHECK(steady_outflow(mesh, problem, options) == near(rock * 1e6, 1e-6));
    }
  }
}

TEST_CASE("water that runs along a fracture in the boundary leaks out of it") {
  for (const Shape shape : {Shape::triangle, Shape::brick}) {
    const Mesh mesh = box_mesh(shape, {0, 0, 0}, {1, 1, 1}, {1, 64, 1});
    Problem problem{.rock = {.conductivity = 0.0}};
    problem.fractures = {upright(mesh, {1, 0, 0}, {1, 1, 0}, 1, 2)};
    problem.fractures[0].coefficients.exchange = 18;
    problem.boundaries = {{.on = Boundary::On::ymin, .value = 1}, {.on = east}};
    CHECK(steady_outflow(mesh, problem) == near(6 * std::tanh(3), 2e-4));
  }
}

TEST_CASE("a fracture drains through one in the boundary, however coarse the cells") {
  for (const Shape shape : all_shapes) {
    for (const int n : {4, 16}) {
      const Mesh mesh = box_mesh(shape, {0, 0, 0}, {1, 1, 1}, {2, n, n});
      Problem problem{.rock = {.conductivity = 0.0}};
      problem.fractures = {upright(mesh, {0, 0.5, 0}, {1, 0.5, 0}, 1, 1),
                           upright(mesh, {1, 0, 0}, {1, 1, 0}, 1, 1e-2)};
      for (Fracture& fracture : problem.fractures) fracture.coefficients.aperture.reset();
      problem.fractures[1].coefficients.exchange = 100;
      problem.boundaries = {{.on = west, .value = 1}, {.on = east}};
      // Each of the two wings takes √(K_γ α) = 1. Triangles only come near their width.
      CHECK(steady_outflow(mesh, problem) ==
            near(1 / 1.5, shape == Shape::tetrahedron ? 0.03 : 2e-3));
      problem.fractures[1].coefficients.exchange = no_resistance;
      problem.rock.conductivity = 1e-12;
      CHECK(steady_outflow(mesh, problem) == near(1, 1e-9));
    }
  }
}

TEST_CASE("without rock, a fracture in a side of the box takes a flux over its length") {
  for (const Shape shape : {Shape::triangle, Shape::tetrahedron}) {
    Mesh mesh = block(shape, 4);
    Problem problem;
    problem.fractures = {upright(mesh, {0, 0.5, 0}, {1, 0.5, 0}, 0.1, 20),
                         upright(mesh, {1, 0, 0}, {1, 1, 0}, 0.1, 20)};
    problem.boundaries = {{.on = west}, {.on = east, .kind = Boundary::Kind::flux, .value = 3}};
    mesh.cells.clear();
    const Result result = solve(mesh, problem);
    CHECK(result.steps[0].boundary_outflow[1] == near(3, 1e-12));
    CHECK(pressure_at(result, {0.4, 0.5, 0}, Medium::fracture) == near(-3 * 0.4 / 2, 1e-9));
  }
}

TEST_CASE("a leaky boundary is a resistance in series with rock and fracture") {
  for (const Shape shape : all_shapes) {
    const Mesh mesh = block(shape, 4);
    for (const double conductance : {1e-6, 0.5, 1e12, no_resistance}) {
      // With one conductivity the two media have one pressure.
      Problem problem{.rock = {.conductivity = 2}};
      problem.fractures = {upright(mesh, {0, 0.5, 0}, {1, 0.5, 0}, 0.1, 2)};
      problem.weight = {0, -7, 0};
      const auto resting = [](double p) { return [p](const Point& x) { return p - 7 * x[1]; }; };
      problem.boundaries = {{.on = west, .value = resting(5)},
                            {.on = east, .value = resting(2), .conductance = conductance}};
      const double velocity = 3 / (0.5 + 1 / conductance);
      const Result result = solve(mesh, problem);
      CHECK(result.steps[0].boundary_outflow[1] == near(1.1 * velocity, 1e-8));
      CHECK(pressure_at(result, {0.8, 0.4, 0}) == near(5 - 0.8 * velocity / 2 - 7 * 0.4, 1e-9));
      CHECK(result.solution.velocity().back()[0] == near(velocity, 1e-7));
    }
  }
}

TEST_CASE("a leak alone fixes the pressure, and drains a store at its own pace") {
  const Mesh mesh = block(Shape::rectangle, 4);
  Problem problem{.rock = {.conductivity = 1e6, .storage = 2, .initial = 1}};
  problem.boundaries = {{.on = east, .conductance = 3}};
  const Result drained = solve(mesh, problem, uniform_times(1, 10));
  CHECK(drained.solution.pressure()[0] == near(std::pow(1 + 0.1 * 3 / 2, -10), 1e-5));
  problem.rock.source = 6;
  CHECK(solve(mesh, problem).solution.pressure()[0] == near(2, 1e-5));
}

TEST_CASE("fractures that meet in a leaky boundary stay joined") {
  const Mesh mesh = block(Shape::triangle, 4);
  Problem problem{.rock = {.conductivity = 0.0}};
  problem.fractures = {upright(mesh, {0, 0.5, 0}, {1, 0.5, 0}, 1e-6, 1e6),
                       upright(mesh, {0.5, 0, 0}, {1, 0.5, 0}, 1e-6, 1e6)};
  problem.boundaries = {
      {.on = east, .conductance = 1e-3}, {.on = west, .value = 1}, {.on = Boundary::On::ymin}};
  CHECK(steady_outflow(mesh, problem) == near(1 / (1 + std::sqrt(0.5)), 1e-5));
}

TEST_CASE("rates and outflows are totals over a layer's thickness") {
  const Mesh mesh = block(Shape::triangle, 4);
  Problem problem{.rock = {.conductivity = 2}, .thickness = 25};
  problem.boundaries = {{.on = west, .kind = Boundary::Kind::rate, .value = 100}, {.on = east}};
  const Result result = solve(mesh, problem);
  CHECK(relative_difference(result.steps[0].boundary_outflow, std::vector{-100.0, 100.0}) < 1e-12);
  CHECK(pressure_at(result, {0.4, 0.4, 0}) == near(0.6 * 4 / 2, 1e-10));
  problem.boundaries[0].kind = Boundary::Kind::flux;
  CHECK(steady_outflow(mesh, problem) == near(-2500, 1e-12));
  check_refused([&] { static_cast<void>(solve(block(Shape::brick, 2), problem)); },
                {"thickness is 25", "3D"});
}

TEST_CASE("a rate that is spread over unlike parts is warned of") {
  const Mesh mesh = block(Shape::triangle, 4);
  Problem problem;
  problem.boundaries = {{.name = "gallery", .on = west, .kind = Boundary::Kind::rate, .value = 1},
                        {.on = east}};
  const auto warnings = [&] { return solve(mesh, problem).steps[0].warnings; };
  problem.fractures = {upright(mesh, {0, 0.5, 0}, {1, 0.5, 0}, 0.01, 1e-6)};
  CHECK(warnings().empty());
  problem.fractures = {upright(mesh, {0, 0.5, 0}, {1, 0.5, 0}, 0.01, 1e6)};
  REQUIRE(warnings().size() == 1);
  CHECK(contains(warnings()[0], "'gallery' spreads its rate by area"));
  CHECK(contains(warnings()[0], "shared_pressure = true"));
  problem.fractures.clear();
  problem.rock.conductivity = [](const Point& x) { return x[1] < 0.5 ? 1 : 1e-3; };
  CHECK(warnings().size() == 1);
}

TEST_CASE("conditions that do not go together are refused by name") {
  const Mesh mesh = block(Shape::triangle, 2);
  const auto refused = [&](const Problem& problem, std::string_view part) {
    check_refused([&] { static_cast<void>(solve(mesh, problem)); }, {"boundary 'b'", part});
  };
  const auto with = [&](Boundary entry) {
    entry.name = "b";
    entry.on = east;
    return with_skin(mesh, 1, entry);
  };
  refused(with({.kind = Boundary::Kind::flux, .conductance = 1.0}), "goes with a pressure");
  refused(with({.shared_pressure = true}), "goes with a rate");
  refused(with({.conductance = -1.0}), "conductance");
  refused(with({.applies_to = Medium::rock}), "A fracture covers the rock");
  Problem problem = with({.applies_to = Medium::fracture, .conductance = 1.0});
  problem.fractures = {upright(mesh, {0, 0.5, 0}, {1, 0.5, 0}, 1, 1)};
  problem.fractures[0].coefficients.aperture.reset();
  refused(problem, "without an aperture");
}

}  // namespace test
