#include <fracflow/cases.hpp>
#include <numbers>

#include "formats/json.hpp"
#include "support/program.hpp"

namespace test {
namespace {

FitSettings freeing(const Words& keys) {
  FitSettings settings;
  for (const std::string& key : keys) settings.free.push_back(FreeKey::parse(key));
  return settings;
}

std::string fit_warnings(const FitResult& result) {
  std::string text;
  for (const Note& note : result.notes) text += note.warns() ? note.text + '\n' : "";
  return text;
}

/// The pressure is linear from side to side, and the outflow is permeability / viscosity × its
/// fall.
constexpr const char* fit_bar = R"(
mesh = { box = [[0, 0], [1, 1]], cells = [8, 2] }
fluid = { viscosity = 1 }
rock = [{ permeability = 1 }]
boundary = [{ on = "xmin", pressure = 5 }, { on = "xmax", pressure = 1 }]
)";

Case bar_with_outflow(double outflow) {
  return Case::from_text(fit_bar).add("observed",
                                      fmt::format("of = 'outflow.xmax', value = {}", outflow));
}

/// A table of a run's quantity, as if it had been measured.
void save_as_measured(const Scratch& folder, const RunResult& truth, const std::string& quantity) {
  std::string text = "time,value\n";
  for (std::size_t n = 0; n < truth.times.size(); ++n)
    text += fmt::format("{},{}\n", truth.times[n], truth.quantities.at(quantity)[n]);
  folder.write(quantity + ".csv", text);
}

}  // namespace

TEST_CASE("a fit that is linear gives the values, errors and correlation of a regression") {
  const std::vector<double> places{0.1, 0.3, 0.45, 0.6, 0.7, 0.95};
  const std::vector<double> values{9.1, 7.4, 6.6, 5.1, 4.5, 2.3};
  Case input = Case::from_text(fit_bar);
  // The normal equations of p = a (1 − x) + b x.
  double aa = 0, ab = 0, bb = 0, ay = 0, by = 0;
  for (std::size_t k = 0; k < places.size(); ++k) {
    const double x = places[k];
    input.add("probe", fmt::format("name = 'p{}', points = [[{}, 0.3]]", k, x));
    input.add("observed", fmt::format("of = 'probe.p{}', value = {}", k, values[k]));
    aa += (1 - x) * (1 - x), ab += (1 - x) * x, bb += x * x;
    ay += (1 - x) * values[k], by += x * values[k];
  }
  const double det = aa * bb - ab * ab;
  const double a = (bb * ay - ab * by) / det;
  const double b = (aa * by - ab * ay) / det;
  double squares = 0;
  for (std::size_t k = 0; k < places.size(); ++k)
    squares += std::pow(a * (1 - places[k]) + b * places[k] - values[k], 2);

  const FitSettings settings = freeing({"boundary.xmin.pressure", "boundary.xmax.pressure"});
  const FitResult found = fit(input, settings);
  REQUIRE(found.converged());
  CHECK(found.parameters[0].value == near(a, 1e-6));
  CHECK(found.parameters[1].value == near(b, 1e-6));
  CHECK(found.parameters[0].standard_error == near(std::sqrt(squares / 4 * bb / det), 1e-6));
  CHECK(found.parameters[1].standard_error == near(std::sqrt(squares / 4 * aa / det), 1e-6));
  CHECK(found.correlation[0][1] == near(-ab / std::sqrt(aa * bb), 1e-6));
  CHECK(found.rmse == near(std::sqrt(squares / 6), 1e-6));
  CHECK(found.residuals[2][0] == near(a * 0.55 + b * 0.45 - 6.6, 1e-5));
  CHECK(fit_warnings(found).empty());

  for (int k = 1; k <= 6; ++k) input.set(fmt::format("observed.{}.error", k), 0.5);
  CHECK(fit(input, settings).parameters[0].standard_error == near(0.5 * std::sqrt(bb / det), 1e-6));
}

TEST_CASE("Theis's drawdown gives back its transmissivity and storativity") {
  const Scratch folder;
  std::string readings = "time (min),drawdown (cm)\n";
  for (int k = 0; k < 12; ++k) {
    const double minutes = 4 * std::pow(1.5, k);
    const double u = 30 * 30 * 2e-4 / (4 * 1e-3 * 60 * minutes);
    readings +=
        fmt::format("{},{}\n", minutes, 100 * -5e-3 * std::expint(-u) / (4e-3 * std::numbers::pi));
  }
  folder.write("piezometer.csv", readings);
  folder.write("theis.toml", R"(
mesh = { box = [[-1200, -1200], [1200, 1200]], size = 200, thickness = 10 }
fluid = { potential = "head" }
rock = [{ conductivity = "0.5 mm/s", storage = 4e-6 }]
well = [{ at = [0, 0], rate = "-5 L/s" }]
time = { end = "6 h" }
probe = [{ name = "p \"1\"", points = [[30, 0]] }]
observed = [{ of = 'probe.p "1"', file = "piezometer.csv", as = "drawdown" }]
output = { fields = false }
)");
  check_run(folder,
            {"fit", "theis.toml", "--free", "rock.conductivity=1 m/day:", "--free", "rock.storage"},
            0, {"standard error", "iteration 1: RMSE"});
  const auto json_of = [&](const char* name) {
    return detail::Json::parse(read_file(folder / name));
  };
  const detail::Json found = json_of("results/theis-fit/fit.json");
  CHECK(found["status"] == "converged");
  CHECK(found["parameters"]["rock.conductivity"]["value"].get<double>() == near(1e-4, 0.01));
  CHECK(found["parameters"]["rock.storage"]["value"].get<double>() == near(2e-5, 0.02));
  CHECK(std::ranges::count(read_file(folder / "results/theis-fit/residuals.csv"), '\n') == 13);
  CHECK(contains(read_file(folder / "results/theis-fit/report.html"), "\"correlation\":[[1.0,"));

  check_run(folder, {"run", "results/theis-fit/fitted.toml"}, 0);
  CHECK(json_of("results/fitted/summary.json")["observed"][0]["rmse"].get<double>() ==
        near(found["rmse"].get<double>(), 1e-9));
  check_run(folder, {"fit", "theis.toml", "--free", "rock.storage", "--out", "results/fitted"}, 2,
            {"another command"});
}

TEST_CASE("fractures are fitted on one basis, with the same bits on any number of threads") {
  const Scratch folder;
  Case input = Case::from_text(R"(
mesh = { box = [[0, 0], [2, 1]], cells = [16, 8] }
rock = [{ conductivity = [0.1, 0.2], storage = 1 }]
boundary = [{ on = "xmin", pressure = 4 }, { on = "xmax", pressure = 0 }]
time = { end = 2, steps = 8 }
probe = [{ name = "p", points = [[1.1, 0.8]] }]
solver = { subdomains = 4 }
[[fracture]]
name = "a"
points = [[0, 0.5], [2, 0.5]]
transmissivity = 2
exchange = 10
law = { type = "forchheimer", beta = 0.7 }
[[fracture]]
name = "b"
points = [[1, 0], [1, 1]]
transmissivity = 0.3
exchange = 10
)",
                               folder / "case.toml");
  const RunResult truth = run(input);
  for (const char* quantity : {"outflow.xmax", "probe.p"}) {
    save_as_measured(folder, truth, quantity);
    input.add("observed", fmt::format("of = '{0}', file = '{0}.csv'", quantity));
  }
  const FitSettings settings =
      freeing({"fracture.a.transmissivity", "fracture.a.law.beta", "fracture.b.transmissivity"});
  Case start = input;
  start.set(settings.free[0].key, 10)
      .set(settings.free[1].key, 0.14)
      .set(settings.free[2].key, 1.5);
  const FitResult found = fit(start, settings, {.runtime = {.threads = 1}});
  REQUIRE(found.converged());
  CHECK(found.parameters[0].value == near(2, 1e-4));
  CHECK(found.parameters[1].value == near(0.7, 1e-4));
  CHECK(found.parameters[2].value == near(0.3, 1e-4));
  CHECK(found.work.subdomain_factorizations == truth.work.subdomain_factorizations);
  CHECK(found.work.interface_factorizations <
        found.trials * truth.work.interface_factorizations / 2);
  CHECK(fit(start, settings, {.runtime = {.threads = 3}}).residuals == found.residuals);

  CHECK(fit(Case(input).set("rock.conductivity.2", 1), freeing({"rock.conductivity.2"}))
            .parameters[0]
            .value == near(0.2, 1e-4));

  SUBCASE("a key without effect gets no slope from the iteration's error") {
    Case idle = input;
    idle.add("well", "at = [0.3, 0.3], rate = -1e-9, radius = 0.005, max_pressure = 100");
    const FitResult both = fit(idle, freeing({settings.free[0].key, "well.max_pressure"}));
    CHECK(both.parameters[1].value == 100);
    CHECK(contains(fit_warnings(both), "do not depend on well.max_pressure"));
  }

  SUBCASE("an interrupted one keeps its best point") {
    std::stop_source stop;
    FitSettings kept = settings;
    kept.out = folder / "out";
    const FitResult part =
        fit(start, kept,
            {.runtime = {.stop = stop.get_token()}, .progress = [&](const Progress& progress) {
               if (progress.is_milestone && progress.done == 2) stop.request_stop();
             }});
    CHECK(part.status == Status::cancelled);
    CHECK(part.iterations == 2);
    CHECK(contains(read_file(folder / "out/fit.json"), "\"status\": \"interrupted\""));
    const double rmse = run(Case::from_file(folder / "out/fitted.toml")).misfits[0].rmse;
    CHECK(rmse == near(part.misfits[0].rmse, 1e-9));
    CHECK(rmse < run(start).misfits[0].rmse);
  }
}

TEST_CASE("a negative skin is fitted across the jumps of its ring of cells") {
  const Scratch folder;
  // Theis's drawdown for T = 1e-3 and S = 1e-4, in a well of radius 0.1 and skin −3, and at 40 m.
  for (const auto& [name, radius] : {std::pair("w", 0.1 * std::exp(3)), {"p", 40.0}}) {
    std::string text = "time,drawdown\n";
    for (int k = 0; k < 16; ++k) {
      const double time = 100 * std::pow(1.3, k);
      text += fmt::format("{},{}\n", time,
                          -std::expint(-radius * radius / 40 / time) * 10 / (4 * std::numbers::pi));
    }
    folder.write(name + std::string(".csv"), text);
  }
  const Case input = Case::from_text(R"(
mesh = { box = [[-1500, -1500], [1500, 1500]], size = 300, size_at_wells = 1, thickness = 1 }
fluid = { potential = "head" }
rock = [{ conductivity = 3e-4, storage = 3e-4 }]
well = [{ name = "w", at = [0, 0], radius = 0.1, rate = -0.01 }]
probe = [{ name = "p", points = [[40, 0]] }]
time = { end = 5200, tolerance = 1e-2 }
observed = [{ of = "well_pressure.w", file = "w.csv", as = "drawdown" },
            { of = "probe.p", file = "p.csv", as = "drawdown" }]
)",
                                     folder / "case.toml");
  const FitResult found = fit(input, freeing({"rock.conductivity", "rock.storage", "well.skin"}));
  REQUIRE(found.converged());
  CHECK(found.parameters[0].value == near(1e-3, 0.02));
  CHECK(found.parameters[2].value == near(-3, 0.03));
}

TEST_CASE("a breakthrough curve gives back its porosity and dispersivity") {
  const Scratch folder;
  // Ogata and Banks, at x = 1 with the speed 0.1 / 0.25 and the dispersivity 0.05.
  std::string readings = "time (s),uranine (ppb)\n";
  for (int k = 2; k <= 20; ++k) {
    const double t = 0.25 * k;
    const double spread = 2 * std::sqrt(0.02 * t);
    readings += fmt::format(
        "{},{}\n", t,
        (std::erfc((1 - 0.4 * t) / spread) + std::exp(20) * std::erfc((1 + 0.4 * t) / spread)) / 2);
  }
  folder.write("tracer.csv", readings);
  const Case input = Case::from_text(R"(
mesh = { box = [[0, 0], [3, 0.1]], cells = [120, 1], shape = "box" }
rock = [{ conductivity = 0.1, porosity = 0.6 }]
boundary = [{ on = "xmin", pressure = 3, concentration = 1 }, { on = "xmax", pressure = 0 }]
time = { end = 5, flow = "steady" }
tracer = { dispersivity = [0.2, 0] }
probe = [{ name = "p", points = [[1, 0.05]] }]
observed = [{ of = "concentration.p", file = "tracer.csv" }]
)",
                                     folder / "case.toml");
  const FitResult found = fit(input, freeing({"rock.porosity", "tracer.dispersivity.1"}));
  REQUIRE(found.converged());
  CHECK(found.parameters[0].value == near(0.25, 0.01));
  CHECK(found.parameters[1].value == near(0.05, 0.05));

  // Only the speed counts.
  const FitResult valley =
      fit(input, freeing({"rock.porosity", "tracer.dispersivity.1", "rock.conductivity"}));
  CHECK(valley.converged());
  CHECK(valley.iterations < 30);
  CHECK(valley.parameters[2].value / valley.parameters[0].value == near(0.4, 0.01));
  CHECK(contains(fit_warnings(valley), "rock.porosity and rock.conductivity cannot be told apart"));
}

TEST_CASE("a fit says what the readings do not tell") {
  const Case input = bar_with_outflow(20).add("observed", "of = 'outflow.xmin', value = -20.2");
  const FitResult bounded = fit(input, freeing({"rock.permeability=0.5:3"}));
  CHECK(bounded.converged());
  CHECK(bounded.parameters[0].value == 3);
  CHECK(bounded.parameters[0].bound == FittedParameter::Bound::high);
  CHECK(contains(fit_warnings(bounded), "rock.permeability sits on its high bound, 3"));
  CHECK(fit(input, freeing({"rock.permeability=1:30"})).parameters[0].value == near(5.025, 1e-3));

  const FitResult twins = fit(input, freeing({"rock.permeability", "fluid.viscosity"}));
  CHECK(twins.converged());
  CHECK(twins.parameters[0].value / twins.parameters[1].value == near(5.025, 1e-3));
  CHECK(
      contains(fit_warnings(twins), "rock.permeability and fluid.viscosity cannot be told apart"));

  const FitResult drifted = fit(input, freeing({"rock.permeability", "fluid.viscosity=0.9:2"}));
  CHECK(drifted.parameters[1].bound == FittedParameter::Bound::low);
  CHECK(contains(fit_warnings(drifted), "cannot be told apart"));

  const Case dense = Case(input).set("fluid.density", 1000);
  CHECK(contains(fit_warnings(fit(dense, freeing({"rock.permeability", "fluid.density"}))),
                 "do not depend on fluid.density"));
  CHECK(contains(fit_warnings(fit(dense, freeing({"rock.permeability", "fluid.density=1000:"}))),
                 "do not depend on fluid.density"));
  CHECK(fit(dense, freeing({"fluid.density"})).status == Status::diverged);
}

TEST_CASE("a case stays in SI when a study takes its only unit away") {
  const Scratch folder;
  folder.write("map.csv", "x0 (ft),y0 (ft),x1 (ft),y1 (ft),aperture (mm)\n0,10,100,10,0.01\n");
  Case input = Case::from_text(R"(
mesh = { box = [[0, 0], [30.48, 10]], size = 5, method = "cut" }
fluid = { viscosity = 1e-3 }
rock = [{ permeability = "1 mD" }]
fracture = [{ file = "map.csv" }]
boundary = [{ on = "xmin", pressure = 1e5 }, { on = "xmax", pressure = 0 }]
)",
                               folder / "case.toml");
  const double permeability = 2e-15 + 1e-15 / 12 / 10;
  input.add("observed", fmt::format("of = 'outflow.xmax', value = {}", permeability * 1e9 / 30.48));
  const FitResult found = fit(input, freeing({"rock.permeability"}));
  CHECK(found.parameters[0].value == near(2e-15, 1e-5));
  CHECK(run(found.applied_to(input)).misfits[0].rmse == near(found.rmse, 1e-6));

  input.set("rock.permeability", 2e-15).set("boundary.xmin.pressure", "1 bar");
  CHECK(upscale(input).permeability[0][0] == near(permeability, 1e-6));
}

TEST_CASE("a fit that misses the readings by far more than their error says so") {
  Case input = Case::from_text(fit_bar);
  input.add("observed", "of = 'outflow.xmax', value = 8, error = 0.1");
  input.add("observed", "of = 'outflow.xmin', value = -10, error = 0.1");
  CHECK(
      contains(fit_warnings(fit(input, freeing({"rock.permeability"}))), "by 10 times its error"));
}

TEST_CASE("a fit that explains nothing says so") {
  const Scratch folder;
  folder.write("fall.csv", "1,3\n2,4\n3,4.5\n");
  Case input = Case::from_text(fit_bar, folder / "case.toml");
  input.set("rock.storage", 1).set("time", "{end=3,steps=3}").set("boundary.xmin.pressure", -5);
  input.add("probe", "name = 'p', points = [[0.3, 0.5]]")
      .add("observed", "of = 'probe.p', file = 'fall.csv'");
  CHECK(contains(fit_warnings(fit(input, freeing({"rock.permeability=0.1:10"}))),
                 "need as = \"drawdown\""));
}

TEST_CASE("a trial that fails is a rejected step") {
  const Scratch folder;
  Case input = Case::from_text(fit_bar, folder / "case.toml");
  input.set("fluid.compressibility", 1).set("rock.porosity", 0.95).set("time", "{end=0.1,steps=4}");
  save_as_measured(folder, run(input), "outflow.xmin");
  input.add("observed", "of = 'outflow.xmin', file = 'outflow.xmin.csv'");
  // The first step goes past a porosity of 1.
  const FitResult found = fit(input.set("rock.porosity", 0.3), freeing({"rock.porosity"}));
  CHECK(found.converged());
  CHECK(found.failed_trials > 0);
  CHECK(found.parameters[0].value == near(0.95, 1e-5));

  const FitResult stuck = fit(input.set("fluid.compressibility", 0.5), freeing({"rock.porosity"}));
  CHECK(stuck.status == Status::diverged);
  CHECK(contains(stuck.message, "porosity"));
}

TEST_CASE("a fit that has not converged exits 3, and bad settings are refused") {
  const Scratch folder;
  folder.write("bar.toml",
               std::string(fit_bar) + "observed = [{ of = 'outflow.xmax', value = 900 }]");
  check_run(folder, {"fit", "bar.toml", "--free", "rock.permeability", "--max-iterations", "1"}, 3,
            {"still falls"});
  CHECK(contains(read_file(folder / "results/bar-fit/fit.json"), "max_iterations"));

  const auto refused = [](const Words& keys, std::initializer_list<std::string_view> parts) {
    check_refused([&] { static_cast<void>(fit(bar_with_outflow(1), freeing(keys))); }, parts);
  };
  refused({}, {"frees no key"});
  refused({"rock.permeability=3"}, {"KEY=LOW:HIGH"});
  refused({"rock.permeability=3:2"}, {"low bound first"});
  refused({"rock.permeability=2:3"}, {"value 1", "outside the bounds"});
  refused({"rock.permeability=1 m:"}, {"--free", "permeability"});
  refused({"rock.permeabilty"}, {"does not have this key"});
  refused({"rock.permeabilty=1:2"}, {"did you mean 'permeability'"});
  refused({"rock.permeability", "rock.1.permeability"}, {"freed twice"});
  refused({"rock.permeability", "fluid.viscosity"}, {"1 reading", "2 keys are free"});
  refused({"mesh.cells"}, {"mesh.cells.1"});
  refused({"mesh.cells.1"}, {"whole number"});
  refused({"solver.tolerance=1e-9:1e-3"}, {"how the case is run"});
  check_refused(
      [] { static_cast<void>(fit(Case::from_text(fit_bar), freeing({"fluid.viscosity"}))); },
      {"[[observed]]"});
}

}  // namespace test
