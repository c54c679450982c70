/// Networks as their authors published them. They are read in place, from ../shared/networks.

#include "network/maps.hpp"

namespace test {
namespace {

const std::filesystem::path real_networks = source_path("../shared/networks");
const bool no_networks = !std::filesystem::exists(real_networks);

constexpr const char* any_plane = "box = [[-1e7, -1e7], [1e7, 1e7]]";
constexpr const char* any_space = "box = [[-1e4, -1e4, -1e4], [1e4, 1e4, 1e4]]";

struct Totals {
  std::size_t pieces = 0;
  std::size_t points = 0;
  double size = 0;
};

Totals totals_of(const Plan& plan, int dimension) {
  Totals totals;
  for (const detail::PlannedFracture& fracture : plan.fractures) {
    for (const detail::Polygon& piece : fracture.pieces) {
      ++totals.pieces;
      totals.points += piece.size();
      if (dimension == 3) totals.size += detail::area_of(piece);
      for (std::size_t k = 1; dimension == 2 && k < piece.size(); ++k)
        totals.size += std::hypot(piece[k][0] - piece[k - 1][0], piece[k][1] - piece[k - 1][1]);
    }
  }
  return totals;
}

Plan real_plan(std::string_view file, std::string_view mesh) {
  return plan_of(real_networks, mesh, fmt::format("file = '{}'", file));
}

}  // namespace

// Each tolerance is half a unit in the last digit that the size is known to.

TEST_CASE("real networks in 3D" * doctest::skip(no_networks)) {
  for (const auto& [file, count, area, digit] :
       {std::tuple("fracman-1000/pl_min_30_1000_1.fab", 1000, 3364661.0, 1.0),
        std::tuple("porepy-fab/example3.fab", 89, 6315706.0, 1.0),
        std::tuple("porepy-fab/example4.fab", 89, 10857995.0, 1.0),
        std::tuple("dfngen-19/polygons.dat", 19, 413.478, 1e-3)}) {
    const std::string name = file;
    INFO(name);
    const Plan plan = real_plan(file, any_space);
    CHECK(plan.fractures.size() == count);
    CHECK(totals_of(plan, 3).size == near(area, digit / 2 / area));
    CHECK(!plan.warns(""));
  }
  const Plan generated = real_plan("dfngen-19/polygons.dat", any_space);
  CHECK(generated.value("aperture", 18) == 1e-4);
  CHECK(generated.value("permeability", 18) == near(1e-8 / 12, 1e-9));
}

TEST_CASE("real maps" * doctest::skip(no_networks)) {
  for (const auto& [file, count, points, length, digit] :
       {std::tuple("kb7-shapefile/KB7_tulkinta.shp", 240, 1307, 460.692, 1e-3),
        std::tuple("geta-geopackage/Getaberget_20m_1_traces.gpkg", 5140, 32006, 8752.64, 1e-2),
        std::tuple("fracpaq/Souter_Red.txt", 54, 449, 50363.3, 0.1),
        std::tuple("fracpaq/leftsideJoints.txt", 450, 1312, 122606.2, 0.1)}) {
    const std::string name = file;
    INFO(name);
    const Plan plan = real_plan(file, any_plane);
    CHECK(plan.fractures.size() == count);
    CHECK(totals_of(plan, 2).points == points);
    CHECK(totals_of(plan, 2).size == near(length, digit / 2 / length));
    CHECK(!plan.warns(""));
  }
  const Plan circle = real_plan("circle3/Circle3_fractures.geojson", any_plane);
  CHECK(circle.fractures.size() == 175);
  CHECK(circle.fractures[148].name == "149");
  CHECK(totals_of(circle, 2).pieces == 176);
  CHECK(totals_of(circle, 2).size == near(237.207, 5e-4 / 237));
}

TEST_CASE("real faults in longitude and latitude" * doctest::skip(no_networks)) {
  // This near its meridian, the projection stretches lengths by 1e-4 at most.
  const Plan plan =
      real_plan("faults-lonlat/costa_rica_subset.geojson",
                fmt::format("{}, crs = '+proj=tmerc +lon_0=-84 +datum=WGS84'", any_plane));
  CHECK(plan.fractures.size() == 12);
  CHECK(totals_of(plan, 2).points == 257);
  CHECK(totals_of(plan, 2).size == near(291.8e3, 1e-4 + 0.05 / 291.8));
}

TEST_CASE("real outlines" * doctest::skip(no_networks)) {
  for (const auto& [file, corners, area, digit] :
       {std::tuple("kb7-shapefile/KB7_tulkinta_alue.shp", 162, 534.685, 1e-3),
        std::tuple("geta-geopackage/Getaberget_20m_1_1_area.gpkg", 36, 1953.54, 1e-2)}) {
    for (const char* crs : {"", ", crs = 'EPSG:3067'"}) {
      const Plan plan = plan_of(real_networks, fmt::format("polygon.file = '{}'{}", file, crs), "");
      CHECK(plan.outline.size() == corners);
      CHECK(detail::area_of(plan.outline) == near(area, digit / 2 / area));
    }
  }
}

}  // namespace test
