/// A bore as a part of the domain: its paths, controls and flow log.

#include <fracflow/robin_to_neumann.hpp>
#include <numeric>

#include "support/radial_flow.hpp"

namespace test {
namespace {

/// A block of 40 × 40 × 30 with level fractures at z = 10 and 20, and a well down through both.
struct TwoLevels {
  explicit TwoLevels(Shape shape = Shape::tetrahedron)
      : mesh(box_mesh(shape, {0, 0, 0}, {40, 40, 30}, {8, 8, 3})) {
    problem.rock = {.conductivity = 1e-3, .storage = 1e-4};
    for (const double z : {20.0, 10.0}) {
      problem.fractures.push_back(
          {.name = z == 20 ? "upper" : "lower",
           .faces =
               faces_on(mesh, std::vector<Point>{{0, 0, z}, {40, 0, z}, {40, 40, z}, {0, 40, z}}),
           .coefficients = {.transmissivity = z == 20 ? 1 : 3, .storage = 1e-3}});
    }
    problem.boundaries = sides_at(0.0);
    problem.wells = {
        {.name = "w", .value = -1.0, .radius = 0.1, .path = {{21, 18.5, 30}, {21, 18.5, 0}}}};
  }

  Well& well() { return problem.wells[0]; }
  void set_law(const Law& law) {
    for (Fracture& fracture : problem.fractures) fracture.coefficients.law = law;
  }
  [[nodiscard]] Result solved(const std::vector<double>& times = {steady},
                              const Options& options = {}) const {
    Result result = solve(mesh, problem, times, options);
    REQUIRE(result.converged());
    CHECK(worst_imbalance(result) < 1e-6);
    return result;
  }
  [[nodiscard]] double pressure() const { return solved().steps[0].well_pressure[0]; }

  Mesh mesh;
  Problem problem;
};

double inflow_from(const Solution& solution, int fracture) {
  double sum = 0;
  for (const WellInflow& entry : solution.well_inflows())
    sum += entry.fracture == fracture ? entry.inflow : 0;
  return sum;
}

}  // namespace

TEST_CASE("each layer yields by its transmissivity, and the flow log says so") {
  for (const Shape shape : {Shape::tetrahedron, Shape::brick}) {
    const Result result = TwoLevels(shape).solved();
    CHECK(inflow_from(result.solution, 0) == near(1 / 4.03, 0.005));
    CHECK(inflow_from(result.solution, 1) == near(3 / 4.03, 0.005));
    // The rock's few cells take on the pressures of the fractures' cells, not those at the bore.
    CHECK(inflow_from(result.solution, -1) == near(0.03 / 4.03, 0.1));
    for (const WellInflow& entry : result.solution.well_inflows()) {
      if (entry.fracture >= 0) CHECK(entry.depth == near(10 * (entry.fracture + 1), 1e-9));
    }
  }
}

TEST_CASE("only the open intervals take water, whichever way the path is given") {
  TwoLevels site;
  site.well().open = {{15, 25}};
  const Result result = site.solved();
  CHECK(inflow_from(result.solution, 0) == 0);
  CHECK(inflow_from(result.solution, 1) > 0.99);
  site.well().path = {{21, 18.5, -7}, {21, 18.5, 9}, {21, 18.5, 10}, {21, 18.5, 40}};
  site.well().open = {{12, 22}};
  CHECK(site.pressure() == near(result.steps[0].well_pressure[0], 1e-4));
}

TEST_CASE("shut in, a bore lets water pass from one fracture to another") {
  TwoLevels site;
  site.problem.rock.conductivity = 0.0;
  const double resistance_of_both = -site.pressure();
  site.problem.boundaries = sides_at([](const Point& x) { return x[2] > 15 ? 1.0 : 0.0; });
  site.well().value = 0.0;
  const Result result = site.solved();
  // The two resist as 4 and 4/3 times both together.
  CHECK(inflow_from(result.solution, 0) == near(1 / (16.0 / 3 * resistance_of_both), 1e-3));
  CHECK(inflow_from(result.solution, 1) == near(-inflow_from(result.solution, 0), 1e-9));
  CHECK(result.steps[0].well_pressure[0] == near(0.25, 1e-3));
  CHECK(result.steps[0].well_outflow[0] == 0);
}

TEST_CASE("skin and a quadratic loss add their drawdowns") {
  TwoLevels site;
  const double plain = site.pressure();
  for (const double skin : {5.0, -1.0, -3.0}) {
    site.well().skin = skin;
    CHECK(plain - site.pressure() == near(skin / (two_pi * 4.03), 0.02));
  }
  site.well().skin = 0;
  site.well().loss = 0.7;
  for (const double rate : {-1.0, 3.0}) {
    site.well().value = rate;
    CHECK(site.pressure() == near(-plain * rate + 0.7 * rate * std::abs(rate), 1e-5));
  }
}

TEST_CASE("with gravity, a bore's pressure is that at its first open point") {
  TwoLevels site;
  site.well().open = {{4, 26}};
  const double drawdown = site.pressure();
  site.problem.weight = {0, 0, -10};
  site.problem.boundaries = sides_at([](const Point& x) { return 10 * (30 - x[2]); });
  CHECK(site.pressure() - 40 == near(drawdown, 1e-8));

  // What lies above the domain is not open.
  site.well().value = 0.0;
  site.well().path = {{0, 0, 500}, {9, 11, 100}, {21, 18.5, -5}};
  site.problem.boundaries = sides_at([](const Point& x) { return 10 * (500 - x[2]); });
  site.well().open = {};
  CHECK(site.pressure() == near(4700, 1e-9));
  site.well().open = {{450, 495}};
  CHECK(site.pressure() == near(4700, 1e-9));
}

TEST_CASE("limits switch a well between its rate and its pressure, and refactor no subdomain") {
  TwoLevels site;
  site.set_law(Law::forchheimer(0.5));
  const double free = site.pressure();
  site.well().min_pressure = free / 2;
  Simulation simulation(site.mesh, site.problem);
  const StepReport held = simulation.step_to(steady).steps.at(0);
  const auto factored = simulation.work().subdomain_factorizations;
  CHECK(held.well_pressure[0] == near(free / 2, 1e-12));
  CHECK(contains(held.warnings.at(0), "is held at its lowest pressure"));
  CHECK(held.iterations <= 20);

  simulation.set_well("w", -0.1);
  const StepReport released = simulation.step_to(steady).steps.at(0);
  CHECK(released.well_outflow[0] == near(0.1, 1e-12));
  CHECK(released.warnings.empty());
  CHECK(simulation.work().subdomain_factorizations == factored);

  site.well().min_pressure.reset();
  site.well().value = -held.well_outflow[0];
  CHECK(site.pressure() == near(free / 2, 1e-6));

  site.well().kind = Well::Kind::pressure;
  site.well().value = free;
  CHECK(site.solved().steps[0].well_outflow[0] == near(1, 1e-6));
  site.well().max_rate = held.well_outflow[0];
  CHECK(site.pressure() == near(free / 2, 1e-6));
}

TEST_CASE("a bore with storage stops at its limit at order 2, and its volumes add up") {
  constexpr double storage = 20;
  TwoLevels site(Shape::brick);
  site.problem.boundaries.clear();
  site.well().storage = storage;
  // The ground stores 4.8 in the rock and 3.2 in the fractures, and soon follows the bore.
  constexpr double capacity = storage + 4.8 + 3.2;
  for (const bool automatic : {false, true}) {
    for (const double limit : {-0.103, -0.117, -0.131, 0.109, 0.123}) {
      CAPTURE(automatic);
      CAPTURE(limit);
      site.well().value = std::copysign(1.0, limit);
      site.well().min_pressure = -std::abs(limit);
      site.well().max_pressure = std::abs(limit);
      Options options{.time = {.automatic = automatic, .order = 2, .first_time = 1}};
      options.time.output_times = uniform_times(4, 200);
      const Result result =
          solve(site.mesh, site.problem, automatic ? std::vector{200.0} : uniform_times(200, 250),
                options);
      REQUIRE(result.converged());
      double volume = 0;
      for (const StepReport& step : result.steps) {
        volume += step.well_volume[0];
        // Later the flow fades into round-off.
        if (step.time > 5) continue;
        CHECK(step.mass_imbalance < 1e-9);
        CHECK(step.well_pressure[0] / limit < 1 + 1e-6);
        CHECK(step.well_outflow[0] * limit < 0);
      }
      for (const StepReport& output : result.outputs)
        CHECK(output.well_pressure[0] / limit < 1 + 1e-6);
      CHECK(volume == near(-capacity * limit, 1e-3));
    }
  }
}

TEST_CASE("at order 2, a well at a pressure has the ground's rate, and its bore's as that moves") {
  TwoLevels site(Shape::brick);
  site.well().kind = Well::Kind::pressure;
  const auto first_step = [&](double storage) {
    site.well().storage = storage;
    return site.solved({0.5}, {.time = {.order = 2}}).steps.at(0);
  };
  const StepReport bare = first_step(0);
  CHECK(first_step(20).well_outflow[0] == near(bare.well_outflow[0], 1e-8));
  CHECK(first_step(20).well_volume[0] == near(bare.well_volume[0] + 20, 1e-8));
  site.well().value = [](const Point&, double t) { return -t; };
  CHECK(first_step(20).well_outflow[0] == near(first_step(0).well_outflow[0] + 20, 1e-8));
}

TEST_CASE("a slug is added to a steady start") {
  TwoLevels site(Shape::brick);
  site.problem.boundaries = sides_at(5.0);
  site.well().value = 0.0;
  site.well().storage = 20;
  site.well().initial = 7;
  for (const bool automatic : {false, true}) {
    const std::vector<double> times = automatic ? std::vector{2.0} : uniform_times(2, 8);
    Options options{.time = {.automatic = automatic, .first_time = 0.5}};
    site.problem.rock.initial = 5.0;
    const double expected = site.solved(times, options).steps.back().well_pressure[0];
    CHECK((expected > 5.5 && expected < 6.9));
    site.problem.rock.initial = 0.0;
    options.time.steady_start = true;
    CHECK(site.solved(times, options).steps.back().well_pressure[0] == near(expected, 1e-6));
  }
}

TEST_CASE("every scheme solves a bore with all its parts, and any threads give the same bits") {
  TwoLevels site;
  site.set_law(Law::forchheimer(2.0));
  site.well().path = {{9, 11, 30}, {17, 16, 14}, {30, 31, 2}};
  site.well().skin = 2;
  site.well().loss = 0.3;
  site.well().storage = 0.05;
  site.well().min_pressure = -0.6;
  site.well().value = scheduled({0, 0.3}, {-1, 0});
  const std::vector<double> times = uniform_times(0.4, 8);
  const Result expected = site.solved(times, {.subdomains = 5});
  CHECK(most_iterations(expected) <= 20);
  CHECK(expected.steps[0].well_outflow[0] == near(1, 1e-12));
  CHECK(expected.steps[5].well_pressure[0] == near(-0.6, 1e-12));

  for (const Options& options :
       std::initializer_list<Options>{{.scheme = Scheme::itldd, .subdomains = 3},
                                      {.scheme = Scheme::newton, .subdomains = 1},
                                      {.L_u = 1.0, .subdomains = 2},
                                      {.rock_operator = Operator::matrix_free, .subdomains = 4},
                                      {.inner = Inner::minres, .subdomains = 7}}) {
    CAPTURE(options.subdomains);
    const Result other = site.solved(times, options);
    CHECK(relative_difference(other.solution, expected.solution) < 1e-5);
    CHECK(other.steps[5].well_outflow[0] == near(expected.steps[5].well_outflow[0], 1e-6));
  }
  for (const int threads : {1, 3}) {
    Simulation simulation(site.mesh, site.problem, {.subdomains = 5}, {.threads = threads});
    const std::vector<std::byte> saved =
        simulation.run({times.begin(), times.begin() + 5}).solution.save();
    simulation.restart();
    simulation.restore(saved);
    CHECK(simulation.run({times.begin() + 5, times.end()}).solution.save() ==
          expected.solution.save());
  }
}

TEST_CASE("a bore that runs in a fracture drains it along its length") {
  TwoLevels site;
  site.problem.rock.conductivity = 0.0;
  site.problem.fractures.pop_back();
  site.problem.boundaries.resize(2);
  for (const double x : {20.0, 21.3}) {
    site.well().path = {{x, 0, 20}, {x, 40, 20}};
    CAPTURE(x);
    CHECK(site.pressure() == near(-1 / (40 / (x - 0.1) + 40 / (39.9 - x)), 0.01));
  }
}

TEST_CASE("a well on a plane of symmetry has its share of the wall") {
  for (const Shape shape : all_shapes) {
    CAPTURE(shape);
    const bool is_flat = dimension_of(shape) == 2;
    const Mesh quarter = box_mesh(shape, {0, 0, 0}, {100, 100, is_flat ? 0.0 : 10}, {10, 10, 1});
    const Field thiem = [](const Point& x) {
      return std::log(100 / std::hypot(x[0], x[1])) / two_pi;
    };
    Problem problem{.boundaries = {{.on = Boundary::On::xmax, .value = thiem},
                                   {.on = Boundary::On::ymax, .value = thiem}},
                    .wells = {{.value = is_flat ? 0.25 : 2.5, .radius = 0.1}}};
    if (!is_flat) problem.wells[0].path = {{0, 0, 10}, {0, 0, 0}};
    CHECK(bore_pressure(quarter, problem) == near(std::log(1000) / two_pi, 0.01));
  }
}

TEST_CASE("the Robin-to-Neumann operator lets a rate well float") {
  TwoLevels site;
  site.problem.boundaries.clear();
  site.problem.rock.storage = 0.0;
  site.well().in_both = false;
  site.problem.fractures[0].coefficients.exchange = 1.0;
  Simulation simulation(site.mesh, site.problem);
  const RobinToNeumann s(simulation, 1.0);
  std::vector<double> lambda(s.size(), 1.0);
  lambda[0] = 2;
  const std::vector<double> flux = s.apply(lambda);
  CHECK(std::abs(std::accumulate(flux.begin(), flux.end(), 0.0)) < 1e-6 * flux[0]);
}

TEST_CASE("cells too wide for the first step are warned of") {
  TwoLevels site;
  CHECK(contains(site.solved({1e-4}).steps[0].warnings.at(0), "size_at_wells"));
  CHECK(site.solved({10.0}).steps[0].warnings.empty());
}

TEST_CASE("a well that cannot be is refused by its name") {
  const auto refused = [](const std::function<void(TwoLevels&, Well&)>& spoil,
                          std::string_view part) {
    TwoLevels site;
    spoil(site, site.well());
    check_refused([&] { static_cast<void>(solve(site.mesh, site.problem)); }, {"well 'w'", part});
  };
  refused([](TwoLevels&, Well& w) { w.path = {{50, 5, 30}, {50, 5, 0}}; }, "outside the domain");
  refused([](TwoLevels&, Well& w) { w.path = {{5, 5, 5}, {5, 5, 5}}; }, "without a length");
  refused([](TwoLevels&, Well& w) { w.open = {{5, 31}}; }, "from 0 to 30");
  refused([](TwoLevels&, Well& w) { w.open = {{5, 12}, {11, 20}}; }, "overlap");
  refused([](TwoLevels&, Well& w) { w.radius = 0; }, "radius");
  refused([](TwoLevels&, Well& w) { w.initial = 1; }, "no storage");
  refused([](TwoLevels&, Well& w) { w.max_rate = 1; }, "a rate and a limit");
  refused([](TwoLevels&, Well& w) { w.min_pressure = w.max_pressure = 1; }, "not below");
  refused(
      [](TwoLevels& site, Well& w) {
        site.problem.rock.conductivity = 0.0;
        w.open = {{5, 12}, {14, 16}};
      },
      "from 14 to 16, that meets neither conducting rock nor a fracture");
}

}  // namespace test
