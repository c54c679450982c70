#include <cmath>
#include <fracflow/cases.hpp>
#include <nlohmann/json.hpp>

#include "formats/words.hpp"
#include "report/diagnostic.hpp"
#include "support/program.hpp"

namespace test {
namespace {

/// A closed tank, which is so permeable that its level falls evenly: by 1 m an hour while it is
/// pumped, and not at all afterwards.
constexpr const char* tank = R"(
mesh = { box = [[0, 0], [6, 6]], cells = [3, 3], thickness = 10 }
fluid = { potential = "head" }
rock = [{ conductivity = 1e3, storage = 0.01, initial = 20 }]
well = [{ name = "pump, east", at = [4.5, 3.2], rate = [[0, "-1 L/s"], ["2 h", 0]] }]
probe = [{ name = "near", points = [[1.2, 1.5]] }, { name = "line", from = [0, 1], to = [6, 1] }]
time = { end = "4 h", steps = 8 }
output = { fields = false, every = 4 }
)";

struct Tank {
  RunResult run(std::string_view observed, const Words& settings = {},
                Start start = Start::fresh) const {
    Case input = Case::from_text(tank, folder / "tank.toml");
    if (!observed.empty()) input.add("observed", observed);
    for (const std::string& setting : settings) input.set(setting);
    return fracflow::run(input, {.out = folder / "out", .start = start});
  }
  [[nodiscard]] std::vector<std::string> lines(std::string_view file) const {
    const std::string text = read_file(folder / "out" / file);
    const std::vector<std::string_view> parts = detail::split(detail::trimmed(text), '\n');
    return {parts.begin(), parts.end()};
  }

  [[nodiscard]] nlohmann::json report() const {
    const std::string page = read_file(folder / "out/report.html");
    const std::size_t from = page.find('{', page.find(R"(id="data")"));
    return nlohmann::json::parse(page.substr(from, page.find("</script>", from) - from));
  }
  [[nodiscard]] std::vector<double> pictured_times() const {
    const nlohmann::json data = report();
    std::vector<double> times;
    for (const auto& picture : data["pictures"]) times.push_back(picture["time"]);
    return times;
  }

  Scratch folder;
};

/// Theis's drawdown over Q / 2πT, with the time scale r²S / T as the unit.
double theis(double time) { return time > 0 ? -std::expint(-1 / (4 * time)) / 2 : 0; }

}  // namespace

TEST_CASE("history.csv has every quantity at every step, and a well its flow log") {
  const Tank site;
  const RunResult result = site.run("");
  const std::vector<std::string> rows = site.lines("history.csv");
  REQUIRE(rows.size() == 9);
  CHECK(rows[0] == R"(time,"outflow.pump, east","well_pressure.pump, east",probe.near)");
  for (int n = 1; n <= 8; ++n) {
    const std::vector<std::string_view> fields = detail::split(rows[n], ',');
    CHECK(*detail::parse_number(fields[0]) == 1800 * n);
    CHECK(std::abs(*detail::parse_number(fields[1]) - (n <= 4 ? 1e-3 : 0)) < 1e-12);
    CHECK(*detail::parse_number(fields[3]) == near(20 - std::min(n, 4) / 2.0, 1e-6));
    CHECK(*detail::parse_number(fields[3]) == result.quantities.at("probe.near")[n - 1]);
  }
  const std::vector<std::string> log =
      site.lines(std::filesystem::directory_iterator(site.folder / "out/wells")->path().string());
  REQUIRE(log.size() == 3);
  CHECK(log[0] == "time,depth,source,inflow");
  CHECK(log[1].starts_with("7200,0,rock,"));
  CHECK(*detail::parse_number(detail::split(log[1], ',')[3]) == near(1e-3, 1e-6));
}

TEST_CASE("automatic steps write their outputs at each change, and as the time since doubles") {
  const Tank site;
  const RunResult result = site.run("", {"time={end=14400}", "output={fields=false}"});
  const std::vector<std::string> log =
      site.lines(std::filesystem::directory_iterator(site.folder / "out/wells")->path().string());
  // From a millionth of the run to a half, twice.
  CHECK(log.size() > 2 * 15);
  CHECK(log.size() <= 1 + 2 * 20);
  CHECK(site.lines("history.csv").size() == 1 + result.steps.size());
  for (const char* time : {"7200,", "14400,"})
    CHECK(std::ranges::any_of(log, [&](const std::string& row) { return row.starts_with(time); }));
}

TEST_CASE("the misfit is that of the readings within the run, in any units") {
  const Tank site;
  // Two are 0.3 m too high and 0.4 m too low, and the last two do not count.
  site.folder.write("levels.csv",
                    "time (min),drawdown (cm),battery\n30,80,12\n90,110,12\n"
                    "120,200,12\n130,200,11\n140,NA,11\n300,200,11\n");
  for (const char* of : {"probe.near", "well_pressure.pump, east"}) {
    const RunResult result =
        site.run(fmt::format("of = '{}', file = 'levels.csv', as = 'drawdown'", of));
    CHECK(result.misfits.at(0).readings == 4);
    CHECK(result.misfits[0].rmse == near(0.25, 2e-3));
    CHECK(result.misfits[0].bias == near(0.025, 2e-2));
    const auto summary = nlohmann::json::parse(read_file(site.folder / "out/summary.json"));
    CHECK(summary["observed"][0]["of"] == of);
    CHECK(summary["observed"][0]["rmse"] == result.misfits[0].rmse);
    CHECK(contains(summary["notes"].dump(), "1 of the 5 readings"));
  }
  site.folder.write("gauge.csv", "time_h,drawdown_kPa\n1,14.715\n");
  CHECK(site.run("of = 'probe.near', file = 'gauge.csv', as = 'drawdown'").misfits[0].bias ==
        near(-0.5, 1e-5));
  const RunResult at_rest = run(Case::from_text(R"(
      mesh = { box = [[0, 0], [2, 1]], cells = [2, 1] }
      rock = [{ conductivity = 3 }]
      boundary = [{ on = "xmin", pressure = 4 }, { on = "xmax", pressure = 0 }]
      observed = [{ of = "outflow.xmax", value = 5, error = 0.5 }])"));
  CHECK(at_rest.misfits.at(0).bias == near(1, 1e-10));
}

TEST_CASE("a drawdown counts from the initial value at the probe itself") {
  const Tank site;
  site.folder.write("still.csv", "1800,0\n7200,0\n");
  const RunResult result =
      site.run("of = 'probe.near', file = 'still.csv', as = 'drawdown'",
               {"rock.initial=20+x", "well.rate=0", "boundary={on='all',head='20+x'}"});
  CHECK(result.misfits[0].rmse < 1e-9);
}

TEST_CASE("the tables survive a resumption, at which measurements and units may be added") {
  const Tank whole;
  const Tank parts;
  for (const Tank* site : {&whole, &parts})
    site->folder.write("levels.csv", "900,19.5\n9000,18.5\n");
  constexpr const char* observed = "of = 'probe.near', file = 'levels.csv'";
  const RunResult expected = whole.run(observed);
  static_cast<void>(parts.run("", {"time={end='2 h',steps=4}"}));
  const RunResult resumed =
      parts.run(observed, {"output.units={head='ft',time='h'}"}, Start::resume);
  CHECK(resumed.work.subdomain_solves < expected.work.subdomain_solves);
  CHECK(resumed.misfits[0].rmse == expected.misfits[0].rmse);
  CHECK(parts.lines("history.csv") == whole.lines("history.csv"));
  const std::filesystem::path log =
      "wells" / std::filesystem::directory_iterator(whole.folder / "out/wells")->path().filename();
  CHECK(parts.lines(log.string()) == whole.lines(log.string()));
  CHECK(contains(read_file(parts.folder / "out/report.html"), R"({"name":"ft","size":0.3048})"));
}

TEST_CASE("another run is drawn beside this one, also if it is added on resuming") {
  const Tank site;
  // With half the storage, the level falls twice as fast.
  static_cast<void>(site.run("", {"rock.storage=0.005", "time.steps=16"}));
  std::filesystem::rename(site.folder / "out", site.folder / "narrow");
  static_cast<void>(site.run(""));
  const RunResult result = site.run("", {"output.compare.file=narrow/history.csv"}, Start::resume);
  CHECK(result.misfits.empty());
  const nlohmann::json data = site.report();
  REQUIRE(data["curves"].size() == 3);
  for (const auto& curve : data["curves"]) CHECK(curve["compared"].at(0)["name"] == "narrow");
  const auto& probe = data["curves"][2];
  CHECK(probe["compared"][0]["values"][1].back().get<double>() == near(16, 1e-5));
  const auto& drawdown = probe["diagnostics"].at(0)["compared"].at(0);
  REQUIRE(drawdown[0].size() == 8);
  for (std::size_t n = 0; n < 8; ++n)
    CHECK(drawdown[1][n].get<double>() == near(drawdown[0][n].get<double>() / 1800, 1e-4));
  // A steady fall is its own derivative by ln(time).
  CHECK(drawdown[2][5].get<double>() == near(drawdown[1][5].get<double>(), 0.01));
}

TEST_CASE("another run's table may have units, semicolons and gaps, and ends with this run") {
  const Tank site;
  const auto run = [&](const std::string& table, const std::string& probe = "near") {
    site.folder.write("other.csv", table);
    const RunResult result = site.run(
        "", {"output.compare.file=other.csv", "probe=[{name='" + probe + "', points=[[1, 1]]}]"});
    return std::ranges::count_if(
        result.notes, [](const Note& note) { return contains(note.text, "'time (h)'"); });
  };
  const auto drawn = [&] { return site.report()["curves"][2]["compared"].at(0)["values"]; };
  const auto right = nlohmann::json::parse("[[900, 7200], [19.5, 18]]");
  for (const char* table : {"time (h),probe.near (cm)\n0.25,1950\n2,1800\n720,0\n",
                            "time;outflow.x;probe.near\n900;1;19,5\n1000;2;NaN\n7200;;18\n",
                            "time,probe.near\n10,\n900,19.5\n1000,nan\n7200,18\n"}) {
    CHECK(run(table) == 0);
    CHECK(drawn() == right);
  }
  CHECK(run("time,probe.at 5 km\n900,19.5\n7200,18\n", "at 5 km") == 0);
  CHECK(drawn() == right);
  CHECK(run("time,probe.near\n0.25,19.5\n2,18\n") == 1);
}

TEST_CASE("the map has the end of each period, and otherwise the outputs") {
  const Tank site;
  static_cast<void>(site.run("", {"time={end=14400}", "output={fields=false}"}));
  const std::vector<std::string> rows = site.lines("probes/near.csv");
  const std::vector<double> times = site.pictured_times();
  CHECK(std::ranges::count(times, 7200) == 1);
  CHECK(times.size() > 5);
  for (const double time : times) {
    CHECK(std::ranges::any_of(rows, [&](const std::string& row) {
      return std::abs(std::atof(row.c_str()) - time) < 1e-5 * time;
    }));
  }
  static_cast<void>(site.run("", {"time={end=14400}", "output={times=[600]}"}));
  CHECK(site.pictured_times() == std::vector<double>{600, 7200, 14400});
  // The change falls within the step from 7000 to 7500.
  static_cast<void>(site.run("", {"time={end=15000,steps=30}", "output.every=6"}));
  CHECK(site.pictured_times() == std::vector<double>{3000, 6000, 7000, 9000, 12000, 15000});
}

TEST_CASE("later output times may be added on resuming, and no earlier ones") {
  const Tank site;
  const auto run = [&](const char* end, const char* times) {
    static_cast<void>(site.run("", {end, times}, Start::resume));
  };
  run("time={end=10800}", "output={times=[3600,10800]}");
  check_refused([&] { run("time={end=21600}", "output={times=[3600,9000,10800,21600]}"); },
                {"cannot resume", "output.times", "10800"});
  run("time={end=21600}", "output={times=[3600,10800,18000,21600]}");
  CHECK(site.pictured_times() == std::vector<double>{3600, 7200, 10800, 18000, 21600});
  CHECK(site.lines("probes/near.csv").size() == 1 + 4);
}

TEST_CASE("a derivative plot begins at the first time that is asked for") {
  const Tank site;
  static_cast<void>(site.run("", {"time={end=14400}", "output={times=[600]}"}));
  const nlohmann::json curve = site.report()["curves"][2];
  CHECK(curve["computed"][0][0] < 600);
  CHECK(curve["diagnostics"].at(0)["computed"][0].at(0).get<double>() == near(600, 1e-9));
  for (const auto& plot : curve["diagnostics"]) CHECK(plot["computed"][0].at(0) > 599.9);
}

TEST_CASE("the table of inertia has the greatest of the whole run, also after resuming") {
  const Tank site;
  const auto table = [&](const char* time) {
    static_cast<void>(site.run("",
                               {time, "rock.conductivity=0",
                                "well=[{at=[0.5,2], in='fracture', rate=[[0,-1e-3],[7200,0]]}]",
                                "fracture=[{points=[[0,2],[6,2]], transmissivity=1e-2}]",
                                "fracture.law={type='forchheimer',beta=1e6}",
                                "boundary=[{on='xmax', head=20}]", "probe=[]"},
                               Start::resume));
    return site.report()["inertia"].at(0);
  };
  const nlohmann::json pumped = table("time={end=7200,steps=4}");
  // All the water comes along the fracture, which is 10 m high.
  CHECK(pumped[1].get<double>() == near(1e-4, 1e-5));
  CHECK(pumped[0].get<double>() == near(1e6 * 1e-4 * 1e-2, 1e-5));
  CHECK(table("time={end=14400,steps=8}") == pumped);
}

TEST_CASE("a table that cannot be another run's is refused") {
  const Tank site;
  const auto refused = [&](std::string_view table, std::initializer_list<std::string_view> parts) {
    site.folder.write("other.csv", std::string(table));
    check_refused([&] { static_cast<void>(site.run("", {"output.compare.file=other.csv"})); },
                  parts);
  };
  refused("", {"other.csv", "a time and a value"});
  refused("time,name,size\n10,a,1\n10,b,2\n", {"none of this case's quantities", "history.csv"});
  refused("time,probe.near (bar)\n10,1\n", {"holds pressures"});
  refused("10,1\n20,2\n", {"output.compare.file", "history.csv"});
  refused("time,probe.far\n10,1\n", {"none of this case's quantities", "outflow.pump, east"});
  refused("time,probe.near\n0,1\n", {"steady"});
  refused("time,probe.near\n10,1\n5,2\n", {"other.csv:3", "sort the rows"});
  refused("time,probe.near\n5,1\n10,low\n", {"other.csv:3", "low"});
}

TEST_CASE("a history.csv of the user's own is left alone") {
  const Tank site;
  std::filesystem::create_directory(site.folder / "out");
  site.folder.write("out/history.csv", "mine");
  CHECK(contains(site.run("").notes.back().text, "left alone"));
  CHECK(site.lines("history.csv") == Words{"mine"});
}

TEST_CASE("measurements that cannot be compared are refused") {
  const Tank site;
  site.folder.write("back.csv", "time,head\n10,1\n5,2\n");
  site.folder.write("bar.csv", "time,p (bar)\n10,1\n");
  const auto refused = [&](std::string_view entry, std::initializer_list<std::string_view> parts,
                           const Words& settings = {}) {
    check_refused([&] { static_cast<void>(site.run(entry, settings)); }, parts);
  };
  refused("of = 'probe.naer', file = 'bar.csv'", {"observed.of", "did you mean 'probe.near'"});
  refused("of = 'probe.line', file = 'bar.csv'", {"several points"});
  refused("of = 'probe.near', value = 1", {"observed.value", "takes file"});
  refused("of = 'probe.near', file = 'back.csv'", {"back.csv:3", "sort the rows"});
  refused("of = 'probe.near', file = 'bar.csv'", {"holds pressures", "drawdown"});
  refused("of = 'outflow.pump, east', file = 'bar.csv', as = 'drawdown'", {"only a pressure"});
  refused("of = 'probe.near', file = 'bar.csv', error = 0", {"observed.error"});
  refused("", {"output.units.rate", "wrong kind of unit"}, {"output.units.rate=bar"});
}

TEST_CASE("a curve is interpolated closely, and never across a change") {
  const auto exact = [](double t) { return theis(t) - (t > 100 ? theis(t - 100) + 3 : 0); };
  detail::Curve curve;
  for (const double start : {0, 100}) {
    for (int k = -30; k <= 0; ++k) curve.times.push_back(start + 100 * std::pow(1.5, k));
  }
  for (const double time : curve.times) curve.values.push_back(exact(time));
  for (const double time : {0.7, 3.0, 41.0, 95.0, 100.0, 100.001, 101.3, 170.0})
    CHECK(std::abs(curve.at(time, std::vector{100.0}) - exact(time)) < 1e-3);
  CHECK(std::isnan(curve.at(201, {})));
}

TEST_CASE("the derivative of radial flow is level at every rate, and in recovery") {
  const std::vector<double> starts{0, 1e6, 3e6, 4e6};
  const std::vector<double> rates{0, -1, -3, 0};
  const Problem problem{.wells = {{.name = "a", .value = scheduled(starts, rates)}}};
  const std::vector<detail::FlowPeriod> periods =
      detail::flow_periods(problem, {detail::Quantity::Kind::probe, "p"}, 9e7);
  REQUIRE(periods.size() == 3);
  detail::Curve curve{.initial = 7};
  for (const detail::FlowPeriod& period : periods) {
    for (int k = -70; k <= 0; ++k) {
      const double t =
          curve.times.emplace_back(period.start + (period.end - period.start) * std::pow(1.3, k));
      curve.values.push_back(7 - theis(t - 1e6) - 2 * theis(t - 3e6) + 3 * theis(t - 4e6));
    }
  }
  const std::array change_of_rate{1, 2, 3};
  for (std::size_t n = 0; n < 3; ++n) {
    const detail::Diagnostic plot = detail::diagnose(curve, std::span(periods).first(n + 1), 0.1);
    REQUIRE(plot.elapsed.size() == 71);
    for (std::size_t k = 0; k < 70; ++k) {
      const double t = plot.elapsed[k];
      if (t < 1) continue;
      CHECK(plot.derivative[k] == near(change_of_rate[n] * std::exp(-1 / (4 * t)) / 2, 5e-3));
      if (t < 1e3) CHECK(plot.change[k] == near(change_of_rate[n] * theis(t), 5e-3));
    }
  }
}

}  // namespace test
