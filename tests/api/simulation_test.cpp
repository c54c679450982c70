#include <dlfcn.h>

#include <clocale>
#include <csignal>
#include <map>

#include "discretisation/raviart_thomas.hpp"
#include "examples/paper/paper_case.hpp"
#include "support/checks.hpp"
#include "support/crossing_fractures.hpp"

namespace test {

TEST_CASE("stepping, rejecting and restoring leave no trace in the bits") {
  for (const Scheme scheme : {Scheme::moldd, Scheme::itldd, Scheme::newton}) {
    const Mesh mesh = crossing_mesh(Shape::tetrahedron);
    const auto make = [&](int subdomains) {
      return Simulation(mesh, crossing_fractures(mesh),
                        {.scheme = scheme, .subdomains = subdomains});
    };
    const Solution whole = make(9).run({0.1, 0.2, 0.3, 0.7}).solution;

    Simulation stepper = make(9);
    stepper.step_to(0.1);
    stepper.step_to(5);
    stepper.reject_step();
    check_refused([&] { stepper.reject_step(); }, {"no step to reject"});
    const std::vector<std::byte> saved = stepper.step_to(0.2).solution.save();
    Simulation resumed = make(9);
    resumed.restore(saved);
    CHECK(resumed.run({0.3, 0.7}).solution.save() == whole.save());

    Simulation repartitioned = make(2);
    repartitioned.restore(saved);
    CHECK(relative_difference(repartitioned.run({0.3, 0.7}).solution, whole) < 1e-7);
    check_refused([&] { paper::Case().simulation().restore(saved); }, {"another mesh"});
    check_refused([&] { resumed.restore(std::span(saved).first(saved.size() / 2)); },
                  {"cut short"});
  }
}

TEST_CASE("what the host changes between steps acts like data that vary in time") {
  const paper::Case setup;
  Problem problem = setup.problem(setup.mesh());
  problem.wells = {{.name = "w", .at = {0.4, 0.3, 0}}};
  Simulation driven(setup.mesh(), problem);
  for (const double t : setup.times()) {
    driven.set_well("w", 2 * t);
    driven.set_boundary("right", 1 + t);
    driven.set_rock_source([t](const Point& x) { return t * x[0]; });
    driven.step_to(t);
  }
  problem.wells[0].value = [](const Point&, double t) { return 2 * t; };
  problem.boundaries[1].value = [](const Point&, double t) { return 1 + t; };
  problem.rock.source = [](const Point& x, double t) { return t * x[0]; };
  CHECK(driven.solution().save() == solve(setup.mesh(), problem, setup.times()).solution.save());
  check_refused([&] { driven.set_well("v", 1.0); }, {"no well is named 'v'", "'w'"});
}

TEST_CASE("a new law or transmissivity refactors no subdomain, and a new exchange does") {
  paper::Case setup;
  Simulation simulation = setup.simulation();
  simulation.run(setup.times());
  const auto rerun = [&] {
    simulation.set_fracture("main", setup.coefficients());
    simulation.restart();
    const Result result = simulation.run(setup.times());
    CHECK(result.solution.save() == setup.run().solution.save());
    return result.work.subdomain_factorizations;
  };
  setup.law = Law::cross(1, 2, 1.5);
  setup.transmissivity = 7;
  CHECK(rerun() == 2);
  setup.exchange = 3;
  CHECK(rerun() == 4);
  check_refused([&] { simulation.set_fracture("main", {.transmissivity = -1}); },
                {"fracture 'main': transmissivity is -1"});
  CHECK(simulation.problem().fractures[0].coefficients.transmissivity({}) == 7);
}

TEST_CASE("a solution outlives its simulation, and its face fluxes balance each cell") {
  const Solution solution =
      solve(paper::Case().mesh(), paper::Case().problem(paper::Case().mesh())).solution;
  const std::span<const double> flux = solution.face_flux();
  for (int c = 0; c < solution.mesh().cell_count(); ++c) {
    CHECK(std::abs(flux[3 * c] + flux[3 * c + 1] + flux[3 * c + 2]) <
          1e-11 * (std::abs(flux[3 * c]) + std::abs(flux[3 * c + 1])));
  }
}

TEST_CASE("the velocity at a centroid is that of the cell's face fluxes") {
  for (const Shape shape : all_shapes) {
    const Mesh mesh = crossing_mesh(shape);
    const Solution solution = solve(mesh, crossing_fractures(mesh), {0.1}).solution;
    for (int c = 0; c < mesh.cell_count(); ++c) {
      const detail::CellGeometry geometry =
          detail::cell_geometry(mesh.nodes, detail::nodes_of(mesh.cells, shape, c), shape);
      Point expected{};
      for (int j = 0, sides = faces_per_cell(shape); j < sides; ++j) {
        for (int a = 0; a < 3; ++a)
          expected[a] += solution.face_flux()[c * sides + j] * geometry.basis[j][a];
      }
      CHECK(relative_difference(solution.velocity()[c], expected) < 1e-11);
    }
  }
}

TEST_CASE("subdomains are balanced whatever the fractures do") {
  const Mesh mesh = box_mesh(Shape::triangle, {0, 0, 0}, {1, 1, 0}, {64, 64, 1});
  Problem problem{.boundaries = {{}}};
  for (int k = 1; k <= 12; ++k)
    problem.fractures.push_back({.faces = faces_on(mesh, {{k / 64.0, 0, 0}, {k / 64.0, 1, 0}})});
  for (const int subdomains : {2, 7, 50}) {
    const Solution solution = Simulation(mesh, problem, {.subdomains = subdomains}).solution();
    std::map<int, int> cells;
    for (const int subdomain : solution.subdomain()) ++cells[subdomain];
    CHECK(std::ssize(cells) == subdomains);
    for (const auto& entry : cells) CHECK(std::abs(entry.second * subdomains / 8192.0 - 1) <= 0.26);
  }
}

TEST_CASE("the host's signal handlers, locale and OpenMP settings stay as they were") {
  const auto routine = [](const char* name) {
    return reinterpret_cast<int (*)()>(dlsym(RTLD_DEFAULT, name));
  };
  const auto settings = [&] {
    std::vector<std::intptr_t> found;
    for (const int signal : {SIGINT, SIGTERM, SIGABRT}) {
      struct sigaction action {};
      sigaction(signal, nullptr, &action);
      found.insert(found.end(),
                   {reinterpret_cast<std::intptr_t>(action.sa_handler), action.sa_flags});
    }
    for (const char* name : {"omp_get_max_threads", "omp_get_max_active_levels"})
      found.push_back(routine(name) != nullptr ? routine(name)() : 0);
    return std::pair(found, std::string(std::setlocale(LC_ALL, nullptr)));
  };
  const auto before = settings();
  CHECK(paper::Case{.shape = Shape::tetrahedron}.run({.scheme = Scheme::newton}).converged());
  CHECK(settings() == before);

  auto* set_threads =
      reinterpret_cast<void (*)(int)>(dlsym(RTLD_DEFAULT, "openblas_set_num_threads"));
  if (set_threads == nullptr || routine("openblas_get_parallel")() != 1) return;
  set_threads(2);
  CHECK(paper::Case().run({}, {.pin_blas = false}).converged());
  CHECK(routine("openblas_get_num_threads")() == 2);
  CHECK(paper::Case().run().converged());
  CHECK(routine("openblas_get_num_threads")() == 1);
}

}  // namespace test
