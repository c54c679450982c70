/// Maps as GIS programs keep them: their formats, their systems, and outlines.

#include <numbers>

#include "network/crs.hpp"
#include "network/maps.hpp"
#include "support/samples.hpp"

namespace test {
namespace {

/// While it lives, this program stands for ogr2ogr.
class OtherGdal {
 public:
  explicit OtherGdal(const std::string& program) {
    if (const char* held = std::getenv(variable)) before_ = held;
    setenv(variable, program.c_str(), 1);
  }
  OtherGdal(const OtherGdal&) = delete;
  OtherGdal& operator=(const OtherGdal&) = delete;
  ~OtherGdal() { before_ ? setenv(variable, before_->c_str(), 1) : unsetenv(variable); }

 private:
  static constexpr const char* variable = "FRACFLOW_OGR2OGR";
  std::optional<std::string> before_;
};

void export_map(const Scratch& folder, Words arguments) {
  arguments.insert(arguments.begin(), "ogr2ogr");
  const Finished run = run_in(folder, arguments);
  REQUIRE_MESSAGE(run.status == 0, run.said);
}

std::string line_in(std::string_view crs, std::string_view positions) {
  return fmt::format(
      R"({{"type": "Feature", "crs": {}, "geometry": {{"type": "LineString", "coordinates": [{}]}}}})",
      crs.empty() ? "null"
                  : fmt::format(R"({{"type": "name", "properties": {{"name": "{}"}}}})", crs),
      positions);
}

/// On a zone's central meridian, UTM's northing is 0.9996 of the arc from the equator.
double northing_at(double latitude) {
  const double flattening = 1 / 298.257223563;
  const double e2 = flattening * (2 - flattening);
  const int steps = 10000;
  const double step = latitude * std::numbers::pi / 180 / steps;
  double arc = 0;
  for (int k = 0; k < steps; ++k)
    arc +=
        step * 6378137 * (1 - e2) / std::pow(1 - e2 * std::pow(std::sin((k + 0.5) * step), 2), 1.5);
  return 0.9996 * arc;
}

constexpr const char* on_meridian = "[-111, 35], [-111, 35.5]";
constexpr const char* zone_12 = "box = [[4e5, 3.8e6], [6e5, 4e6]]";
constexpr const char* named_zone_12 = "box = [[4e5, 3.8e6], [6e5, 4e6]], crs = 'EPSG:32612'";

void check_is_on_meridian(const Plan& plan) {
  const std::vector<Point>& ends = plan.fractures.at(0).pieces.at(0);
  CHECK(ends[0][0] == near(5e5, 1e-10));
  CHECK(ends[0][1] == near(northing_at(35), 1e-10));
  CHECK(ends[1][1] == near(northing_at(35.5), 1e-10));
}

Plan outline_from(std::string_view text, std::string_view keys = "", std::string_view mesh = "") {
  const Scratch folder;
  folder.write("area", text);
  return plan_of(folder.path(), fmt::format("polygon = {{ file = 'area'{} }}{}", keys, mesh), "");
}

}  // namespace

TEST_CASE("a system is a code or a definition, and never a file or an address") {
  for (const char* name : {"3067", "epsg:3067", "urn:ogc:def:crs:EPSG::3067",
                           "urn:ogc:def:crs:EPSG:6.6:3067", "def/crs/EPSG/0/3067"})
    CHECK(detail::canonical_crs(name) == "EPSG:3067");
  for (const char* name : {"", "site.prj", "/vsizip/a.zip", "scheme://name:80", "-sql", "EPSG:"})
    CHECK(!detail::canonical_crs(name));
  check_refused([] { plan_of("", "box = [[0, 0], [1, 1]], crs = 'UTM 12'", ""); },
                {"case.toml:1", "mesh.crs", "EPSG:32612"});
  for (const char* code : {"4326", "6318"}) {
    check_refused([&] { plan_of("", fmt::format("{}, crs = {}", square, code), ""); },
                  {"mesh.crs", "a projected system"});
  }
}

TEST_CASE("longitude and latitude are projected to the mesh's system") {
  check_is_on_meridian(plan_with(line_in("", on_meridian), named_zone_12));
  check_is_on_meridian(
      plan_with(line_in("urn:ogc:def:crs:EPSG::4326", on_meridian), named_zone_12));
  check_is_on_meridian(plan_with("1,-111,35,-111,35.5", named_zone_12, "crs = 'EPSG:4326'"));
  check_is_on_meridian(plan_with("id,lat,lon\n1,35,-111\n1,35.5,-111", named_zone_12));
  check_refused([] { plan_with("1,35,-111,35.5,-111", named_zone_12, "crs = 4326"); },
                {"longitude comes first"});
  check_refused([] { plan_with("1,0,0,1,1", named_zone_12, "crs = 'EPSG:99999'"); },
                {"net: projecting it from 'EPSG:99999'", "GDAL says"});
}

TEST_CASE("without the mesh's system, degrees are refused") {
  // The last is known only to GDAL.
  for (const char* crs : {"urn:ogc:def:crs:OGC:1.3:CRS84", "EPSG:4258", "EPSG:6318"}) {
    check_refused([&] { plan_with(line_in(crs, on_meridian), "box = [[-112, 35], [-110, 36]]"); },
                  {"longitude and latitude", "mesh.crs = \"EPSG:32612\""});
  }
  check_refused([] { plan_with("1,-111,35,-111,35.5", zone_12); },
                {"mesh.crs = \"EPSG:32612\"", "crs = \"EPSG:4326\""});
}

TEST_CASE("a file none of whose fractures lies in the domain is refused, with both extents") {
  check_refused([] { plan_with("1,9,12,12,9"); },
                {"case.toml:2", "span x 9 to 12, y 9 to 12", "domain x 0 to 10, y 0 to 10"});
  check_refused([] { plan_with("1,8,8,9,9", "polygon = [[0, 0], [10, 0], [0, 10]]"); },
                {"none of its"});
  check_refused(
      [] { plan_with("25,0,10,0,25,10,0,25,0,40,0,0\n", "box = [[0, 0, 0], [5, 5, 5]]"); },
      {"z 0 to 10", "z 0 to 5"});
  // No corner of these is inside.
  CHECK(plan_with("1,-5,5,15,5").fractures.size() == 1);
  CHECK(plan_with("1,10,5,15,5").fractures.size() == 1);
  CHECK(plan_with("-99,-99,5,99,-99,5,0,99,5\n", cube).fractures.size() == 1);
}

TEST_CASE("GDAL is needed only to convert, and its absence is not bad input") {
  const Scratch folder;
  const std::string text = line_in("urn:ogc:def:crs:EPSG::32612", "[5e5, 3.9e6], [5.1e5, 3.9e6]");
  for (const auto& [script, says] :
       {std::pair("", "apt install gdal-bin"), std::pair("#!/bin/sh\nexit 127\n", "status 127"),
        std::pair("#!/bin/sh\nkill -9 $$\n", "signal 9")}) {
    std::filesystem::remove(folder / "ogr2ogr");
    if (script[0] != '\0')
      std::filesystem::permissions(folder.write("ogr2ogr", script),
                                   std::filesystem::perms::owner_all);
    const OtherGdal broken(folder / "ogr2ogr");
    for (const char* mesh : {zone_12, named_zone_12})
      CHECK(plan_with(text, mesh).fractures[0].pieces[0][1] == Point{5.1e5, 3.9e6, 0});
    folder.write("net", line_in("", on_meridian));
    folder.write("case.toml",
                 fmt::format("mesh = {{ size = 1e5, {} }}\nfracture.file = 'net'", named_zone_12));
    check_run(folder, {"check", "case.toml"}, 1, {says});
  }
}

TEST_CASE("shapefiles and GeoPackages") {
  const Scratch folder;
  folder.write("map.geojson", replaced(samples::geojson, "\"fid\"", "\"id\""));
  folder.write("far.geojson", line_in("", on_meridian));
  export_map(folder, {"-a_srs", "EPSG:3067", "map.shp", "map.geojson", "-select", "Aperture"});
  export_map(folder, {"-a_srs", "EPSG:3067", "map.gpkg", "map.geojson", "-select", "Aperture",
                      "-nln", "joints"});
  // The contents tell the format, and the index can be done without.
  std::filesystem::copy_file(folder / "map.gpkg", folder / "map.dat");
  std::filesystem::remove(folder / "map.shx");
  for (const char* entry : {"file = 'map.shp'", "file = 'map.dat'"}) {
    const Plan plan = plan_of(folder.path(), square, entry);
    REQUIRE(plan.fractures.size() == 2);
    const std::size_t k = plan.value("aperture") == 0.001 ? 0 : 1;
    CHECK(plan.value("aperture", k) == 0.001);
    CHECK(plan.fractures[k].pieces == Pieces{{{1.5, 2, 0}, {9, 3.25, 0}}});
  }

  // A system without a code is known by its definition.
  const char* local = "+proj=tmerc +lat_0=35 +lon_0=-110.8 +datum=WGS84";
  export_map(folder, {"-t_srs", local, "far.shp", "far.geojson"});
  export_map(folder,
             {"-t_srs", local, "-update", "map.gpkg", "far.geojson", "-nln", "main faults"});
  check_is_on_meridian(plan_of(folder.path(), named_zone_12, "file = 'far.shp'"));
  check_is_on_meridian(
      plan_of(folder.path(), named_zone_12, "file = 'map.gpkg', layer = 'main faults'"));

  const auto check_entry_refused = [&](const char* entry,
                                       std::initializer_list<std::string_view> parts) {
    check_refused([&] { plan_of(folder.path(), square, entry); }, parts);
  };
  check_entry_refused("file = 'map.gpkg'", {"joints, main faults", "layer ="});
  check_entry_refused("file = 'map.gpkg', layer = 'joint'", {"did you mean 'joints'"});
  check_entry_refused("file = 'map.shp', layer = 'joints'", {"no layers"});
  check_entry_refused("file = 'map.dbf'", {"name the .shp"});
  std::filesystem::resize_file(folder / "far.shp", 150);
  check_entry_refused("file = 'far.shp'", {"far.shp: reading a shapefile failed"});
  std::filesystem::resize_file(folder / "map.dat", 5000);
  check_entry_refused("file = 'map.dat'", {"map.dat: reading a GeoPackage failed"});
}

TEST_CASE("an outline comes from a polygon, a closed line or a list of corners") {
  const OtherGdal none("no-such-program");
  const detail::Polygon corners{{0, 0, 0}, {10, 0, 0}, {10, 4, 0}, {4, 10, 0}, {0, 10, 0}};
  for (const char* text :
       {samples::outline, "POLYGON ((0 0, 10 0, 10 4, 4 10, 0 10, 0 0))",
        "LINESTRING (0 0, 10 0, 10 4, 4 10, 0 10, 0 0)", "0 0\n10 0\n10 4\n4 10\n0 10\n0 0\n",
        "id,x (cm),y (cm)\n1,0,0\n2,1000,0\n3,1000,400\n4,400,1000\n5,0,1000"})
    CHECK(outline_from(text).outline == corners);
  CHECK(outline_from(samples::outline).warns("holes of polygons are filled"));
  const char* two = "MULTIPOLYGON (((0 0, 1 0, 0 1, 0 0)), ((5 5, 6 5, 5 6, 5 5)))";
  check_refused([&] { outline_from(two); }, {"case.toml:1", "2 polygons", "1#1, 1#2"});
  CHECK(outline_from(two, ", id = '1#2'").outline[0] == Point{5, 5, 0});
  check_refused([] { outline_from(samples::wkt); }, {"lines are left out", "closed line"});
  for (const char* first : {"n/a,0", ",0", "0,"})
    check_refused([&] { outline_from(fmt::format("x,y\n{}\n9,0\n9,9\n0,9", first)); }, {"area:2"});
  check_refused([] { outline_from("0 0\n1 1\n"); }, {"2 point(s)"});
}

TEST_CASE("an outline is projected too") {
  const Plan plan = outline_from("lon,lat\n-111,35\n-110.9,35\n-111,35.5", "", ", crs = 32612");
  CHECK(plan.outline.at(2)[1] == near(northing_at(35.5), 1e-10));
}

TEST_CASE("a system's unit and its kind of projection are found in each spelling") {
  const auto traits = [](const std::string& crs) { return detail::look_up_crs(crs).value(); };
  CHECK(!traits("EPSG:2227").unit.empty());
  CHECK(traits("+proj=utm +zone=10 +units=us-ft").unit == "us-ft");
  CHECK(traits("+proj=utm +zone=10 +to_meter=0.3048").unit == "0.3048 m");
  CHECK(
      traits(R"(PROJCRS["a",CONVERSION["b",METHOD["c"]],AXIS["x",east,LENGTHUNIT["foot",0.3048]]])")
          .unit == "foot");
  for (
      const char* crs :
      {"EPSG:3067", "EPSG:32612", "+proj=tmerc +units=m",
       R"(COMPD_CS["a",PROJCS["b",GEOGCS["c",UNIT["degree",0.017]],PROJECTION["Transverse_Mercator"],)"
       R"(UNIT["metre",1,AUTHORITY["EPSG","9001"]]],VERT_CS["d",UNIT["foot",0.3048]]])"}) {
    CHECK(traits(crs).unit.empty());
    CHECK(!traits(crs).mercator);
  }
  for (const char* crs : {"EPSG:3857", "EPSG:3832", "+proj=merc"}) CHECK(traits(crs).mercator);
}

TEST_CASE("a mesh in feet is refused in a case with units, and one in Mercator gets a warning") {
  const std::string map =
      "WKT,aperture (ft)\nSRID=2227;LINESTRING (6000000 2000050, 6000100 2000050),2";
  const std::string box = "box = [[6e6, 2e6], [6000100, 2000100]]";
  const char* in_si = "fluid.viscosity = '1 cP'";
  check_refused([&] { plan_with(map, box, "", in_si); }, {"net", "EPSG:2227", "foot", "mesh.crs"});
  check_refused([&] { plan_with(map, box + ", crs = 2227", "", in_si); },
                {"case.toml:1", "mesh.crs", "foot"});
  for (const char* crs : {"", ", crs = 2227"}) {
    const Plan plan = plan_with(map, box + crs);
    CHECK(plan.warns("all of the case must be in that unit"));
    CHECK(plan.value("aperture") == 2);
  }
  const Plan projected = plan_with(map, "box = [[0, 0], [1e6, 5e6]], crs = 32610", "", in_si);
  const std::vector<Point>& ends = projected.fractures[0].pieces[0];
  CHECK(std::hypot(ends[1][0] - ends[0][0], ends[1][1] - ends[0][1]) == near(30.48, 1e-3));
  CHECK(projected.value("aperture") == 0.6096);

  CHECK(plan_of("", box + ", crs = 3857", "").warns("lengths are not true"));
  CHECK(plan_with(replaced(map, "2227", "3857"), box).warns("lengths are not true"));
}

TEST_CASE("a file's name in place of an outline leads to the key file") {
  check_refused([] { plan_of("", "polygon = 'o.csv'", ""); }, {"{ file = \"o.csv\" }"});
}

}  // namespace test
