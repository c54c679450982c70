#include "support/checks.hpp"
#include "support/crossing_fractures.hpp"
#include "support/saddle_point.hpp"

namespace test {
namespace {

void check_against(const MixedSolution& oracle, const Result& result) {
  REQUIRE(result.converged());
  CHECK(relative_difference(result.solution.pressure(), oracle.pressure) < 1e-8);
  CHECK(relative_difference(result.solution.face_flux(), oracle.face_flux) < 1e-8);
  CHECK(relative_difference(result.solution.fracture_pressure(), oracle.fracture_pressure) < 1e-8);
  CHECK(relative_difference(result.solution.fracture_face_flux(), oracle.fracture_face_flux) <
        1e-8);
  CHECK(worst_imbalance(result) < 1e-10);
}

std::vector<Options> every_method() {
  std::vector<Options> methods;
  const std::vector<Options> schemes{{.scheme = Scheme::moldd},
                                     {.scheme = Scheme::moldd, .L_u = 1.5},
                                     {.scheme = Scheme::itldd},
                                     {.scheme = Scheme::itldd, .L_u = 1.5, .L_p = 40},
                                     {.scheme = Scheme::newton}};
  for (Options options : schemes) {
    options.tolerance = 1e-12;
    for (const Operator rock : {Operator::basis, Operator::matrix_free}) {
      for (const Inner inner : {Inner::direct, Inner::gmres, Inner::minres}) {
        options.rock_operator = rock;
        options.inner = inner;
        methods.push_back(options);
      }
    }
  }
  return methods;
}

}  // namespace

TEST_CASE("every scheme, operator, inner solver and partition agrees with the saddle-point form") {
  const std::vector<double> times{0.1, 0.4};
  for (const Shape shape : all_shapes) {
    const Mesh mesh = crossing_mesh(shape);
    const Problem problem = crossing_fractures(mesh);
    const MixedSolution oracle = solve_saddle_point(
        mesh, Simulation(mesh, problem).solution().fracture_mesh(), problem, times);
    for (Options options : every_method()) {
      for (const int subdomains : {1, 5}) {
        options.subdomains = subdomains;
        INFO("shape ", static_cast<int>(shape), ", scheme ", static_cast<int>(options.scheme),
             ", L_u ", options.L_u.value_or(-1), ", operator ",
             static_cast<int>(options.rock_operator), ", inner ", static_cast<int>(options.inner),
             ", subdomains ", subdomains);
        check_against(oracle, solve(mesh, problem, times, options, {.threads = 1}));
      }
    }
  }
}

TEST_CASE("a steady state agrees with the saddle-point form, down to one cell a subdomain") {
  for (const Shape shape : all_shapes) {
    Mesh mesh = crossing_mesh(shape, shape == Shape::tetrahedron ? 4 : 8);
    const Problem problem = crossing_fractures(mesh);
    for (Point& x : mesh.nodes) x[2] = mesh.dimension() == 3 ? x[2] + 0.2 * x[0] : 0;
    const MixedSolution oracle = solve_saddle_point(
        mesh, Simulation(mesh, problem).solution().fracture_mesh(), problem, {steady});
    for (const int subdomains : {2, 3, 16, 37, mesh.cell_count()}) {
      for (const Scheme scheme : {Scheme::moldd, Scheme::itldd, Scheme::newton}) {
        INFO("shape ", static_cast<int>(shape), ", scheme ", static_cast<int>(scheme),
             ", subdomains ", subdomains);
        check_against(oracle,
                      solve(mesh, problem, {steady},
                            {.scheme = scheme, .tolerance = 1e-12, .subdomains = subdomains}));
      }
    }
  }
}

}  // namespace test
