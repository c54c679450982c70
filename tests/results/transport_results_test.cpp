/// A tracer and heat, from the case file to the tables.

#include <nlohmann/json.hpp>

#include "support/block.hpp"
#include "support/program.hpp"

namespace test {
namespace {

/// Lauwerier's fracture, with a pulse of a tracer that takes 1e4 to pass.
constexpr const char* hot_text =
    R"toml(mesh = { box = [[0, -100], [100, 100]], cells = [20, 4], thickness = 10 }
fluid = { heat_capacity = "4.2 MJ/m3/K" }
rock = [{ conductivity = 0, thermal_conductivity = "3 W/(m.K)", heat_capacity = 2.65e6 }]
fracture = [{ name = "slot", points = [[0, 0], [100, 0]], transmissivity = 1e-3, aperture = "1 mm" }]
probe = [{ name = "wall", points = [[52, 1]] }, { name = "along", from = [0, 0], to = [100, 0], samples = 5, in = "fracture" }]
heat = { initial = "150 °C" }
tracer = {}
time = { end = 1e8, flow = "steady" }
output = { times = [1.5e4, 5e7, 1e8] }

[[boundary]]
name = "in"
on = "xmin"
pressure = 1
temperature = 50
concentration = [[0, 2], [5e3, 0]]

[[boundary]]
name = "out"
on = "xmax"
pressure = 0
)toml";

Case hot_case() { return Case::from_text(hot_text, "hot.toml"); }

std::string first_line_of(const std::filesystem::path& file) {
  const std::string text = read_file(file);
  return text.substr(0, text.find('\n'));
}

}  // namespace

TEST_CASE("a run tells the breakthrough, the balance and the yield of its tracer and heat") {
  const Scratch folder;
  const RunResult result = run(hot_case(), {.out = folder / "out"});
  REQUIRE(result.converged());
  const nlohmann::json summary = nlohmann::json::parse(read_file(folder / "out/summary.json"));
  const nlohmann::json& last = summary["steps"].back();
  const double produced = last["temperature"]["out"];
  CHECK(std::abs(produced - (150 - 100 * 0.342393)) < 3);
  CHECK(result.quantities.at("temperature.out").back() == produced);
  CHECK(last["temperature"]["in"] == 50);
  CHECK(last["thermal_power"]["out"].get<double>() == near(4.2e6 * 1e-4 * (produced - 50), 1e-9));
  CHECK(summary["heat"]["imbalance"] < 1e-9);
  CHECK(summary["heat"]["entered"].get<double>() == near(4.2e6 * 1e-4 * 50 * 1e8, 1e-9));
  // Where Lauwerier's solution is 0.1.
  CHECK(summary["heat"]["breakthrough"]["out"]["arrival_10"].get<double>() == near(3.33e7, 0.1));
  const nlohmann::json& tracer = summary["tracer"];
  CHECK(tracer["imbalance"] < 1e-9);
  CHECK(tracer["entered"].get<double>() == near(2 * 1e-4 * 5e3, 1e-9));
  CHECK(tracer["breakthrough"]["out"]["recovered"].get<double>() == near(1, 1e-6));
  CHECK(tracer["breakthrough"]["out"]["arrival_50"].get<double>() == near(1e4, 0.05));
  CHECK(tracer["greatest"] <= 2);
  CHECK(!tracer["breakthrough"].contains("in"));

  CHECK(first_line_of(folder / "out/history.csv") ==
        "time,outflow.in,outflow.out,probe.wall,concentration.in,concentration.out,"
        "concentration.wall,temperature.in,temperature.out,temperature.wall");
  CHECK(first_line_of(folder / "out/fractures.csv").ends_with("flow,concentration,temperature"));
  CHECK(first_line_of(folder / "out/probes/along.csv")
            .ends_with("pressure,concentration,temperature"));
  CHECK(std::abs(result.quantities.at("temperature.wall").back() -
                 (150 - 100 * std::erfc(0.6713 * 0.52 + 1 / std::sqrt(4e8 * 3 / 2.65e6)))) < 3);
  for (const char* file : {"out/rock_at_000001.vtu", "out/fractures_at_000001.vtu"})
    CHECK(contains(read_file(folder / file), "Name=\"temperature\""));
  CHECK(contains(read_file(result.report), "\"breakthroughs\":[{\"name\":\"out\""));
}

TEST_CASE("conduction follows Lauwerier's solution on cut meshes") {
  const Case flat = hot_case().set("mesh", "{ box = [[0, -100], [100, 100]], thickness = 10 }");
  const Case solid =
      Case::from_text(replaced(hot_text, "probe = ", "# "), "hot.toml")
          .set("mesh", "{ box = [[0, -100, 0], [100, 100, 10]] }")
          .set("fracture.points", "[[0, 0, 0], [100, 0, 0], [100, 0, 10], [0, 0, 10]]");
  for (const Case& input : {flat, solid}) {
    const RunResult result = run(Case(input).set("mesh.size", 7).set("mesh.method", "'cut'"));
    double error = 0;
    for (const StepReport& step : result.steps) {
      const double exact = step.time > 1e4 ? std::erfc(6713 / std::sqrt(step.time - 1e4)) : 0;
      error = std::max(error, std::abs((150 - step.heat->boundaries[1].value) / 100 - exact));
    }
    MESSAGE("the error is ", error);
    CHECK(error < 0.03);
  }
}

TEST_CASE("a run with transport that is stopped resumes to the same tables") {
  for (const char* time : {"{ end = 1e8, flow = 'steady', tolerance = 0.01 }",
                           "{ end = 1e8, tolerance = 0.01 }", "{ end = 1e8, steps = 9 }"}) {
    CAPTURE(time);
    const Scratch folder;
    const Case input = hot_case().set("time", time);
    REQUIRE(run(input, {.out = folder / "whole"}).converged());
    std::stop_source stop;
    const auto observer = [&](const Solution& at) {
      if (at.time() > 3e7) stop.request_stop();
    };
    CHECK(run(input, {.out = folder / "parts", .observer = observer},
              {.runtime = {.stop = stop.get_token()}})
              .status == Status::cancelled);
    REQUIRE(run(input, {.out = folder / "parts", .start = Start::resume}).converged());
    for (const char* name : {"history.csv", "fractures.csv", "probes/along.csv", "solution.pvd"})
      CHECK((read_file(folder / "parts" / name) == read_file(folder / "whole" / name)));
    const auto summary = [&](const char* out) {
      return nlohmann::json::parse(read_file(folder / out / "summary.json"));
    };
    for (const char* key : {"steps", "heat", "tracer"})
      CHECK((summary("parts")[key] == summary("whole")[key]));
  }
}

TEST_CASE("a sweep varies transport") {
  const SweepResult table = sweep(hot_case().set("time.steps", 50),
                                  {.vary = {{"rock.thermal_conductivity", {"3", "12"}}}});
  REQUIRE(table.rows.size() == 2);
  CHECK(std::abs(table.rows[0].quantities.at("temperature.out") - (150 - 100 * std::erfc(0.6713))) <
        3);
  CHECK(std::abs(table.rows[1].quantities.at("temperature.out") - (150 - 100 * std::erfc(1.3426))) <
        3);
  CHECK(table.work.subdomain_factorizations == 0);
}

TEST_CASE("a case says what its transport lacks") {
  const auto check = [](const std::string& from, const std::string& to,
                        std::initializer_list<std::string_view> parts) {
    check_refused(
        [&] { static_cast<void>(run(Case::from_text(replaced(hot_text, from, to), "hot.toml"))); },
        parts);
  };
  check("tracer = {}", "tracer = { diffusion = 1e-9 }", {"hot.toml:7", "porosity"});
  check(", aperture = \"1 mm\"", "", {"hot.toml:4", "'slot'", "aperture"});
  check(", heat_capacity = 2.65e6", "", {"hot.toml:6", "heat_capacity"});
  check_refused(
      [] {
        static_cast<void>(
            run(hot_case().set("rock.conductivity", 1).set("time.flow", "'transient'")));
      },
      {"storage", "time.flow = \"steady\""});
  check("tracer = {}", "", {"hot.toml:16", "concentration", "[tracer]"});
  check("tracer = {}", "tracer = { dispersivity = 1 }", {"[along, across]"});
  check("150 °C", "423 K", {"hot.toml:6", "°C"});
  check("time = { end = 1e8, flow = \"steady\" }\noutput = { times = [1.5e4, 5e7, 1e8] }", "",
        {"[time]"});
  Listener listener;
  const RunResult result = run(
      Case::from_text(replaced(hot_text, "temperature = 50", ""), "hot.toml").set("time.steps", 2),
      {}, listener.context());
  CHECK(listener.heard("boundary 'in' has no temperature") == 1);
  CHECK(result.quantities.at("temperature.out").back() == 150);
}

TEST_CASE("a porosity may stand beside a storage, which the flow then keeps") {
  const RunResult bare = run(transient_block().set("fracture.aperture", 0.01));
  const RunResult carrying = run(transient_block()
                                     .set("fracture.aperture", 0.01)
                                     .set("rock.porosity", 0.5)
                                     .set("fracture.porosity", 0.5)
                                     .set("tracer.initial", 1));
  CHECK(carrying.quantities.at("outflow.xmax") == bare.quantities.at("outflow.xmax"));
  CHECK(carrying.steps[0].tracer->initial == near(0.5 * (8 + 0.04), 1e-12));
}

TEST_CASE("the doublet cools its producer, and recovers its tracer") {
  const auto coarse = [](const std::string& text) {
    return Case::from_text(text, "doublet.toml")
        .set("mesh",
             "{ box = [[-600, -450, -3400], [600, 450, -2600]], size = 200, size_at_wells = 100 }")
        .set("time.tolerance", 0.01);
  };
  const std::string text = read_file(example("doublet"));
  const RunResult result = run(coarse(text));
  REQUIRE(result.converged());
  const StepReport& last = result.steps.back();
  CHECK(last.heat->imbalance < 1e-9);
  CHECK(last.tracer->imbalance < 1e-9);
  // The sides are open, and take about a fifth. The rock keeps little.
  CHECK(last.tracer->wells[1].left > 0.7 * last.tracer->entered);
  CHECK(last.tracer->left > 0.98 * last.tracer->entered);
  CHECK(last.heat->wells[1].value > 60);
  CHECK(last.heat->wells[1].value < result.steps[0].heat->wells[1].value - 5);
  // Skew cells beside cold ones must not warm up. The gradient allows a few degrees over a cell.
  double warming = 0;
  for (int cell = 0; cell < result.solution.mesh().cell_count(); ++cell) {
    const double at_first = 10 - 0.045 * result.solution.mesh().centroid(cell)[2];
    warming = std::max(warming, result.solution.temperature()[cell] - at_first);
  }
  CHECK(warming < 5);

  // Inertia acts within metres of a bore, so it shows in the wells' pressures and not in cells.
  const RunResult darcy = run(coarse(replaced(text, "\nlaw = ", "\n# "))
                                  .set("time", "{ end = '30 years', steps = 1, flow = 'steady' }")
                                  .set("output", "{}"));
  for (const char* name : {"well_pressure.injector", "well_pressure.producer"})
    CHECK(result.quantities.at(name).back() / darcy.quantities.at(name).back() > 2);
}

}  // namespace test
