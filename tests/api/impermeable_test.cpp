#include <Eigen/Cholesky>
#include <Eigen/Core>
#include <fracflow/robin_to_neumann.hpp>
#include <random>

#include "graphs/solver.hpp"
#include "support/checks.hpp"

namespace test {
namespace {

using On = Boundary::On;

Mesh without_cells(Mesh mesh) {
  mesh.cells.clear();
  return mesh;
}

Mesh cube_of_four(Shape shape, int refinement = 1) {
  const int n = 4 * refinement;
  return box_mesh(shape, {0, 0, 0}, {4, 4, dimension_of(shape) == 3 ? 4.0 : 0.0}, {n, n, n});
}

/// A trace, which in 3D is drawn out along z.
Fracture upright(const Mesh& mesh, std::string name, Point a, Point b, double transmissivity = 1) {
  std::vector<Point> corners{a, b};
  if (mesh.dimension() == 3) corners.insert(corners.end(), {{b[0], b[1], 4}, {a[0], a[1], 4}});
  return {std::move(name), faces_on(mesh, corners), {.transmissivity = transmissivity}};
}

/// A path from xmin to xmax with a dead end at each turn, and a fracture that meets nothing.
Problem zigzag(const Mesh& mesh) {
  Problem problem{.rock = {.conductivity = 0}};
  problem.fractures = {upright(mesh, "in", {0, 1, 0}, {3, 1, 0}, 2),
                       upright(mesh, "lone", {0.5, 2, 0}, {1.5, 2, 0}),
                       upright(mesh, "up", {2, 0.5, 0}, {2, 3.5, 0}, 4),
                       upright(mesh, "out", {2, 3, 0}, {4, 3, 0}, 1)};
  problem.boundaries = {{"west", On::xmin, Boundary::Kind::pressure, 7.0},
                        {"east", On::xmax, Boundary::Kind::pressure, 0.0}};
  return problem;
}

struct Pipe {
  std::array<int, 2> from;
  std::array<int, 2> to;
  double transmissivity;
};

/// Kirchhoff's laws on a lattice of `n` by `n` squares, with 1 on the left and 0 on the right.
double flow_through_pipes(const std::vector<Pipe>& pipes, int n) {
  const auto number = [&](const std::array<int, 2>& at) { return at[0] * (n + 1) + at[1]; };
  const int size = (n + 1) * (n + 1);
  // A trace of leakage fixes the nodes that no path reaches.
  Eigen::MatrixXd matrix = 1e-14 * Eigen::MatrixXd::Identity(size, size);
  for (const auto& [from, to, transmissivity] : pipes) {
    const std::array ends{number(from), number(to)};
    matrix(ends, ends) += transmissivity * Eigen::Matrix2d{{1, -1}, {-1, 1}};
  }
  Eigen::VectorXd pressure = Eigen::VectorXd::Zero(size);
  pressure.head(n + 1).setOnes();
  const auto inner = Eigen::seq(n + 1, size - n - 2);
  const Eigen::VectorXd load = -matrix * pressure;
  pressure(inner) = Eigen::MatrixXd(matrix(inner, inner)).ldlt().solve(load(inner)).eval();
  return (matrix * pressure).head(n + 1).sum();
}

/// The entries of the interface's factor.
double fill_of(Simulation& simulation) {
  double entries = 0;
  for (const detail::Front& front :
       detail::Solver::of(simulation).discrete().layout().plan->fronts(detail::Part::whole))
    entries += front.pivots * (front.size() - (front.pivots - 1) / 2.0);
  return entries;
}

}  // namespace

TEST_CASE("a network alone carries what its pipes do, on any mesh and in any order") {
  constexpr int n = 12;
  std::mt19937 random(3);
  std::vector<Pipe> pipes;
  for (int i = 0; i < n; ++i) {
    for (int j = 0; j <= n; ++j) {
      const auto transmissivity = [&] { return std::exp2(static_cast<double>(random() % 7) - 3); };
      if (random() % 100 < 62) pipes.push_back({{i, j}, {i + 1, j}, transmissivity()});
      if (random() % 100 < 50 && i > 0 && j < n)
        pipes.push_back({{i, j}, {i, j + 1}, transmissivity()});
    }
  }
  const double expected = flow_through_pipes(pipes, n);
  REQUIRE(expected > 0.01);
  for (const int cells : {n, 3 * n}) {
    const Mesh mesh = box_mesh(Shape::triangle, {0, 0, 0}, {n, n, 0}, {cells, cells, 1});
    Problem problem{.rock = {.conductivity = 0}};
    std::ranges::shuffle(pipes, random);
    for (const auto& [from, to, transmissivity] : pipes) {
      problem.fractures.push_back(upright(mesh, "pipe", {1.0 * from[0], 1.0 * from[1], 0},
                                          {1.0 * to[0], 1.0 * to[1], 0}, transmissivity));
    }
    problem.boundaries = {{.on = On::xmin, .value = 1}, {.on = On::xmax, .value = 0}};
    for (const Mesh& given : {mesh, without_cells(mesh)}) {
      const Result result = solve(given, problem);
      CHECK(result.steps[0].boundary_outflow[1] == near(expected, 1e-9));
      CHECK(result.steps[0].mass_imbalance < 1e-12);
      CHECK(result.work.subdomain_factorizations == 0);
      CHECK(result.solution.fracture_mesh().cell_count() < std::ssize(pipes) * cells / n);
    }
  }
}

TEST_CASE("resistances in series hold for every shape, scheme and solver") {
  // Under Forchheimer's law, 7 = (2/2 + 2/4 + 2/1) U + 6 beta U².
  const double flow = (std::sqrt(3.5 * 3.5 + 4 * 3 * 7) - 3.5) / (2 * 3);
  for (const Shape shape : all_shapes) {
    const Mesh mesh = cube_of_four(shape, 2);
    Problem problem = zigzag(mesh);
    for (Fracture& fracture : problem.fractures) fracture.coefficients.law = Law::forchheimer(0.5);
    for (const Options& options :
         std::vector<Options>{{},
                              {.scheme = Scheme::itldd},
                              {.scheme = Scheme::itldd, .L_u = 1, .L_p = 5, .tolerance = 1e-10},
                              {.scheme = Scheme::newton},
                              {.rock_operator = Operator::matrix_free},
                              {.inner = Inner::minres, .subdomains = 4}}) {
      const Result result = solve(mesh, problem, {steady}, options);
      REQUIRE(result.converged());
      CHECK(result.steps[0].boundary_outflow[1] ==
            near(flow * (mesh.dimension() == 3 ? 4 : 1), 1e-7));
      const Solution bare = solve(without_cells(mesh), problem, {steady}, options).solution;
      CHECK(relative_difference(bare.fracture_pressure(), result.solution.fracture_pressure()) <
            1e-7);
      CHECK(bare.pressure().empty());
    }
  }
}

TEST_CASE("impermeable rock is the limit of ever tighter rock") {
  const std::vector<std::function<bool(const Point&)>> patterns{
      [](const Point&) { return true; }, [](const Point& x) { return x[1] < 1 || x[0] > 2; },
      [](const Point& x) { return x[0] < 1 || x[0] > 1.5 || x[1] < 3; }};
  for (const Shape shape : all_shapes) {
    const Mesh mesh = cube_of_four(shape, 2);
    for (const auto& is_tight : patterns) {
      const auto solved = [&](double tight, const Options& options = {}) {
        Problem problem = zigzag(mesh);
        problem.rock.conductivity = [&](const Point& x) { return is_tight(x) ? tight : 1.0; };
        problem.rock.storage = [&](const Point& x) { return is_tight(x) ? tight : 0.5; };
        problem.weight = {0, -1, 0};
        problem.boundaries.push_back({"north", On::ymax, Boundary::Kind::pressure, 1.0});
        problem.wells = {{"pump", {2.8, 1, 0}, Medium::fracture, Well::Kind::rate, -0.5}};
        for (Fracture& fracture : problem.fractures) {
          fracture.coefficients.storage = 0.25;
          fracture.coefficients.exchange = 3;
        }
        if (mesh.dimension() == 2) problem.fractures[3].cells = {7, 0};
        return solve(mesh, problem, {0.5, 2}, options);
      };
      const Result limit = solved(0, {.subdomains = 5});
      REQUIRE(limit.converged());
      CHECK(worst_imbalance(limit) < 1e-12);
      const auto distance = [&](const Result& other) {
        return relative_difference(other.steps[1].boundary_outflow,
                                   limit.steps[1].boundary_outflow);
      };
      CHECK(distance(solved(1e-5)) < 1e-3);
      CHECK(distance(solved(1e-8)) < 1e-6);
      CHECK(distance(solved(0, {.scheme = Scheme::itldd})) < 1e-6);
      CHECK(distance(solved(0, {.rock_operator = Operator::matrix_free})) < 1e-8);

      const Solution& end = limit.solution;
      int wrong = 0;
      for (int cell = 0; cell < mesh.cell_count(); ++cell) {
        const bool dry = std::isnan(end.pressure()[cell]) && end.velocity()[cell] == Point{} &&
                         end.face_flux()[cell * faces_per_cell(shape)] == 0 &&
                         end.subdomain()[cell] == -1;
        wrong += dry != is_tight(mesh.centroid(cell)) ? 1 : 0;
      }
      CHECK(wrong == 0);
      CHECK(std::isnan(end.sample(std::vector{Point{3.3, 0.2, 0}})[0]));
    }
  }
}

TEST_CASE("scattered cells that conduct give one solution on any partition") {
  std::mt19937 random(5);
  for (const Shape shape : all_shapes) {
    const Mesh mesh = cube_of_four(shape, 2);
    Problem problem = zigzag(mesh);
    problem.rock.storage = 1;
    for (const int every : {2, 10, mesh.cell_count()}) {
      std::vector<double> conductivity(mesh.cell_count());
      for (int cell = 0; cell < mesh.cell_count(); cell += every) conductivity[cell] = 1;
      std::ranges::shuffle(conductivity, random);
      problem.rock.conductivity = conductivity;
      const Result whole = solve(mesh, problem, {1}, {.subdomains = 1});
      const Result parts = solve(mesh, problem, {1}, {.subdomains = 13});
      CHECK(worst_imbalance(parts) < 1e-12);
      CHECK(relative_difference(parts.solution.fracture_pressure(),
                                whole.solution.fracture_pressure()) < 1e-10);
      CHECK(relative_difference(parts.steps[0].boundary_outflow, whole.steps[0].boundary_outflow) <
            1e-10);
    }
  }
}

TEST_CASE("a rate is spread over what conducts, and one that nothing reaches is a warning") {
  const Mesh mesh = cube_of_four(Shape::rectangle);
  Problem problem{.rock = {.conductivity = [](const Point& x) { return x[1] < 1 ? 2.0 : 0.0; }}};
  problem.boundaries = {{"in", On::xmin, Boundary::Kind::rate, 3.0},
                        {"out", On::xmax, Boundary::Kind::pressure, 0.0},
                        {"top", On::ymax, Boundary::Kind::rate, 1.0}};
  std::string notes;
  Simulation simulation(mesh, problem, {}, {.note = [&](std::string_view text) { notes += text; }});
  const Result result = simulation.step_to(steady);
  CHECK(simulation.sizes().rock_cells == 4);
  CHECK(result.solution.sample(std::vector{Point{0, 1, 0}})[0] == near(3.0 * 4 / 2, 1e-12));
  CHECK(result.steps[0].boundary_outflow[1] == near(3, 1e-12));
  CHECK(result.steps[0].boundary_outflow[2] == 0);
  REQUIRE(result.steps[0].warnings.size() == 1);
  CHECK(contains(result.steps[0].warnings[0], "'top' has a rate, but no water passes"));
  CHECK(notes.empty());
  simulation.set_boundary("top", 0.0);
  CHECK(simulation.step_to(steady).steps[0].warnings.empty());
  problem.boundaries[2].kind = Boundary::Kind::flux;
  CHECK(contains(solve(mesh, problem).steps[0].warnings.at(0), "'top' has a flux"));
  problem.boundaries[2].kind = Boundary::Kind::pressure;
  CHECK(solve(mesh, problem, {steady}, {}, {.note = [&](std::string_view text) { notes += text; }})
            .steps[0]
            .warnings.empty());
  CHECK(contains(notes, "boundary 'top' has no effect"));

  problem.wells = {{.name = "dry", .at = {2, 3, 0}}};
  check_refused([&] { static_cast<void>(solve(mesh, problem)); }, {"well 'dry'", "impermeable"});
}

TEST_CASE("the ends of a mesh without cells are picked by side, by all, or by their nodes") {
  const Mesh mesh{Shape::triangle, {{0, 0, 0}, {3, 4, 0}, {6, 0, 0}, {3, 1, 0}}};
  Problem problem{.fractures = {{"roof", {0, 1, 1, 2}}, {"post", {3, 1}}}};
  problem.boundaries = {{.on = On::all, .value = [](const Point& x) { return x[1]; }}};
  CHECK(solve(mesh, problem).solution.fracture_pressure()[2] == near(4, 1e-12));
  problem.boundaries = {{.on = On::xmax, .value = 0}, {.on = On::listed, .value = 16, .ends = {3}}};
  CHECK(solve(mesh, problem).steps[0].boundary_outflow[0] == near(16.0 / (3 + 5), 1e-12));

  const auto solving = [&] { static_cast<void>(solve(mesh, problem)); };
  problem.wells = {{.name = "w", .at = {3, 2, 0}}};
  check_refused(solving, {"well 'w'", "no rock conducts"});
  problem.fractures[1].faces = {1, 0};
  check_refused(solving, {"'post' overlaps fracture 'roof'"});
  problem.fractures[1].faces = {3, 3};
  check_refused(solving, {"'post'", "degenerate"});
}

TEST_CASE("an isolated cluster is left out, unless water is put into it") {
  const Mesh mesh = cube_of_four(Shape::triangle, 2);
  Problem problem = zigzag(mesh);
  std::string notes;
  Simulation simulation(mesh, problem, {}, {.note = [&](std::string_view text) { notes += text; }});
  CHECK(contains(notes, "1 isolated cluster of 1 fracture"));
  CHECK(contains(notes, "'lone'"));
  const Solution start = simulation.solution();
  CHECK(std::ranges::count(start.fracture_mesh().regions, 1) == 0);
  CHECK(start.fracture_mesh().regions.back() == 3);
  CHECK(RobinToNeumann(simulation, steady).apply(std::vector(16, 1.0)) == std::vector(16, 0.0));
  check_refused([&] { simulation.set_fracture("lone", {.source = 1}); }, {"'lone'", "left out"});

  SUBCASE("by a source") { problem.fractures[1].coefficients.source = 3; }
  SUBCASE("by a well") {
    problem.wells = {{"w", {1.2, 2, 0}, Medium::fracture, Well::Kind::rate, 3.0}};
  }
  SUBCASE("by a boundary, if it can store") {
    problem.boundaries.push_back(
        {.on = On::listed, .kind = Boundary::Kind::rate, .value = 3, .ends = {4 * 9 + 1}});
    CHECK(solve(mesh, problem).steps[0].boundary_outflow[2] == 0);
  }
  problem.fractures[1].coefficients.storage = 0.5;
  check_refused([&] { static_cast<void>(solve(mesh, problem)); },
                {"isolated cluster of 'lone'", "storage"});
  const Solution filled = solve(mesh, problem, {2}).solution;
  CHECK((filled.fracture_pressure()[6] + filled.fracture_pressure()[7]) / 2 ==
        near(3 * 2 / 0.5, 1e-12));
}

TEST_CASE("a point on a fracture that is left out does not belong to its neighbour") {
  for (const Shape shape : all_shapes) {
    const Mesh mesh = cube_of_four(shape, 2);
    const double z = mesh.dimension() == 3 ? 1.3 : 0;
    Problem problem = zigzag(mesh);
    problem.fractures[1] = upright(mesh, "lone", {0.5, 1.5, 0}, {1.5, 1.5, 0});
    const std::vector<Point> points{{0.8, 1.5, z}, {0.8, 1.3, z}, {0.8, 1.2, z}, {0.8, 1, z}};
    const std::vector<double> values =
        solve(mesh, problem).solution.sample(points, Medium::fracture);
    CHECK(std::isnan(values[0]));
    CHECK(std::isnan(values[1]));
    CHECK(values[2] == near(7 - 0.8, 1e-10));
    CHECK(values[3] == near(7 - 0.8, 1e-10));

    problem.wells = {{"w", points[0], Medium::fracture, Well::Kind::rate, 1.0}};
    check_refused([&] { static_cast<void>(solve(mesh, problem)); }, {"isolated cluster of 'lone'"});
    problem.wells = {{"w", points[0], Medium::fracture, Well::Kind::pressure, 50.0, 0.01}};
    const Result held = solve(mesh, problem);
    CHECK(held.solution.sample(points, Medium::fracture)[0] == near(50, 1e-10));
    CHECK(held.steps[0].boundary_outflow[1] == near(mesh.dimension() == 3 ? 8 : 2, 1e-10));
  }
}

TEST_CASE("a network of which nothing is left is solved, with a warning") {
  for (const Shape shape : all_shapes) {
    const Mesh mesh = cube_of_four(shape, 2);
    Problem problem = zigzag(mesh);
    problem.fractures = {problem.fractures[1]};
    problem.fractures[0].coefficients.law = Law::forchheimer(1);
    for (const char* reason : {"no fracture reaches", "there is no fracture"}) {
      for (const Options& options : std::vector<Options>{{},
                                                         {.L_u = 1},
                                                         {.scheme = Scheme::itldd},
                                                         {.scheme = Scheme::newton},
                                                         {.rock_operator = Operator::matrix_free},
                                                         {.inner = Inner::minres}}) {
        Simulation simulation(mesh, problem, options);
        simulation.restore(solve(mesh, problem, {1}, options).solution.save());
        const Result result = simulation.run({2, steady});
        REQUIRE(result.converged());
        CHECK(result.steps[1].boundary_outflow == std::vector(2, 0.0));
        CHECK(result.steps[1].mass_imbalance == 0);
        REQUIRE(result.steps[1].warnings.size() == 1);
        CHECK(contains(result.steps[1].warnings[0], reason));
        CHECK(result.solution.fracture_face_flux().empty());
        CHECK(std::isnan(result.solution.sample(std::vector{Point{1, 2, 0}}, Medium::fracture)[0]));
      }
      problem.fractures.clear();
    }
  }
}

TEST_CASE("a network that joins no two boundaries is at rest") {
  for (const Shape shape : all_shapes) {
    const Mesh mesh = cube_of_four(shape, 2);
    Problem problem = zigzag(mesh);
    problem.fractures.erase(problem.fractures.begin() + 2);
    problem.boundaries[1].value = 0.1;
    for (Fracture& fracture : problem.fractures) fracture.coefficients.law = Law::forchheimer(3);
    for (const Scheme scheme : {Scheme::moldd, Scheme::itldd, Scheme::newton}) {
      const Result result = solve(mesh, problem, {steady}, {.scheme = scheme});
      REQUIRE(result.converged());
      CHECK(contains(result.steps[0].warnings.at(0), "no cluster of fractures joins two"));
      CHECK(result.steps[0].mass_imbalance == 0);
      CHECK(result.solution.fracture_pressure().back() == near(0.1, 1e-10));
    }
  }
}

TEST_CASE("threads, the cache and a saved state change no bit beside impermeable rock") {
  const Mesh mesh = cube_of_four(Shape::tetrahedron, 4);
  const Scratch cache;
  Problem problem = zigzag(mesh);
  for (Fracture& fracture : problem.fractures) {
    fracture.coefficients.storage = 1;
    fracture.coefficients.law = Law::forchheimer(2);
  }
  std::vector<std::byte> other;
  for (const double reach : {0.0, 0.25}) {
    problem.rock.conductivity = [=](const Point& x) { return x[0] < reach ? 1.0 : 0.0; };
    const Solution whole =
        solve(mesh, problem, {1, 2}, {}, {.threads = 1, .cache = cache.path()}).solution;
    Simulation resumed(mesh, problem, {}, {.threads = 4, .cache = cache.path()});
    if (!other.empty()) check_refused([&] { resumed.restore(other); }, {"another mesh"});
    resumed.restore(solve(mesh, problem, {1}).solution.save());
    CHECK((resumed.step_to(2).solution.save() == whole.save()));
    CHECK(resumed.work().subdomain_factorizations == 0);
    other = whole.save();
  }
}

TEST_CASE("elements beside no rock are ordered by nested dissection, however they are numbered") {
  const Mesh mesh = cube_of_four(Shape::brick, 8);
  Problem problem{.boundaries = {{.on = On::xmin}}};
  problem.fractures = {{.faces = faces_on(mesh, {{0, 0, 2}, {4, 0, 2}, {4, 4, 2}, {0, 4, 2}})},
                       upright(mesh, "x", {2, 0, 0}, {2, 4, 0}),
                       upright(mesh, "y", {0, 2, 0}, {4, 2, 0})};
  std::mt19937 random(1);
  for (Fracture& fracture : problem.fractures) {
    for (std::size_t k = 4; k < fracture.faces.size(); k += 4)
      std::swap_ranges(&fracture.faces[k], &fracture.faces[k] + 4,
                       &fracture.faces[4 * (random() % (k / 4))]);
  }
  for (const double reach : {0.0, 0.125}) {
    problem.rock.conductivity = [=](const Point& x) { return x[0] < reach ? 1.0 : 0.0; };
    Simulation simulation(mesh, problem);
    const double unknowns = simulation.sizes().interface_unknowns;
    // George's bound for a square grid.
    CHECK(fill_of(simulation) < 31.0 / 8 * unknowns * std::log2(unknowns));
  }
}

}  // namespace test
