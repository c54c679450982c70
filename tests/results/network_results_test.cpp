#include <fracflow/cases.hpp>
#include <map>
#include <nlohmann/json.hpp>
#include <numbers>

#include "formats/words.hpp"
#include "support/program.hpp"

namespace test {
namespace {

/// 'main' crosses 'idle', which carries nothing, and feeds 'slant'. Its resistance up to there is
/// 1, and that of 'slant' is 2.
constexpr const char* network_case = R"([mesh]
box = [[0, 0], [4, 4]]
cells = [8, 8]
[[rock]]
conductivity = 0
[[fracture]]
name = "main"
points = [[0, 1], [3, 1]]
transmissivity = 2
exchange = inf
[[fracture]]
name = "idle"
points = [[1, 0.5], [1, 2]]
transmissivity = 1
exchange = inf
[[fracture]]
name = "slant"
points = [[2, 1], [4, 3]]
transmissivity = 'sqrt(2)'
exchange = inf
[[fracture]]
name = "lone"
points = [[0.5, 3], [2.5, 3]]
aperture = "x / 100"
conductivity = 1
[[boundary]]
name = "west"
on = "xmin"
pressure = 6
[[boundary]]
name = "east"
on = "xmax"
pressure = 0
)";

using Row = std::map<std::string, double>;

/// The last row of each fracture.
std::map<std::string, Row> fracture_rows(const std::filesystem::path& folder) {
  const std::string text = read_file(folder / "fractures.csv");
  const std::vector<std::string_view> lines = detail::split(text, '\n');
  REQUIRE(lines[0] == "time,name,size,dip,dip_direction,aperture,pressure,flow");
  const std::vector<std::string_view> columns = detail::split(lines[0], ',');
  std::map<std::string, Row> rows;
  for (std::size_t k = 1; k + 1 < lines.size(); ++k) {
    const std::vector<std::string_view> fields = detail::split(lines[k], ',');
    for (std::size_t c = 0; c < columns.size(); ++c)
      rows[std::string(fields.at(1))][std::string(columns[c])] =
          std::atof(std::string(fields.at(c)).c_str());
  }
  return rows;
}

}  // namespace

TEST_CASE("a network alone gives each fracture's results, its survey, and no file of rock") {
  const Scratch folder;
  folder.write("net.toml", network_case);
  const double length = 6.5 + std::sqrt(8.0);
  for (const char* cells : {"mesh.cells=[8,8]", "mesh.cells=[24,24]"}) {
    check_run(folder, {"run", "net.toml", "--out", "out", "--set", cells}, 0,
              {"left out 1 isolated", "'lone'"});
    std::map<std::string, Row> rows = fracture_rows(folder / "out");
    CHECK(rows["main"]["flow"] == near(2, 1e-10));
    CHECK(rows["slant"]["flow"] == near(2, 1e-10));
    CHECK(rows["idle"]["flow"] < 1e-10);
    CHECK(rows["lone"]["flow"] == 0);
    CHECK(rows["main"]["pressure"] == near((2 * 5 + 4) / 3.0, 1e-10));
    CHECK(rows["idle"]["pressure"] == near(5, 1e-10));
    CHECK(std::isnan(rows["lone"]["pressure"]));
    CHECK(rows["slant"]["size"] == near(std::sqrt(8.0), 1e-10));
    CHECK(rows["lone"]["aperture"] == near(0.015, 1e-10));
    CHECK(std::isnan(rows["main"]["aperture"]));
    for (const auto& [name, direction] : Row{{"main", 0}, {"idle", 90}, {"slant", 135}}) {
      CHECK(rows[name]["dip"] == 90);
      CHECK(rows[name]["dip_direction"] == direction);
    }
    const auto network = nlohmann::json::parse(read_file(folder / "out/summary.json"))["network"];
    CHECK(network["size"].get<double>() == near(length, 1e-12));
    CHECK(network["meshed_size"] == network["size"]);
    CHECK(network["intensity"].get<double>() == near(length / 16, 1e-12));
    CHECK(network["left_out"] == nlohmann::json{"lone"});
    CHECK(network["joined"].dump() == R"([["east","west"]])");
    CHECK(network["joined_sides"].dump() == R"([["xmax","xmin"]])");
  }
  CHECK(!std::filesystem::exists(folder / "out/rock_000001.vtu"));
  CHECK(!contains(read_file(folder / "out/solution.pvd"), "rock"));
  CHECK(contains(read_file(folder / "out/report.html"), R"("rock":{},"network":{"pressure":)"));
}

TEST_CASE("check tells the intensity, and what the network connects in any rock") {
  const Scratch folder;
  folder.write("net.toml", network_case);
  for (const char* rock : {"rock.conductivity=0", "rock.conductivity=1", "rock.conductivity=y<1"}) {
    check_run(folder, {"check", "net.toml", "--set", rock}, 0,
              {"length 9.32843", "P21 0.583", "2, the largest with 78.6 %",
               "joins 'east' and 'west'", "joins xmax and xmin"});
    check_run(folder,
              {"check", "net.toml", "--set", rock, "--set", "fracture.main.points=[[0,1],[1.5,1]]"},
              0,
              {"3, the largest", "boundaries: no cluster joins two", "box: no cluster joins two"});
  }
  check_run(folder,
            {"check", "net.toml", "--set", "fracture.lone.points=[[0,1],[0,4]]", "--set",
             "fracture.lone.aperture=1"},
            0, {"1, the largest with 100 %", "joins xmax, xmin and ymax"});
  check_run(folder, {"check", "net.toml", "--set", "probe=[{name='p',points=[[1,3.5]]}]"}, 2,
            {"impermeable rock", "in = \"fracture\""});
  check_run(folder, {"check", "net.toml", "--set", "fracture.lone.source=1"}, 2,
            {"net.toml:21", "isolated cluster of 'lone'"});
  check_run(
      folder,
      {"check", "net.toml", "--set", "time={end=1,steps=1}", "--set", "rock.conductivity=y<1"}, 2,
      {"needs the rock's storage"});
}

TEST_CASE("a plane's dip is clockwise from north, and water from the rock and from wells counts") {
  const Scratch folder;
  folder.write("box.toml", R"(mesh = { box = [[0, 0, 0], [2, 2, 1]], cells = [2, 2, 2] }
rock = [{ conductivity = 3 }]
fracture = [{ name = "plane", points = [[0, 0, 0], [2, 0, 1], [2, 2, 1], [0, 2, 0]], transmissivity = 1, exchange = inf }]
boundary = [{ on = "zmax", pressure = 0, applies_to = "rock" }]
well = [{ at = [1.2, 0.7, 0.6], in = "fracture", rate = 5 }]
output.fields = false
)");
  for (const char* rate : {"well.rate=5", "well.rate=-5"}) {
    check_run(folder,
              {"run", "box.toml", "--out", "out", "--set", rate, "--set",
               "rock=[{conductivity='z>x/2?3:0'}]", "--set", "fracture.transmissivity=1e6"},
              0);
    Row plane = fracture_rows(folder / "out")["plane"];
    CHECK(plane["dip"] == near(std::atan(0.5) * 180 / std::numbers::pi, 1e-8));
    CHECK(plane["dip_direction"] == 270);
    CHECK(plane["size"] == near(2 * std::sqrt(5.0), 1e-10));
    CHECK(plane["flow"] == near(5, 1e-8));
  }
  check_run(folder,
            {"run", "box.toml", "--out", "out", "--set", "well=[]", "--set",
             "fracture.points=[[0,0,0.5],[2,0,0.5],[2,2,0.5],[0,2,0.5]]", "--set",
             "boundary=[{on='zmin',pressure=1},{on='zmax',pressure=0}]"},
            0);
  Row level = fracture_rows(folder / "out")["plane"];
  CHECK(level["dip"] == 0);
  CHECK(level["flow"] == near(3 * 4, 1e-10));
}

TEST_CASE("one flat fracture in a mesh without cells is recorded") {
  const MeshedCase input(Mesh{Shape::brick, {{0, 0, 1}, {2, 0, 1}, {2, 3, 1}, {0, 3, 1}}},
                         {.fractures = {{"sheet", {0, 1, 2, 3}}},
                          .boundaries = {{.on = Boundary::On::all,
                                          .value = [](const Point& x) { return 4 * x[0]; }}}});
  const Scratch scratch;
  CHECK(run(input, {.out = scratch.path()}).converged());
  CHECK(fracture_rows(scratch.path())["sheet"]["flow"] == near(4 * 3, 1e-12));
  CHECK(contains(read_file(scratch / "report.html"), R"("names":["sheet"])"));
  const auto network = nlohmann::json::parse(read_file(scratch / "summary.json"))["network"];
  CHECK(network["size"] == 6);
  CHECK(network["meshed_size"] == 6);
  CHECK(network["intensity"].is_null());
}

TEST_CASE("the table of a network alone is whole after resuming") {
  const Scratch folder;
  folder.write("net.toml", replaced(network_case, "exchange = inf", "exchange = inf\nstorage = 1"));
  const auto run = [&](const char* out, const char* time) {
    check_run(folder, {"run", "net.toml", "--out", out, "--resume", "--set", time}, 0);
    return read_file(folder / out / "fractures.csv");
  };
  const std::string whole = run("whole", "time={end=2,steps=4}");
  CHECK(std::ranges::count(whole, '\n') == 1 + 4 * 4);
  CHECK(whole.starts_with(run("parts", "time={end=1,steps=2}")));
  std::filesystem::remove(folder / "parts/fractures.csv");
  CHECK(run("parts", "time={end=2,steps=4}") == whole);
}

TEST_CASE("a network that joins nothing says so in the run, the summary and the report") {
  const Scratch folder;
  folder.write("net.toml", replaced(network_case, "[3, 1]]", "[1.5, 1]]"));
  const auto summary = [&] {
    return nlohmann::json::parse(read_file(folder / "out/summary.json"));
  };
  check_run(folder, {"run", "net.toml", "--out", "out", "--set", "mesh.box=[[-1e-30,0],[4,4]]"}, 0,
            {"boundaries: no cluster joins two", "warning: step 1: no water passes"});
  CHECK(summary()["network"]["joined"] == nlohmann::json::array());
  const std::string report = read_file(folder / "out/report.html");
  for (const char* part : {"boundaries: no cluster joins two", R"("intensity P21":"0.4893")",
                           R"("fractures left out":1)"})
    CHECK_MESSAGE(contains(report, part), std::string(part));
  CHECK(!contains(report, "-1e-30"));

  check_run(folder,
            {"run", "net.toml", "--out", "out", "--set",
             "well=[{name='w',at=[1,1.7],in='fracture',rate=1}]"},
            0, {"boundaries and wells: a cluster joins 'w' and 'west'"});
  CHECK(!summary()["steps"][0].contains("warnings"));
}

TEST_CASE("a network that reaches no boundary is checked, run and swept") {
  const Scratch folder;
  folder.write("net.toml", R"(mesh = { box = [[0, 0], [4, 4]], cells = [4, 4] }
rock = [{ conductivity = 0 }]
fracture = [{ name = "a", points = [[1, 1], [3, 1]], transmissivity = 2, exchange = inf }]
boundary = [{ on = "xmin", rate = 3 }, { on = "xmax", pressure = 0 }]
)");
  const char* lost = "'xmin' has a rate, but no water passes";
  check_run(folder, {"check", "net.toml"}, 0,
            {"warning: nothing flows", lost, "P21 0.125", "1 left out", "no cluster joins two"});
  check_run(folder, {"run", "net.toml", "--out", "out"}, 0, {"step 1: nothing flows", lost});
  const auto step = nlohmann::json::parse(read_file(folder / "out/summary.json"))["steps"][0];
  CHECK(step["outflow"]["xmax"] == 0);
  CHECK(step["warnings"].size() == 2);
  CHECK(std::isnan(fracture_rows(folder / "out")["a"]["pressure"]));
  check_run(folder,
            {"check", "net.toml", "--set", "probe=[{name='p',points=[[2,1]],in='fracture'}]"}, 2,
            {"on no fracture that is solved"});
  check_run(folder, {"check", "net.toml", "--set", "well=[{at=[2,3.5],in='fracture',rate=1}]"}, 2,
            {"not on a fracture", "such as 'a'"});

  check_run(folder,
            {"sweep", "net.toml", "--out", "sweep", "--vary",
             "fracture.points=[[1,1],[4,1]],[[1,1],[3,1]],[[0,1],[4,1]]"},
            0, {"member 1 and 1 more: net.toml:4", lost, "member 2: nothing flows"});
  const std::string table = read_file(folder / "sweep/sweep.csv");
  CHECK(detail::split(table, '\n').at(2).ends_with("converged,1,0,0"));
  CHECK(*detail::parse_number(detail::split(detail::split(table, '\n').at(3), ',').back()) ==
        near(3, 1e-12));
}

TEST_CASE("the flow of a fracture counts what it stores or gives up") {
  const Scratch folder;
  folder.write("net.toml", R"(mesh = { box = [[0, 0], [4, 4]], cells = [4, 4] }
rock = [{ conductivity = 0 }]
fracture = [{ name = "a", points = [[0, 1], [4, 1]], transmissivity = 2, exchange = inf, storage = 1 }]
well = [{ at = [1.3, 1], in = "fracture", rate = 0 }]
time = { end = 1, steps = 2 }
)");
  for (const char* drive : {"well.rate=-2", "well.rate=2", "fracture.source=-0.5"}) {
    check_run(folder, {"run", "net.toml", "--out", "out", "--set", drive}, 0);
    CHECK(fracture_rows(folder / "out")["a"]["flow"] == near(2, 1e-12));
  }
}

TEST_CASE("a user's own fractures.csv in the folder is left alone") {
  const Scratch folder;
  const std::string traces = "x1,y1,x2,y2\n0,1,4,1\n";
  folder.write("fractures.csv", traces);
  folder.write("net.toml", R"(mesh = { box = [[0, 0], [4, 4]], cells = [4, 4] }
rock = [{ conductivity = 1 }]
fracture = [{ file = "fractures.csv", transmissivity = 2, exchange = inf }]
boundary = [{ on = "xmin", pressure = 1 }]
)");
  for (int run = 0; run < 2; ++run) {
    check_run(folder, {"run", "net.toml", "--out", "."}, 0,
              {"warning: ./fractures.csv", "left alone"});
    CHECK(read_file(folder / "fractures.csv") == traces);
    CHECK(contains(read_file(folder / "summary.json"), "left alone"));
  }
}

TEST_CASE("a side of the box that an outline only touches is refused with the remedy") {
  const Mesh diamond{
      Shape::triangle, {{0, 1, 0}, {1, 0, 0}, {2, 1, 0}, {1, 2, 0}}, {0, 1, 2, 0, 2, 3}};
  check_refused(
      [&] { static_cast<void>(solve(diamond, {.boundaries = {{.on = Boundary::On::xmin}}})); },
      {"picks no outer face", "on = \"all\"", "where"});
}

TEST_CASE("a sweep may take the rock away") {
  const Scratch folder;
  folder.write("net.toml", network_case);
  check_run(folder,
            {"sweep", "net.toml", "--out", "out", "--vary", "rock.conductivity=0,1e-9,1", "--vary",
             "boundary.west.pressure=6,3"},
            0);
  const std::string table = read_file(folder / "out/sweep.csv");
  const auto outflow = [&](int row) {
    return *detail::parse_number(detail::split(detail::split(table, '\n').at(row), ',').back());
  };
  CHECK(outflow(1) == near(2, 1e-12));
  CHECK(outflow(2) == near(1, 1e-12));
  CHECK(outflow(3) == near(2, 1e-7));
  CHECK(outflow(5) > 6);
}

}  // namespace test
