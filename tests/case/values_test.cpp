#include <random>

#include "case/nearest_point.hpp"
#include "formats/table.hpp"
#include "support/program.hpp"

namespace test {
namespace {

constexpr const char* slab = R"(
mesh = { box = [[0, 0], [4, 1]], cells = [4, 2], shape = "box" }
fluid = { viscosity = 1e-3 }
rock = [{ conductivity = 1 }]
fracture = [{ points = [[0, 0.5], [4, 0.5]], transmissivity = 1e-30, exchange = 1 }]
boundary = [{ on = "xmin", pressure = 1 }, { on = "xmax", pressure = 0 }]
well = [{ at = [0.5, 0.25], rate = 0 }]
)";

detail::CaseInput slab_with(const Words& overrides, std::string_view table = "") {
  const Scratch folder;
  folder.write("v.csv", table);
  return detail::load_case(folder.write("case.toml", slab), overrides);
}

detail::CaseInput slab_on(std::string_view table) {
  return slab_with({"rock.conductivity={file='v.csv'}"}, table);
}

Field rates_from(std::string_view table, std::string_view more = "") {
  return slab_with({fmt::format("well.rate={{file='v.csv'{}}}", more)}, table)
      .problem.wells[0]
      .value;
}

}  // namespace

TEST_CASE("an entry amends an earlier fracture, whose name is no unit") {
  const detail::CaseInput input =
      slab_with({"fracture=[{ name = '2a', points = [[0, 0.5], [4, 0.5]], transmissivity = 1, "
                 "exchange = 7 }, { amends = '2a', transmissivity = 3 }]"});
  REQUIRE(input.problem.fractures.size() == 1);
  CHECK(input.problem.fractures[0].coefficients.transmissivity({}) == 3);
  CHECK(input.problem.fractures[0].coefficients.exchange({}) == 7);
  CHECK(input.output.units.assumed);
}

TEST_CASE("a case in field units is the case in SI") {
  const Scratch folder;
  const detail::CaseInput input = detail::load_case(folder.write("case.toml", R"(
    mesh = { box = [[0, 0, "-100 ft"], ["0.2 km", 100, 0]], cells = [2, 2, 2] }
    fluid = { viscosity = "2 cP", density = "1.1 g/cm3", compressibility = "5e-5/bar", gravity = "32 ft/s2" }
    rock = [{ permeability = ["10 mD", "10 md", "1 D"], porosity = "20 %", initial = "20 MPa" }]
    fracture = [{ points = [["1e4 cm", 0, 0], [100, 100, 0], [100, 100, "-100 ft"], [100, 0, -30.48]], aperture = "0.4 mm" }]
    boundary = [{ on = "xmin", flux = "-1 mm/d" }]
    well = [{ at = ["50m", 50, -10], radius = "4 in", rate = [[0, "-3 L/s"], ["12 h", "36 m3/h"]] }]
    time = { times = ["30 min", "2 days"] })"));
  const Problem& problem = input.problem;
  const Site site{{1, 1, -1}, 0, 0};
  CHECK(input.mesh->nodes.front() == Point{0, 0, -30.48});
  CHECK(input.mesh->nodes.back() == Point{200, 100, 0});
  CHECK(problem.weight[2] == near(-1100 * 9.7536, 1e-14));
  CHECK(problem.rock.conductivity(site).yy == near(9.869233e-15 / 2e-3, 1e-7));
  CHECK(problem.rock.conductivity(site).zz == near(9.869233e-13 / 2e-3, 1e-7));
  CHECK(problem.rock.storage(site) == near(1e-10, 1e-14));
  CHECK(problem.rock.initial(site) == 2e7);
  CHECK(problem.fractures[0].coefficients.transmissivity(site) == near(6.4e-11 / 0.024, 1e-14));
  CHECK(problem.boundaries[0].value(site) == near(-1e-3 / 86400, 1e-14));
  CHECK(problem.wells[0].radius == 0.1016);
  CHECK(problem.wells[0].value({{}, 43200}) == -3e-3);
  CHECK(problem.wells[0].value({{}, 43201}) == 0.01);
  CHECK(input.times == std::vector<double>{1800, 172800});
}

TEST_CASE("units work in --set and --vary, and formulas stay formulas") {
  const auto pressure = [](const std::string& text) {
    return slab_with({"boundary.xmin.pressure=" + text})
        .problem.boundaries[0]
        .value({{4, 2, 0}, 8});
  };
  CHECK(pressure("1.5 bar") == 1.5e5);
  CHECK(pressure("'2d3'") == 2000);
  CHECK(pressure("1/t") == 0.125);
  CHECK(pressure("1/min(x, y)") == 0.5);
  CHECK(pressure("1/min(1)") == 1);
  CHECK(slab_with({"well.rate=2 L/s/m"}).problem.wells[0].value({}) == 2e-3);

  const Scratch folder;
  folder.write("case.toml", slab);
  check_run(folder,
            {"sweep", "case.toml", "--vary", "boundary.xmin.pressure=5 kPa,1 bar", "--out", "out"},
            0);
  const detail::TextTable table =
      detail::parse_table(read_file(folder / "out/sweep.csv"), "sweep.csv");
  const Words& names = table.heading.back().fields;
  const auto column = std::ranges::find_if(
      names, [](const auto& name) { return contains(name, "outflow") && contains(name, "xmax"); });
  CHECK(table.number(table.rows[0], column - names.begin(), "") == near(1250, 1e-8));
  CHECK(table.number(table.rows[1], column - names.begin(), "") == near(25000, 1e-8));
}

TEST_CASE("a unit that does not suit its key is refused") {
  const auto refuses = [](const std::string& assignment,
                          std::initializer_list<std::string_view> parts) {
    check_refused([&] { slab_with({assignment}); }, parts);
  };
  refuses("rock.conductivity=1e-6 m/s", {"rock.conductivity is '1e-6 m/s'", "mD/cP", "ρg"});
  refuses("well.rate=3 L/s", {"well.rate", "2D", "L/s/m"});
  refuses("well.rate=[[0, 0], ['2 m', 1]]", {"'2 m'", "give a time"});
  refuses("well.at=[1, '2 s']", {"'2 s'", "give a length"});
  refuses("mesh.cells=['4 m', 2]", {"takes no unit"});
  refuses("fracture.aperture=-1 mm", {"'-1 mm'", "above 0"});
  refuses("fracture.aperture=3 thou", {"'thou' is not a known unit", "mm"});
  refuses("fracture.aperture=0,4 mm", {"decimal point"});
  refuses("fracture.aperture=2 * x mm", {"formulas are in SI"});
  refuses("fracture.aperture=2x", {"write *"});
  const Scratch folder;
  check_refused(
      [&] {
        static_cast<void>(detail::load_case(folder.write("case.toml", "[time]\nend = 2 days")));
      },
      {"case.toml:2", "in quotes, like"});
}

TEST_CASE("the nearest point is the one that a full search finds") {
  std::mt19937 random(1);
  // On a lattice, so that there are ties; and thin, with queries far off.
  const auto draw = [&](unsigned depth) {
    return Point{double(random() % 60), double(random() % 60), double(random() % depth)};
  };
  for (const std::size_t count : {1, 13, 3000}) {
    std::vector<Point> points(count);
    for (Point& x : points) x = draw(3);
    const detail::NearestPoint nearest(points);
    for (int trial = 0; trial < 300; ++trial) {
      const Point x = draw(trial % 2 == 0 ? 3 : 500);
      const auto distance = [&](const Point& y) { return detail::norm(detail::operator-(x, y)); };
      CHECK(nearest(x) == std::ranges::min_element(points, {}, distance) - points.begin());
    }
  }
}

TEST_CASE("a coefficient comes from a table, however that is laid out") {
  // Conductivities of 1 and 3 in series, over lengths of 2.
  for (const char* table :
       {"1,0.5,1\n3,0.5,3\n", "1 0.5 7 1\n3 0.5 7 3\n", "x;y;K\r\n1;0,5;1\r\n3;0,5;3\r\n",
        "K,Y,X\n1,0.5,1\n3,0.5,3\n", "# x (mm) y (mm) K (m2/(Pa s))\n1e3 500 1\n3e3 500 3\n",
        "x_cm,y_cm,K_m2_mPa_s\n100,50,1e-3\n300,50,3e-3\n",
        "x,y,K\nkm,km,m2/Pa/s\n1e-3,0,1\n3e-3,0,3\n",
        "Cores\nhole,easting,northing,porosity,conductivity\nA,1,0.5,0.2,1\nB,3,0.5,0.1,3\n",
        "x,y,K,remark\n1,0.5,1\n3,0.5,3,wet\n", ",x,y,K\n0,1,0.5,1\n1,3,0.5,3\n"}) {
    INFO(std::string(table));
    CHECK(solve_case(slab_on(table)).steps[0].boundary_outflow[1] == near(0.375, 1e-9));
  }
  const detail::CaseInput input = slab_with({"fracture.aperture={file='v.csv', column='width'}",
                                             "boundary.xmin.pressure={file='v.csv', column='P'}"},
                                            "x,y,width (mm),p [bar]\n0,0,2,5\n4,0,3,6\n");
  CHECK((*input.problem.fractures[0].coefficients.aperture)({{3, 0.5, 0}}) == 3e-3);
  CHECK(input.problem.boundaries[0].value({{0, 0.5, 0}}) == 5e5);
  const detail::CaseInput logged =
      slab_with({"boundary.xmin.pressure={file='v.csv'}"}, "t_h,p_bar\n0,2\n1,3\n");
  CHECK(logged.problem.boundaries[0].value({{}, 3601}) == 3e5);
  CHECK(contains(slab_on("24.1,60.2,1\n24.2,60.2,3\n").notes.at(0).text,
                 "no point is in the domain"));
}

TEST_CASE("in 3D a table has z, or holds at all depths") {
  const auto cube_on = [](std::string_view table) {
    return slab_with({"mesh={box=[[0,0,0],[4,4,4]], cells=[1,1,1]}", "fracture=[]", "well=[]",
                      "rock.conductivity={file='v.csv'}"},
                     table);
  };
  CHECK(cube_on("1,1,0,5\n3,1,4,7\n").problem.rock.conductivity({{1, 1, 4}}).xx == 7);
  const detail::CaseInput mapped = cube_on("1,1,5\n3,1,7\n");
  CHECK(mapped.problem.rock.conductivity({{1, 1, 4}}).xx == 5);
  CHECK(contains(mapped.notes.at(0).text, "all depths"));
}

TEST_CASE("a schedule comes from a table") {
  for (const char* table :
       {"0,-2e-3\n7200,1e-3\n", "time (h),rate (L/s/m)\n0,-2\n2,1\n", "hours\tL/s/m\n0\t-2\n2\t1\n",
        "rate,t_min,pump\n-2e-3,0,1\n1e-3,120,1\n"}) {
    INFO(std::string(table));
    const Field rate = rates_from(table);
    CHECK(rate({{}, 0}) == -2e-3);
    CHECK(rate({{}, 7200}) == -2e-3);
    CHECK(rate({{}, 7201}) == 1e-3);
    CHECK(rate({{}, steady}) == 1e-3);
  }
  CHECK(rates_from("days,A,B\n0,1,2\n1,3,4\n", ", column='B'")({{}, 86401}) == 4);
}

TEST_CASE("a faulty table is refused with its line") {
  const auto refuses = [](std::string_view table, std::initializer_list<std::string_view> parts) {
    check_refused([&] { solve_case(slab_on(table)); }, parts);
  };
  refuses("x,y,K\n1,0.5,1\n3,0.5,-9999\n", {"v.csv:3", "rock.conductivity is -9999"});
  refuses("x,y,K\n1,0.5,1\n3,0.5,\n", {"v.csv:3", "missing"});
  refuses("x,y,K\n1,0.5,1\n3,0,5,3\n", {"v.csv:3", "4 fields"});
  CHECK(contains(slab_on("x,y,K\n1,0.5,1\n1,0.5,2\n").notes.at(0).text,
                 "v.csv:3: the point of line 2"));
  refuses("x,y,K (m/s)\n1,0.5,1\n", {"v.csv:1", "'K (m/s)'", "ρg"});
  refuses("x,y,K_mD\n1,0.5,1\n", {"v.csv:1", "'K_mD'", "permeability"});
  refuses("x,y,a,b\n1,0.5,1,2\n", {"v.csv:1", "column ="});
  refuses("1,1,0.5,1\n2,3,0.6,3\n", {"v.csv:1", "x,y,value"});
  refuses("x,y,K\n", {"v.csv", "no rows"});
  check_refused([] { rates_from("t,Q\n60,1\n"); }, {"v.csv:2", "'60'", "time 0"});
  check_refused([] { rates_from("0,1\n5,2\n5,3\n"); }, {"v.csv:3", "increase"});
  check_refused([] { rates_from("0,off\n5,2\n"); }, {"v.csv:1", "0, off"});
  check_refused([] { rates_from("t,Q\n0,1\n", ", column='R'"); }, {"v.csv:1", "did you mean 'Q'"});
}

TEST_CASE("a table is read once, and its values count in the fingerprint") {
  CHECK(slab_on("1,0.5,1\n").fingerprint == slab_on("x;y;K\r\n1;0,5;1\r\n").fingerprint);
  CHECK(slab_on("1,0.5,1\n").fingerprint != slab_on("1,0.5,2\n").fingerprint);
  CHECK(slab_on("1,0.5,1\n").fingerprint != slab_on("2,0.5,1\n").fingerprint);
  const Words scheduled{"well.rate={file='v.csv'}"};
  CHECK(slab_with(scheduled, "0,1\n5,0\n").fingerprint !=
        slab_with(scheduled, "0,1\n6,0\n").fingerprint);

  // Each reading would remark on the code page.
  const detail::CaseInput input =
      slab_with({"fracture=[{points=[[0,0.5],[2,0.5]], aperture={file='v.csv'}}, "
                 "{points=[[3,0],[3,1]], aperture={file='v.csv'}}]"},
                "x,y,a (\xb5m)\n1,0.5,300\n");
  CHECK(input.notes.size() == 1);
  CHECK((*input.problem.fractures[1].coefficients.aperture)({}) == 3e-4);
}

TEST_CASE("a fracture needs no exchange with rock that does not conduct") {
  const Words bare{"fracture=[{points=[[0,0.5],[4,0.5]], transmissivity=2}]", "well=[]"};
  check_refused([&] { slab_with(bare); }, {"exchange is missing"});
  for (const char* zero : {"rock.conductivity=0", "rock=[{permeability='0 mD'}]"})
    CHECK(solve_case(slab_with({bare[0], bare[1], zero})).steps[0].boundary_outflow[1] ==
          near(0.5, 1e-12));
}

TEST_CASE("cases whose impermeable cells differ have different layouts") {
  const auto key = [](const char* conductivity) {
    return slab_with({fmt::format("rock.conductivity={}", conductivity)}).layout_key;
  };
  CHECK(key("x < 1 ? 1 : 0") == key("x < 1 ? 5 : 0"));
  CHECK(key("x < 1 ? 1 : 0") != key("x < 2 ? 1 : 0"));
  CHECK(key("x < 1 ? 1 : 0") != key("1"));
}

TEST_CASE("an override reaches into the tables of a list's only entry") {
  CHECK(slab_with({"rock.conductivity.file=v.csv"}, "x,y,k\n0,0,7")
            .problem.rock.conductivity({})
            .xx == 7);
  const Scratch folder;
  folder.write("net.csv", "id,x1,y1,x2,y2,w\n1,0,0.5,4,0.5,0.25");
  const auto file = folder.write(
      "case.toml", replaced(slab, "points = [[0, 0.5], [4, 0.5]]", "file = 'net.csv'"));
  const auto aperture = [&](const Words& overrides) {
    return detail::load_case(file, overrides)
        .problem.fractures[0]
        .coefficients.aperture.value()({});
  };
  CHECK(aperture({"fracture.columns.aperture=w"}) == 0.25);
  check_refused([] { slab_with({"rock.granite.storage=1"}); }, {"no entry is named 'granite'"});
  // Nor does gauss depend on how the file's path is spelled.
  CHECK(aperture({"fracture.aperture=exp(gauss)"}) ==
        aperture({"fracture.aperture=exp(gauss)", "fracture.file=./net.csv"}));
}

TEST_CASE("a tensor of zeros needs no exchange") {
  const char* bare = "fracture=[{points=[[0, 0.5], [4, 0.5]], transmissivity=1}]";
  for (const std::string zero : {"[0, 0]", "[[0, 0], [0, '0 mD/cP']]"}) {
    const detail::CaseInput input = slab_with({bare, "well=[]", "rock.conductivity=" + zero});
    CHECK(std::isinf(input.problem.fractures[0].coefficients.exchange({})));
  }
  check_refused([&] { slab_with({bare, "rock.conductivity=[0, 1]"}); }, {"exchange"});
}

}  // namespace test
