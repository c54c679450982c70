#include <random>

#include "examples/paper/paper_case.hpp"
#include "stepping/choice_of_cuts.hpp"
#include "support/checks.hpp"
#include "support/crossing_fractures.hpp"
#include "support/saddle_point.hpp"

namespace test {
namespace {

Options iterating(int subdomains = 0) { return {.subdomains = subdomains, .cuts = Cuts::iterated}; }

/// With its inner nodes moved, but for those on the planes where fractures may lie.
Mesh shaken_cube(int n) {
  Mesh mesh = box_mesh(Shape::tetrahedron, {0, 0, 0}, {1, 1, 1}, {n, n, n});
  std::minstd_rand random;
  for (Point& node : mesh.nodes) {
    for (double& x : node) {
      if (std::abs(4 * x - std::round(4 * x)) > 1e-9)
        x += 0.4 / n * (static_cast<double>(random()) / std::minstd_rand::max() - 0.5);
    }
  }
  return mesh;
}

Fracture upright(const Mesh& mesh, const std::string& name, const Point& a, const Point& b,
                 FractureCoefficients coefficients) {
  return {name, faces_on(mesh, {a, {b[0], b[1], a[2]}, b, {a[0], a[1], b[2]}}),
          std::move(coefficients)};
}

/// Flow along x, with a fracture that ends in the rock.
Problem through_cube(const Mesh& mesh) {
  return {.rock = {.storage = 1.0},
          .fractures = {upright(mesh, "along", {0.25, 0.5, 0.25}, {0.75, 0.5, 1},
                                {.transmissivity = 10.0})},
          .boundaries = {{.name = "in", .on = Boundary::On::xmin, .value = 1.0},
                         {.name = "out", .on = Boundary::On::xmax, .value = 0.0}}};
}

/// Returns the iterations on the cuts.
std::int64_t check_like_eliminated(const Mesh& mesh, const Problem& problem, double agreement,
                                   const std::vector<double>& times = {steady}) {
  const Result iterated = solve(mesh, problem, times, iterating());
  const Result eliminated =
      solve(mesh, problem, times, {.tolerance = 1e-11, .cuts = Cuts::eliminated});
  REQUIRE(iterated.converged());
  CHECK(iterated.steps.back().warnings == eliminated.steps.back().warnings);
  CHECK(relative_difference(iterated.solution.pressure(), eliminated.solution.pressure()) <
        agreement);
  CHECK(relative_difference(iterated.steps.back().boundary_outflow,
                            eliminated.steps.back().boundary_outflow) < agreement);
  CHECK(worst_imbalance(iterated) < std::max(1e-9, 10 * worst_imbalance(eliminated)));
  CHECK(most_iterations(iterated) <= 20);
  return iterated.work.cut_iterations;
}

double root_mean_square(std::span<const double> a, std::span<const double> exact) {
  double error = 0;
  double size = 0;
  for (std::size_t k = 0; k < a.size(); ++k) {
    error += std::pow(a[k] - exact[k], 2);
    size += exact[k] * exact[k];
  }
  return std::sqrt(error / size);
}

}  // namespace

TEST_CASE("iterating on the cuts agrees with the saddle-point form, by every scheme") {
  const std::vector<double> times{0.1, 0.4};
  for (const Shape shape : all_shapes) {
    const Mesh mesh = crossing_mesh(shape);
    const Problem problem = crossing_fractures(mesh);
    const MixedSolution oracle = solve_saddle_point(
        mesh, Simulation(mesh, problem).solution().fracture_mesh(), problem, times);
    for (Options options : {Options(), Options{.L_u = 1.5}, Options{.scheme = Scheme::itldd},
                            Options{.scheme = Scheme::newton}, Options{.inner = Inner::gmres},
                            Options{.inner = Inner::minres}}) {
      for (const int subdomains : {1, 2, 7, mesh.cell_count()}) {
        options.tolerance = 1e-12;
        options.subdomains = subdomains;
        options.cuts = Cuts::iterated;
        INFO("shape ", static_cast<int>(shape), ", scheme ", static_cast<int>(options.scheme),
             ", inner ", static_cast<int>(options.inner), ", subdomains ", subdomains);
        const Result result = solve(mesh, problem, times, options, {.threads = 1});
        REQUIRE(result.converged());
        CHECK(relative_difference(result.solution.face_flux(), oracle.face_flux) < 1e-8);
        CHECK(relative_difference(result.solution.fracture_pressure(), oracle.fracture_pressure) <
              1e-8);
        CHECK(worst_imbalance(result) < 1e-10);
      }
    }
  }
}

TEST_CASE("the error estimate covers the law and the cuts together") {
  const Mesh mesh = shaken_cube(12);
  Problem problem = through_cube(mesh);
  for (const Law& law : {Law(), Law::forchheimer(1.0)}) {
    problem.fractures[0].coefficients.law = law;
    const Solution exact = solve(mesh, problem, {0.1}, {.tolerance = 1e-13}).solution;
    for (const double tolerance : {1e-3, 1e-6, 1e-10}) {
      Options options = iterating();
      options.tolerance = tolerance;
      const Result result = solve(mesh, problem, {0.1}, options);
      const double estimate = result.steps[0].error_estimate;
      CHECK(estimate <= tolerance);
      CHECK(root_mean_square(result.solution.pressure(), exact.pressure()) < estimate);
      CHECK(root_mean_square(result.solution.fracture_face_flux(), exact.fracture_face_flux()) <
            estimate);
      CHECK(result.steps[0].mass_imbalance < 1e-11);
    }
  }
}

TEST_CASE("the iterations on the cuts do not grow with the mesh") {
  for (const int n : {8, 16, 24}) {
    const Mesh mesh = shaken_cube(n);
    CHECK(solve(mesh, through_cube(mesh), {steady}, iterating()).work.cut_iterations <= 30);
  }
}

TEST_CASE("nor with contrasts, layers, barriers and boreholes") {
  const Mesh mesh = shaken_cube(12);
  for (const double contrast : {1e-12, 1e-6, 1e-2, 1e2, 1e6, 1e12}) {
    INFO("contrast ", contrast);
    // Round-off leaves what floats on the weaker conductor no better than this, either way.
    const double agreement = std::max(1e-7, 1e-13 * std::max(contrast, 1 / contrast));
    const auto check_with = [&](const char* what, const auto& change) {
      INFO(std::string(what));
      Problem problem = through_cube(mesh);
      change(problem);
      CHECK(check_like_eliminated(mesh, problem, agreement) <= 40);
    };
    const auto check_rock = [&](const char* what, const auto& is_other) {
      check_with(what, [&](Problem& problem) {
        problem.rock.conductivity = [=](const Point& x) { return is_other(x) ? contrast : 1.0; };
      });
    };
    check_rock("layers", [](const Point& x) { return std::sin(25 * x[2] + 5 * x[1]) > 0; });
    check_rock("a ball", [](const Point& x) {
      return std::hypot(x[0] - 0.5, x[1] - 0.3, x[2] - 0.5) < 0.25;
    });
    check_with("a fracture", [&](Problem& problem) {
      problem.fractures[0].coefficients.transmissivity = contrast;
    });
    check_with("a barrier", [&](Problem& problem) {
      problem.fractures = {
          upright(mesh, "across", {0.25, 0, 0}, {0.25, 0.75, 1},
                  {.transmissivity = std::min(contrast, 1.0), .exchange = contrast})};
    });
  }
  for (const Well::Kind kind : {Well::Kind::rate, Well::Kind::pressure}) {
    Problem problem = through_cube(mesh);
    problem.wells = {{.name = "bore",
                      .kind = kind,
                      .value = -1.0,
                      .radius = 1e-3,
                      .path = {{0.4, 0.1, 0.9}, {0.6, 0.9, 0.3}},
                      .storage = 1e-3}};
    CHECK(check_like_eliminated(mesh, problem, 1e-7) <= 40);
    problem.fractures[0].coefficients.law = Law::forchheimer(1.0);
    problem.wells[0].loss = 0.1;
    if (kind == Well::Kind::rate) problem.wells[0].min_pressure = 0.2;
    CHECK(check_like_eliminated(mesh, problem, 1e-7, {0.01, 1}) <= 2 * 80);
  }
}

TEST_CASE("iterating on the cuts keeps the paper's counts") {
  for (const Scheme scheme : {Scheme::moldd, Scheme::itldd}) {
    Options options = paper::options(scheme);
    options.subdomains = 8;
    const Result eliminated = paper::Case().run(options);
    options.cuts = Cuts::iterated;
    CHECK(paper::iterations(paper::Case().run(options)) == paper::iterations(eliminated));
  }
}

TEST_CASE("an iteration that stalls says so and eliminates, and a resumed run does too") {
  const Mesh mesh = shaken_cube(12);
  Problem problem = through_cube(mesh);
  problem.rock = {.conductivity = Tensor({1, 1, 1e-7}), .storage = 1e-6};
  Simulation simulation(mesh, problem, iterating());
  const Result first = simulation.step_to(1);
  REQUIRE(first.converged());
  REQUIRE(first.steps[0].warnings.size() == 1);
  CHECK(contains(first.steps[0].warnings[0], "stalled, so they are eliminated"));
  const Result second = simulation.step_to(2);
  CHECK(second.work.cut_iterations - first.work.cut_iterations <= 4);
  CHECK(relative_difference(second.solution.pressure(),
                            solve(mesh, problem, {1, 2}).solution.pressure()) < 1e-6);

  Simulation resumed(mesh, problem, iterating());
  resumed.restore(first.solution.save());
  CHECK(resumed.step_to(2).solution.save() == second.solution.save());
}

TEST_CASE("a stall is answered under the other schemes and inner solvers too") {
  const Mesh mesh = box_mesh(Shape::tetrahedron, {0, 0, 0}, {1, 1, 1}, {16, 16, 16});
  Problem problem = through_cube(mesh);
  problem.rock.conductivity = Tensor({0.5, 1, 0.5}, {0, 0.5 - 1e-7, 0});
  problem.fractures[0].coefficients.law = Law::forchheimer(1.0);
  const Solution exact = solve(mesh, problem, {steady}).solution;
  for (Options options : {Options{.scheme = Scheme::itldd}, Options{.scheme = Scheme::newton},
                          Options{.inner = Inner::minres}}) {
    INFO("scheme ", static_cast<int>(options.scheme), ", inner ", static_cast<int>(options.inner));
    options.cuts = Cuts::iterated;
    const Result result = solve(mesh, problem, {steady}, options);
    REQUIRE(result.converged());
    REQUIRE(result.steps[0].warnings.size() == 1);
    CHECK(contains(result.steps[0].warnings[0], "stalled, so they are eliminated"));
    CHECK(result.work.cut_iterations < 1000);
    CHECK(relative_difference(result.solution.pressure(), exact.pressure()) < 1e-6);
  }
}

TEST_CASE("a stall in a steady start is reported") {
  const Mesh mesh = shaken_cube(12);
  Problem problem = through_cube(mesh);
  problem.rock.conductivity = Tensor({1, 1, 1e-7});
  Options options = iterating();
  options.time.steady_start = true;
  const Result result = solve(mesh, problem, {1}, options);
  REQUIRE(result.steps.at(0).warnings.size() == 1);
  CHECK(contains(result.steps[0].warnings[0], "stalled, so they are eliminated"));
}

TEST_CASE("the choice of cuts follows the mesh, the steps and the scheme") {
  const auto choice = [](Shape shape, const std::array<int, 3>& counts,
                         const std::vector<double>& times, const Options& options = {}) {
    return detail::cuts_for(box_mesh(shape, {0, 0, 0}, {1, 1, 1}, counts), {}, options, times);
  };
  CHECK(choice(Shape::tetrahedron, {32, 32, 32}, {steady}) == Cuts::iterated);
  CHECK(choice(Shape::tetrahedron, {32, 32, 32}, uniform_times(1, 100)) == Cuts::eliminated);
  CHECK(choice(Shape::tetrahedron, {60, 60, 60}, uniform_times(1, 100)) == Cuts::iterated);
  CHECK(choice(Shape::tetrahedron, {32, 32, 32}, {steady}, {.L_u = 1}) == Cuts::eliminated);
  CHECK(choice(Shape::tetrahedron, {16, 16, 16}, {steady}) == Cuts::eliminated);
  CHECK(choice(Shape::tetrahedron, {128, 128, 2}, {steady}) == Cuts::eliminated);
  CHECK(choice(Shape::triangle, {512, 512, 1}, {steady}) == Cuts::eliminated);
}

}  // namespace test
