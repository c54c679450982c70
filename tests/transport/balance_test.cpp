/// Conservation and bounds, wherever the water goes.

#include "set_ups.hpp"

namespace test {

TEST_CASE("all balances and stays in range, on every shape and at any step size") {
  for (const Shape shape : all_shapes) {
    const Mesh mesh = crossing_mesh(shape);
    for (const TransportScheme scheme : {TransportScheme::sharp, TransportScheme::upwind}) {
      for (const bool spreads : {false, true}) {
        CAPTURE(shape);
        CAPTURE(scheme);
        CAPTURE(spreads);
        const Problem problem = busy_problem(mesh, scheme, spreads);
        check_sound(solve(mesh, problem, {1e-9, 1e-4, 0.1, 0.2, 0.7, 5}));
        check_sound(solve(mesh, problem, {0.4, 0.8}, {.time = {.order = 2}}));
        check_sound(solve(mesh, problem, {0.01, 0.4, 1, 300}, given_in_steady_flow));
      }
    }
  }
}

TEST_CASE("what the fields hold is what came in less what left") {
  for (const Shape shape : all_shapes) {
    const Mesh mesh = crossing_mesh(shape);
    Problem problem = busy_problem(mesh, TransportScheme::sharp, true);
    problem.wells.pop_back();
    problem.tracer->half_life = steady;
    problem.thickness = mesh.dimension() == 2 ? 3 : 1;
    const Result result = solve(mesh, problem, {0.1, 0.2}, given_in_steady_flow);
    const Solution& end = result.solution;
    const TransportReport& tracer = *end.report().tracer;
    const double held = problem.thickness *
                        (0.2 * integral(mesh, end.concentration()) +
                         0.01 * integral(end.fracture_mesh(), end.concentration(Medium::fracture)));
    // In 3D the line of intersection holds the rest, which is at most 1e-4.
    CHECK(held ==
          near(tracer.initial + tracer.entered - tracer.left, mesh.dimension() == 2 ? 1e-9 : 5e-4));
    CHECK(tracer.wells[0].inflow == near(2, 1e-12));
    CHECK(tracer.wells[0].entered == near(2 * (1 - std::exp(-0.2)), 2e-3));
    const TransportReport& heat = *end.report().heat;
    CHECK(problem.thickness *
              (2 * integral(mesh, end.temperature()) +
               0.04 * integral(end.fracture_mesh(), end.temperature(Medium::fracture))) ==
          near(heat.initial + heat.entered - heat.left, mesh.dimension() == 2 ? 1e-9 : 2e-4));
  }
}

TEST_CASE("the currents are the flow's own, so a uniform value stays and leaves with its water") {
  for (const Shape shape : all_shapes) {
    const Mesh mesh = crossing_mesh(shape);
    Problem problem = busy_problem(mesh, TransportScheme::sharp, true);
    for (Boundary& boundary : problem.boundaries) boundary.temperature.reset();
    problem.wells[0].temperature.reset();
    problem.heat->initial = 80.0;
    const Result result = solve(mesh, problem, {0.3, 0.6}, {.time = {.order = 2}});
    check_sound(result, 0, 80);
    const TransportReport& heat = *result.steps[0].heat;
    CHECK(result.steps[1].heat->least == 80);
    for (std::size_t b = 0; b < problem.boundaries.size(); ++b) {
      CHECK(heat.boundaries[b].left - heat.boundaries[b].entered ==
            near(4 * 80 * result.steps[0].boundary_volume[b], 1e-8));
    }
    CHECK(heat.wells[1].left == near(4 * 80 * 0.3, 1e-10));
  }
}

TEST_CASE("on iterated cuts all balances and stays in range, however loosely the flow is solved") {
  const Mesh mesh = box_mesh(Shape::tetrahedron, {0, 0, 0}, {2, 1, 1}, {8, 4, 4});
  Problem problem = busy_problem(mesh, TransportScheme::sharp, false);
  // Without a line of intersection or a long bore, the fields show all that is stored.
  problem.fractures.pop_back();
  problem.wells.pop_back();
  problem.tracer->half_life = steady;
  for (const double tolerance : {1e-8, 1e-3}) {
    CAPTURE(tolerance);
    Options options{.tolerance = tolerance, .subdomains = 8, .cuts = Cuts::iterated};
    check_sound(solve(mesh, problem, {0.1, 0.7, 50}, options));
    options.time.steady_flow = true;
    const Result result = solve(mesh, problem, {0.1, 0.7, 50}, options);
    check_sound(result);
    CHECK(result.work.cut_iterations > 0);
    const Solution& end = result.solution;
    const TransportReport& tracer = *end.report().tracer;
    CHECK(0.2 * integral(mesh, end.concentration()) +
              0.01 * integral(end.fracture_mesh(), end.concentration(Medium::fracture)) ==
          near(tracer.initial + tracer.entered - tracer.left, 1e-9));
    CHECK(tracer.wells[0].outflow == near(1, tolerance));
  }
}

TEST_CASE("what storage has taken in comes back") {
  const Mesh mesh = box_mesh(Shape::triangle, {0, 0, 0}, {1, 1, 0}, {10, 10, 1});
  const Problem problem{.rock = {.storage = 1.0, .porosity = 0.01},
                        .wells = {{.at = {0.52, 0.56, 0},
                                   .value = scheduled({0, 1}, {1, -1}),
                                   .radius = 0.001,
                                   .concentration = 1.0}},
                        .tracer = TracerTransport{}};
  const Result result = solve(mesh, problem, uniform_times(1.9, 38));
  check_sound(result);
  const TransportReport& tracer = *result.steps.back().tracer;
  CHECK(tracer.entered == near(1, 1e-10));
  CHECK(tracer.left < 0.9);
  CHECK(tracer.left > 0.89);
}

TEST_CASE("storage that gives more water than the pores hold is warned of, and still balances") {
  const Mesh mesh = box_mesh(Shape::triangle, {0, 0, 0}, {1, 1, 0}, {8, 8, 1});
  const auto corner = [](const Point& x) { return x[0] + x[1] > 1 ? 1 : 0; };
  for (const double storage : {0.2, 1.0, 5.0}) {
    const Result result =
        solve(mesh,
              {.rock = {.storage = storage, .initial = 1.0, .porosity = 0.1},
               .boundaries = {{.on = Boundary::On::xmin}},
               .tracer = TracerTransport{.initial = corner, .dispersivity = {0.1, 0.01}}},
              {1, 2});
    check_sound(result);
    CHECK(contains(result.steps.back().warnings.at(0), "more water than the pores hold"));
    // All the water has the value of its cell, and nearly half of the cells have a tracer.
    const double left = result.steps.back().tracer->left / storage;
    CHECK(left > 0.2);
    CHECK(left < 1);
  }
}

TEST_CASE("a balance that round-off spoils is warned of") {
  Slot slot(Shape::triangle, {1, 1, 1}, {20, 2}, 1, 1);
  slot.problem.tracer = TracerTransport{};
  slot.problem.boundaries[0].concentration = 1e-200;
  const Result result = solve(slot.mesh, slot.problem, {1}, given_in_steady_flow);
  CHECK(contains(result.steps.back().warnings.at(0), "from balancing"));
}

TEST_CASE("a shut bore carries the tracer from one fracture to another, in its own time") {
  const Mesh mesh = box_mesh(Shape::brick, {0, 0, 0}, {4, 4, 12}, {8, 8, 3});
  const auto level = [&](double z) {
    return Fracture{.faces = faces_on(mesh, {{0, 0, z}, {4, 0, z}, {4, 4, z}, {0, 4, z}}),
                    .coefficients = {.aperture = 1e-9}};
  };
  const auto below = [](const Point& x) { return x[2] < 6; };
  const Problem problem{
      .rock = {.conductivity = 0.0},
      .fractures = {level(4), level(8)},
      .boundaries =
          {{}, {.kind = Boundary::Kind::rate, .value = 1.0, .where = below, .concentration = 1.0}},
      .wells = {{.radius = 0.05, .path = {{2.1, 2.2, 12}, {2.1, 2.2, 0}}}},
      .tracer = TracerTransport{}};
  const Result result = solve(mesh, problem, {1}, automatic_in_steady_flow());
  check_sound(result);
  const TransportReport& tracer = *result.steps.back().tracer;
  CHECK(tracer.boundaries[0].value == near(1, 1e-4));
  CHECK(tracer.stored == near(3.14159265 * 0.05 * 0.05 * 4, 1e-3));
  CHECK(tracer.wells[0].left == 0);
}

TEST_CASE("heat crosses a fracture that is left out, and the edge of impermeable rock") {
  const Mesh mesh = box_mesh(Shape::rectangle, {0, 0, 0}, {1, 1, 0}, {20, 2, 1});
  Problem problem{.rock = {.thermal_conductivity = 1.0, .heat_capacity = 1.0},
                  .boundaries = {{.on = Boundary::On::xmin}},
                  .heat = HeatTransport{.initial = [](const Point& x) { return x[0]; }}};
  const Result open = solve(mesh, problem, {0.05}, given_in_steady_flow);
  problem.rock.conductivity = [](const Point& x) { return x[0] < 0.3 ? 1.0 : 0.0; };
  problem.fractures = {
      {.faces = faces_on(mesh, {{0.5, 0, 0}, {0.5, 1, 0}}), .coefficients = {.aperture = 1e-3}}};
  const Result tight = solve(mesh, problem, {0.05}, given_in_steady_flow);
  CHECK(tight.solution.fracture_mesh().cell_count() == 0);
  CHECK(relative_difference(tight.solution.temperature(), open.solution.temperature()) < 1e-6);
  CHECK(tight.solution.sample_temperature(std::vector<Point>{{0.5, 0.2, 0}})[0] == near(0.5, 1e-3));
}

TEST_CASE("automatic steps find a pulse that a formula hides") {
  Slot slot(Shape::triangle, {1, 1, 1}, {20, 2}, 1, 1);
  slot.problem.tracer = TracerTransport{};
  for (const auto& [start, length] : {std::pair(0.0, 0.37), std::pair(2.3, 0.05)}) {
    slot.problem.boundaries[0].concentration = [from = start, to = start + length](const Point&,
                                                                                   double t) {
      return t >= from && t < to ? 1 : 0;
    };
    const Result result = solve(slot.mesh, slot.problem, {4}, automatic_in_steady_flow());
    check_sound(result);
    CHECK(result.steps.back().tracer->left == near(length, 1e-4));
  }
}

TEST_CASE("what transport lacks is refused, or takes a stated default") {
  const Mesh mesh = crossing_mesh(Shape::triangle);
  const Problem whole = busy_problem(mesh, TransportScheme::sharp, true);
  const auto check = [&](const std::function<void(Problem&)>& spoil,
                         std::initializer_list<std::string_view> parts) {
    Problem problem = whole;
    spoil(problem);
    check_refused([&] { Simulation(mesh, problem); }, parts);
  };
  check([](Problem& p) { p.rock.porosity.reset(); }, {"tracer", "porosity"});
  check([](Problem& p) { p.rock.porosity = 1.5; }, {"porosity", "1.5"});
  check([](Problem& p) { p.rock.heat_capacity.reset(); }, {"heat_capacity"});
  check([](Problem& p) { p.fractures[1].coefficients.aperture.reset(); }, {"'tips'", "aperture"});
  check([](Problem& p) { p.tracer->half_life = -1; }, {"half life", "-1"});
  check_refused([&] { Simulation(mesh, crossing_fractures(mesh), given_in_steady_flow); },
                {"steady_flow", "tracer"});
  Problem problem = whole;
  problem.wells[0].temperature.reset();
  problem.heat->fluid_heat_capacity = 4e3;
  std::string notes;
  const Simulation simulation(mesh, problem, {},
                              {.note = [&](std::string_view text) { notes += text; }});
  CHECK(contains(notes, "well 'in' has no temperature"));
  CHECK(!contains(notes, "well 'out'"));
  CHECK(contains(notes, "both are for each volume"));
}

}  // namespace test
