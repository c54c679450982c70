/// A bore's path, as case files give it.

#include <numbers>

#include "wells/well_tests.hpp"

namespace test {
namespace {

struct Survey {
  [[nodiscard]] std::vector<Point> path(std::string_view table, std::string_view keys) const {
    folder.write("path.csv", table);
    Case input = Case::from_text(R"(
mesh = { box = [[-200, -200, -400], [200, 200, 0]], cells = [4, 4, 4] }
rock = [{ conductivity = 1 }]
)",
                                 folder / "case.toml");
    input.add(
        "well",
        fmt::format("name = 'w', radius = 0.1, rate = 1, path = {{ file = 'path.csv' }}{}", keys));
    return MeshedCase(input).problem().wells.at(0).path;
  }

  Scratch folder;
};

void check_near(const Point& x, const Point& expected, double distance) {
  CHECK(std::hypot(x[0] - expected[0], x[1] - expected[1], x[2] - expected[2]) < distance);
}

}  // namespace

TEST_CASE("a survey follows arcs of least curvature from the well's head") {
  // Straight down, and then a quarter circle of radius 100 towards the east.
  const std::vector<Point> path =
      Survey().path(fmt::format("MD (m);Inclination;Azimuth\n0;0;0\n50;0;0\n{};90;90\n",
                                50 + 50 * std::numbers::pi),
                    ", at = [10, 20, 0]");
  check_near(path.front(), {10, 20, 0}, 1e-12);
  check_near(path.back(), {110, 20, -150}, 0.01);
  for (const Point& x : path) {
    if (x[2] < -50) CHECK(std::hypot(x[0] - 110, x[2] + 50) == near(100, 1e-4));
  }
}

TEST_CASE("a survey's md is a length, and not a millidarcy") {
  for (const auto& [heading, depth] : {std::pair("md", 100.0), {"MD_ft", 30.48}}) {
    const std::string table = fmt::format("{},inclination,azimuth\n0,0,0\n100,0,0\n", heading);
    check_near(Survey().path(table, ", at = [0, 0, 0]").back(), {0, 0, -depth}, 1e-9);
  }
}

TEST_CASE("where no rock conducts, a path gets small cells only at its fractures") {
  const MeshedCase meshed(Case::from_text(R"(
mesh = { box = [[-50, -50, -100], [50, 50, 0]], size = 50, size_at_wells = 0.05 }
rock = [{ conductivity = 0 }]
fracture = [{ points = [[-50, -50, -40], [50, -50, -40], [50, 50, -40], [-50, 50, -40]], transmissivity = 1 }]
well = [{ path = [[0, 0, 0], [10, 0, -100]], radius = 0.05, pressure = 1 }]
)"));
  CHECK(meshed.mesh()->cell_count() < 30'000);
}

TEST_CASE("a file of points may order its columns, and give their units") {
  const std::vector<Point> path = Survey().path("z (ft),x,y\n0,1,2\n-1000,3,4\n", "");
  REQUIRE(path.size() == 2);
  check_near(path[1], {3, 4, -304.8}, 1e-9);
}

TEST_CASE("a bad survey is refused by its line") {
  const auto refused = [](std::string_view table, std::string_view keys, std::string_view part) {
    check_refused([&] { static_cast<void>(Survey().path(table, keys)); }, {part});
  };
  refused("md,inclination,azimuth\n0,0,0\n50,0,0\n", "", "well's head");
  refused("md,inclination,azimuth\n0,0,0\n50,0,0\n40,5,0\n", ", at = [0, 0, 0]", "path.csv:4");
  refused("md,inclination,azimuth\n0,0,0\n50,200,0\n", ", at = [0, 0, 0]", "path.csv:3");
}

}  // namespace test
