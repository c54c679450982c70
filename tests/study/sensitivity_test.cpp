#include <algorithm>
#include <fracflow/cases.hpp>

#include "linalg/vector.hpp"
#include "study/trials.hpp"
#include "support/program.hpp"

namespace test {
namespace {

/// Fractures a, b and c, with all that their transmissivity enters: intersections, a leaky end, a
/// bore with skin, loss and storage, one at its limit, and a fracture that lies in the boundary.
constexpr const char* adjoint_map = R"(
mesh = { box = [[0, 0], [8, 4]], cells = [16, 8], thickness = 3 }
rock = [{ conductivity = 0.05, storage = 0.3, initial = 1 }]
solver = { tolerance = 1e-11, subdomains = 3 }
boundary = [{ on = "xmin", pressure = 6 }, { on = "xmax", pressure = 0, conductance = 4 },
            { on = "ymin", pressure = 2, within = [[2, 0], [6, 0]] }]
probe = [{ name = "rock", points = [[4.3, 2.1]] }, { name = "crack", in = "fracture", points = [[2.6, 2]] }]
[[well]]
name = "pump"
at = [6.25, 2]
radius = 0.01
skin = 2
loss = 0.5
storage = 0.2
rate = [[0, -0.4], [0.6, -0.8]]
[[well]]
name = "held"
at = [1.2, 3.1]
radius = 0.02
rate = 5
max_pressure = 8
storage = 0.1
[[fracture]]
name = "a"
points = [[0, 2], [8, 2]]
transmissivity = 0.5
aperture = 0.1
exchange = 3
storage = 2
law = { type = "forchheimer", beta = 4 }
[[fracture]]
name = "b"
points = [[4, 0], [4, 3.5]]
transmissivity = 0.2
aperture = 0.2
exchange = 1
storage = 0.5
law = { type = "cross", omega = 3, c = 2, r = 1.5 }
[[fracture]]
name = "c"
points = [[3, 0], [5, 0]]
transmissivity = 0.3
aperture = 0.1
exchange = 2
)";

/// Three planes that meet in lines and a point.
constexpr const char* adjoint_block = R"(
mesh = { box = [[0, 0, 0], [2, 2, 2]], cells = [4, 4, 4] }
rock = [{ conductivity = 0.02, storage = 0.1 }]
solver = { tolerance = 1e-11, subdomains = 4 }
boundary = [{ on = "xmin", pressure = 5 }, { on = "ymax", rate = -0.3, shared_pressure = true }]
well = [{ name = "pump", path = [[1.6, 0.4, 2], [1.6, 0.4, 0.2]], radius = 0.01, pressure = -1 }]
probe = [{ name = "rock", points = [[1.2, 0.7, 0.8]] }, { name = "crack", in = "fracture", points = [[0.7, 0.6, 1]] }]
[[fracture]]
name = "a"
points = [[0, 0, 1], [2, 0, 1], [2, 2, 1], [0, 2, 1]]
transmissivity = 0.5
aperture = 0.1
exchange = 3
storage = 1
law = { type = "forchheimer", beta = 4 }
[[fracture]]
name = "b"
points = [[0, 1, 0], [2, 1, 0], [2, 1, 2], [0, 1, 2]]
transmissivity = 0.2
aperture = 0.2
exchange = inf
law = { type = "power", beta = 2, r = 2.5 }
[[fracture]]
name = "c"
points = [[1, 0, 0], [1, 2, 0], [1, 2, 2], [1, 0, 2]]
transmissivity = 0.3
aperture = 0.05
exchange = 2
)";

/// Central differences in the logarithm of each K_γ, on the same steps.
void check_against_differences(const Case& input, const Words& quantities) {
  // A well's loss leaves round-off of 1e-9 in a run, which a shorter step would magnify.
  constexpr double step = 1e-3;
  detail::Journal journal({});
  detail::Trials trials(journal);
  const detail::TrialRun middle = trials.run_freely(input, false);
  INFO(middle.reason);
  REQUIRE(middle.converged());
  std::vector<Case> varied;
  for (const Fracture& fracture : middle.input.problem.fractures) {
    for (const double sign : {1, -1}) {
      varied.emplace_back(input).set(
          "fracture." + fracture.name + ".transmissivity",
          fracture.coefficients.transmissivity({}) * std::exp(sign * step));
    }
  }
  const std::vector<detail::TrialRun> runs = trials.run_held(varied, {});
  for (const detail::Quantity& quantity : quantities_of(middle.input)) {
    if (std::ranges::count(quantities, quantity.label()) == 0) continue;
    const auto last_of = [&](const detail::TrialRun& run) {
      return run.series.curve(run.input, quantity).values.back();
    };
    const SensitivityResult found = sensitivity(input, {quantity.label()});
    INFO(found.of);
    REQUIRE(found.converged());
    CHECK(found.value == near(last_of(middle), 1e-9));
    std::vector<double> slopes;
    std::vector<double> differences;
    for (std::size_t f = 0; f < found.fractures.size(); ++f) {
      slopes.push_back(found.fractures[f].transmissivity);
      differences.push_back((last_of(runs[2 * f]) - last_of(runs[2 * f + 1])) / (2 * step));
    }
    CHECK(relative_difference(slopes, differences) < 1e-5);
  }
}

const Words adjoint_courses{"{ end = 1, steps = 3 }", "{ end = 0.003, steps = 3, order = 2 }",
                            "{ end = 1, tolerance = 0.03, start = 'steady' }"};

}  // namespace

TEST_CASE("the adjoint agrees with differences in 2D") {
  const Words quantities{"outflow.xmin",       "outflow.xmax", "outflow.ymin", "outflow.held",
                         "well_pressure.pump", "probe.rock",   "probe.crack"};
  const Case input = Case::from_text(adjoint_map);
  check_against_differences(input, quantities);
  for (const std::string& time : adjoint_courses) {
    INFO(time);
    check_against_differences(Case(input).set("time", time), quantities);
  }
  for (const char* setting : {"solver.scheme=newton", "solver.scheme=itldd",
                              "solver.operator=matrix-free", "rock.conductivity=0"}) {
    const std::string name = setting;
    INFO(name);
    Case other = Case(input).set("time", adjoint_courses[0]).set(setting).set("probe", "[]");
    check_against_differences(other.set("well.held.at", "[4, 3.2]"), {"outflow.xmin"});
  }
}

TEST_CASE("the adjoint follows a bore to its limits, and through a slug") {
  const Words quantities{"outflow.xmin", "outflow.held", "well_pressure.pump"};
  Case input = Case::from_text(adjoint_map);
  input.set("time", "{ end = 1, steps = 2, order = 2 }").set("well.pump.loss", 0);
  // The ground helps to fill this bore, so its pump may have to stop in the second stage.
  Case filling = input;
  filling.set("well.held.at", "[1.25, 2]").set("well.held.rate", 500);
  filling.set("well.held.initial", -3).set("well.held.max_pressure", 0.5);
  for (const double storage : {0.025, 0.05, 0.1, 0.2, 0.4, 0.8}) {
    INFO(storage);
    check_against_differences(Case(input).set("well.held.storage", storage), quantities);
    check_against_differences(filling.set("well.held.storage", storage), {"outflow.xmin"});
  }
  Case slug = Case(input).set("time.start", "steady").set("well.pump.initial", 9);
  check_against_differences(slug, quantities);
  check_against_differences(slug.set("solver.cuts", "iterated"), quantities);
}

TEST_CASE("the adjoint agrees with differences in 3D") {
  const Words quantities{"outflow.xmin", "outflow.pump", "probe.rock", "probe.crack"};
  const Case input = Case::from_text(adjoint_block);
  check_against_differences(input, quantities);
  check_against_differences(Case(input).set("time", adjoint_courses[0]).set("mesh.shape", "box"),
                            quantities);
  check_against_differences(
      Case(input).set("time", adjoint_courses[1]).set("solver.cuts", "iterated"), {"outflow.pump"});
}

TEST_CASE("fractures in series share the sensitivity by their resistances") {
  const Scratch folder;
  folder.write("series.toml", R"(
mesh = { box = [[0, 0], [4, 2]], cells = [8, 4] }
rock = [{ conductivity = 0 }]
boundary = [{ on = "xmin", pressure = 8 }, { on = "xmax", pressure = 0 }]
fracture = [{ name = "wide", points = [[0, 1], [2, 1]], transmissivity = 2 },
            { name = "tight", points = [[2, 1], [4, 1]], transmissivity = 0.5 },
            { name = "alone", points = [[1, 0.5], [2, 0.5]], transmissivity = 1 }]
)");
  // The resistances are 1 and 4.
  const SensitivityResult found =
      sensitivity(Case::from_file(folder / "series.toml"), {"outflow.xmax"});
  CHECK(found.value == near(1.6, 1e-12));
  CHECK(found.fractures[0].transmissivity == near(1.6 * 0.2, 1e-12));
  CHECK(found.fractures[1].transmissivity == near(1.6 * 0.8, 1e-12));
  CHECK(found.fractures[2].transmissivity == 0);

  check_run(folder, {"sensitivity", "series.toml", "--of", "outflow.xmax"}, 0, {"1.28  tight"});
  const std::filesystem::path out = folder / "results/series-sensitivity";
  CHECK(read_file(out / "sensitivity.csv").starts_with("name,transmissivity\nwide,0.3"));
  CHECK(contains(read_file(out / "report.html"), R"("fractures":[{"name":"tight")"));
  check_run(folder, {"sensitivity", "series.toml", "--of", "outflow.xmaz"}, 2, {"outflow.xmax"});
  check_run(folder, {"sensitivity", "series.toml", "--of", "concentration.xmax"}, 2,
            {"flow alone"});
  check_run(folder,
            {"sensitivity", "series.toml", "--of", "outflow.xmax", "--set",
             "fracture.wide.law={type='forchheimer',beta=9}", "--set", "solver.max_iterations=1"},
            3, {"did not converge"});
  CHECK(contains(read_file(out / "sensitivity.json"), "max_iterations"));
  CHECK_FALSE(exists(out / "report.html"));
}

TEST_CASE("a host gets the gradient of its own objective, on any number of threads") {
  MeshedCase input(Case::from_text(adjoint_map).set("time", "{ end = 1, steps = 4, order = 2 }"));
  // Half the squares of all pressures and of a well's, over all steps.
  double sum = 0;
  const Objective squares = [&](const Solution& step) {
    ObjectiveSlopes slopes{
        .well_pressure = {step.report().well_pressure[0], 0},
        .pressure = {step.pressure().begin(), step.pressure().end()},
        .fracture_pressure = {step.fracture_pressure().begin(), step.fracture_pressure().end()}};
    for (const auto* values : {&slopes.well_pressure, &slopes.pressure, &slopes.fracture_pressure})
      sum += detail::dot(*values, *values) / 2;
    return slopes;
  };
  const auto gradient = [&](const Objective& objective, const Runtime& runtime) {
    return transmissivity_gradient(input.mesh(), input.problem(), input.times(), objective,
                                   input.options(), runtime);
  };
  const GradientResult found = gradient(squares, {.threads = 1});
  REQUIRE(found.converged());
  CHECK(gradient(squares, {.threads = 3}).by_cell == found.by_cell);
  const Result plain = input.simulation().run(input.times());
  CHECK(found.work.subdomain_factorizations == plain.work.subdomain_factorizations);
  CHECK(found.work.subdomain_solves == 2 * plain.work.subdomain_solves);

  check_refused([&] { gradient([](const Solution&) { return ObjectiveSlopes{{1}}; }, {}); },
                {"1 slopes by boundary_outflow", "give 3"});
  std::stop_source stop;
  const GradientResult stopped = gradient(
      [&](const Solution& step) {
        if (step.step() == 4) stop.request_stop();
        return ObjectiveSlopes();
      },
      {.stop = stop.get_token()});
  CHECK(stopped.status == Status::cancelled);
  CHECK(stopped.by_fracture.empty());

  const auto sum_at = [&](double transmissivity) {
    input.problem().fractures[0].coefficients.transmissivity = transmissivity;
    sum = 0;
    input.simulation().run(input.times(), squares);
    return sum;
  };
  CHECK(found.by_fracture[0] ==
        near((sum_at(0.5 * std::exp(1e-4)) - sum_at(0.5 * std::exp(-1e-4))) / 2e-4, 1e-5));
}

}  // namespace test
