#include "formats/escape.hpp"
#include "network/maps.hpp"
#include "network/random_network.hpp"
#include "support/samples.hpp"

namespace test {
namespace {

void check_is_sample(const std::string& bytes, bool with_apertures = true) {
  INFO(bytes);
  const detail::FractureMap map = network_from(bytes);
  REQUIRE(map.size() == 2);
  CHECK(map[0].id == "7");
  CHECK(map[1].id == "3");
  CHECK(map[0].pieces == std::vector<std::vector<Point>>{{{1.5, 2, 0}, {9, 3.25, 0}}});
  CHECK(map[1].pieces == std::vector<std::vector<Point>>{{{4, 0.5, 0}, {5.5, 7, 0}}});
  if (with_apertures)
    CHECK(map[1].properties == std::map<std::string, double>{{"aperture", 0.002}});
}

std::string widened(std::string_view text, bool big_endian) {
  std::string bytes;
  for (const char c : text) bytes += big_endian ? std::string{'\0', c} : std::string{c, '\0'};
  return bytes;
}

}  // namespace

TEST_CASE("a network reads the same however it was saved") {
  const std::string clean = samples::segments;
  for (const std::string& variant :
       {clean,
        "\xef\xbb\xbf" + clean,
        "\xff\xfe" + widened(clean, false),
        "\xfe\xff" + widened(clean, true),
        widened(clean, false),
        "Kl\xfc"
        "fte 2024\n\n" +
            clean,
        "# " + clean,
        "sep=,\n" + clean + ",,,\n\n# the end\n\x1a",
        replaced(clean, "\n", "\r\n"),
        replaced(clean, "\n", "\r"),
        replaced(clean, "\n", ",\n"),
        replaced(clean, ",", "\t"),
        replaced(clean, ",", "   "),
        replaced(clean, ",", " , "),
        replaced(replaced(clean, ",", ";"), ".", ","),
        replaced(replaced(clean, ",", "\t"), ".", ","),
        replaced(clean, "0.002", "+2.0D-3"),
        '"' + replaced(replaced(clean, ",", "\",\""), "\n", "\"\n\"") + '"',
        replaced(clean, "\n3,", "\n3.0,"),
        replaced(clean, "aperture\n", "Aperture [m]\n,m,m,m,m,m\n"),
        std::string(
            "y2,Aperture,x2,Note,y1,x1,id\n3.25,0.001,9,\"a, b\",2,1.5,7\n7,0.002,5.5,,0.5,4,3"),
        std::string(
            "FID,PT_X,PT_Y,aperture\n7,1.5,2,0.001\n7,9,3.25,\n3,4,0.5,0.002\n3,5.5,7,0.002"),
        replaced(clean, ",", ", "),
        replaced(clean, ",", " ,"),
        replaced(clean, ",", ",\t"),
        std::string(
            "id x1 (m) y1 (m) x2 (m) y2 (m) aperture (mm)\n7 1.5 2 9 3.25 1\n3 4 0.5 5.5 7 2"),
        std::string("id x1 y1 x2 y2 aperture\nm m m m um\n7 1.5 2 9 3.25 1e3\n3 4 0.5 5.5 7 2e3"),
        std::string("id,x1,y1,x2,y2,aperture\n,,,,,[mm]\n7,1.5,2,9,3.25,1\n3,4,0.5,5.5,7,2"),
        std::string("id,X1 (E),Y1 (N),x2,y2,APERTURE_MM\n7,1.5,2,9,3.25,1\n3,4,0.5,5.5,7,2"),
        std::string(
            "OBJECTID,shapeid,x,y,aperture\n1,7,1.5,2\n2,7,9,3.25\n3,3,4,0.5\n4,3,5.5,7,0.002"),
        replaced(clean, "aperture", "aperture\uff08m\uff09"),
        std::string(samples::wkt),
        "A title\n\n" + replaced(samples::wkt, "\"", ""),
        std::string("id;aperture;geom\n7;0,001;LINESTRING(1.5 2,9 3.25)\n3;0,002;linestring m(4 "
                    "0.5 1,5.5 7 nan)"),
        std::string("id WKT aperture\n7 LINESTRING (1.5 2, 9 3.25) 0.001\n3 LINESTRING (4 0.5, 5.5 "
                    "7) 0.002"),
        std::string("// traces\n") + samples::geojson,
        "\xef\xbb\xbf" + replaced(samples::geojson, "\n", "\r\n")}) {
    check_is_sample(variant);
  }
  check_is_sample("7,1.5,2,9,3.25\n3,4,0.5,5.5,7", false);
  CHECK(network_from("7, 1 2, 9 3\n")[0].pieces == Pieces{{{1, 2, 0}, {9, 3, 0}}});
  check_is_sample("7 1.5 2\n7 9 3.25\n3 4 0.5\n3 5.5 7", false);
}

TEST_CASE("what is ambiguous or wrong in a network is refused with its line") {
  const std::string clean = samples::segments;
  check_network_refused(replaced(clean, "5.5", "5.x"), {"net.csv:3", "'5.x'", "finite number"});
  check_network_refused(replaced(clean, "1.5", "1,5"), {"net.csv:2", "7 values", "point"});
  check_network_refused(replaced(clean, ",7,0.002", ""), {"net.csv:3", "y is missing"});
  check_network_refused(clean + "7,0,0,1,1,1", {"net.csv:4", "'7' is used again after line 2"});
  check_network_refused("1;1.500,5;2;3;4\n", {"net.csv:1", "thousands"});
  check_network_refused("1\t1,500\t2\t3\t4\n", {"net.csv:1", "thousands"});
  check_network_refused("a,b,c,d,e\n1,0,0,1,1\n", {"net.csv:1", "known header"});
  check_network_refused("FID,X,Y\n1,0,0\n", {"net.csv:2", "1 point"});
  check_network_refused("7,1.5,2,9,\n3,4,0.5,5.5,\n", {"net.csv:1", "add a header"});
  check_network_refused("FID,X,Y\n", {"no fracture"});
  check_network_refused(samples::polygons, {"net.csv:1", "6 values"});
  check_network_refused("PK\3\4....", {"spreadsheet"});
  check_network_refused(replaced(samples::geojson, "\"LineString", "\"Arc"),
                        {"feature 1", "'arc'", "LineString"});
  check_network_refused(replaced(samples::geojson, "[9, 3.25]", "[9 3]"), {"net.csv:3", "JSON"});
  check_network_refused("{\"a\":" + std::string(100000, '['), {"nested"});
}

TEST_CASE("a first row that may be the box must be declared") {
  const std::string text = "0,0,100,80\n10,20,90,35\n";
  check_network_refused(text, {"net.csv:1", "first_row"});
  CHECK(network_from(text, {.first_row = detail::NetworkHints::FirstRow::box}).size() == 1);
  CHECK(network_from(text, {.first_row = detail::NetworkHints::FirstRow::fracture}).size() == 2);
  CHECK(network_from("10,20,90,5\n0,0,100,80\n").size() == 2);
}

TEST_CASE("polygons and ellipses") {
  const detail::FractureMap map = network_from(samples::polygons, {.dimension = 3});
  REQUIRE(map.size() == 2);
  CHECK(map[1].pieces[0] == std::vector<Point>{{1, 1, 2}, {8, 1, 2}, {4, 7.5, 3}});
  check_network_refused("5,5,2,3,1.5,0,0,90,16\n", {"triangles or ellipses", "layout"}, 3);
  const std::vector<Point> upright =
      network_from("5,5,2,3,1.5,0,0,90,16\n",
                   {3, {}, detail::NetworkHints::Layout::ellipses_in_degrees})[0]
          .pieces[0];
  REQUIRE(upright.size() == 16);
  CHECK(relative_difference(upright[0], Point{8, 5, 2}) < 1e-15);
  CHECK(relative_difference(upright[4], Point{5, 5, 3.5}) < 1e-15);
}

TEST_CASE("a FracMan file gives polygons, tessellations and apertures by id") {
  for (const std::string& text :
       {std::string(samples::fab),
        "A title\r\n" + replaced(replaced(samples::fab, "BEGIN", "begin"), ".", ",")}) {
    const detail::FractureMap map = network_from(text, {.dimension = 3});
    REQUIRE(map.size() == 2);
    CHECK(map[0].id == "12");
    CHECK(map[0].pieces[0][1] == Point{8, 1, 2.5});
    CHECK(map[0].properties == std::map<std::string, double>{{"aperture", 0.0005}});
    CHECK(map[1].pieces[1] == std::vector<Point>{{3, 0, 0}, {3, 5, 4}, {3.5, 0, 4}});
  }
  check_network_refused(std::string(samples::fab).substr(0, 250), {"net.csv:"}, 3);
  check_network_refused(replaced(samples::fab, "12 3 1", "12 4000000000 1"),
                        {"net.csv:11", "count"}, 3);
}

TEST_CASE("a table typed with blanks after its commas keeps ids that have numbers in them") {
  const detail::FractureMap map = network_from("id, x1, y1, x2, y2\nfault 1, 0, 5, 10, 6\n");
  REQUIRE(map.size() == 1);
  CHECK(map[0].id == "fault 1");
  CHECK(map[0].pieces == Pieces{{{0, 5, 0}, {10, 6, 0}}});
}

TEST_CASE("shapeid names the rows of points, and of segments only when it is chosen") {
  const detail::FractureMap parts =
      network_from("shapeid,partid,x,y\n4,0,0,0\n4,0,1,0\n4,1,2,0\n4,1,3,0");
  REQUIRE(parts.size() == 1);
  CHECK(parts[0].pieces == Pieces{{{0, 0, 0}, {1, 0, 0}}, {{2, 0, 0}, {3, 0, 0}}});
  const std::string segments = replaced(samples::segments, "FID", "shapeid");
  CHECK(network_from(segments)[0].id == "1");
  CHECK(network_from(segments, {.columns = {{{"id", "shapeid"}}}})[0].id == "7");
}

TEST_CASE("rows of polylines") {
  const Pieces bent{{{1, 2, 0}, {3, 4, 0}, {5, 7, 0}}};
  for (const char* text : {"0\t1\t2\t3\t\t\r1\t2\t3\t4\t5\t7\r", "0,1,2,3,,\n1,2,3,4,5,7",
                           "0 1 2 3 NaN NaN\n1 2 3 4 5 7"}) {
    const detail::FractureMap map = network_from(text);
    REQUIRE(map.size() == 2);
    CHECK(map[0].pieces == Pieces{{{0, 1, 0}, {2, 3, 0}}});
    CHECK(map[1].pieces == bent);
  }
  check_network_refused("1 2 3 4 5 7\n", {"net.csv:1", "layout = \"polylines\""});
  check_network_refused("0,0,0,1,1,1\n0,0,0,1,0,0,1,1,0,0,1,0\n", {"net.csv:1", "6 values"});
  const detail::NetworkHints polylines{.layout = detail::NetworkHints::Layout::polylines};
  CHECK(network_from("1 2 3 4 5 7\n", polylines)[0].pieces == bent);
  check_network_refused("#N/A 1 2 3\n1 2 3 4 5 7\n", {"net.csv:1", "'#N/A'"});
  check_network_refused("0 1 2 3\n1 2 3 4 5 7\n1 2 3 4 5\n", {"net.csv:3", "y is missing"});
  check_refused([&] { network_from("1 2 3 4 5\n", polylines); }, {"net.csv:1", "y is missing"});
  check_refused([&] { network_from("1 2 3 4 0 0 0 0\n", polylines); }, {"net.csv:1", "zeros"});
}

TEST_CASE("well-known text") {
  const detail::FractureMap map = network_from(samples::wkt_polygons, {.dimension = 3});
  REQUIRE(map.size() == 2);
  CHECK(map[0].id == "floor");
  CHECK(map[0].pieces == Pieces{{{1, 1, 2}, {8, 1, 2}, {4, 7.5, 3}}});
  CHECK(map[0].properties.at("aperture") == 0.0005);
  CHECK(map[1].pieces == Pieces{{{0, 0, 0}, {0, 1, 0}, {0, 0, 1}}});
  CHECK(network_from("LINESTRING (0 0, 1 1)\nLINESTRING EMPTY\nLINESTRING (0 1, 1 0)")[1].id ==
        "3");
  CHECK(network_from("name,WKT\n\"two\nlines\",LINESTRING (0 0, 1 1)")[0].id == "two\nlines");
  detail::Notes notes;
  CHECK(detail::parse_network("SRID=3067;LINESTRING(0 0,1 1)", "", {}, notes).crs == "EPSG:3067");
  // Columns of coordinates come first, as they always have.
  CHECK(network_from("x1,y1,x2,y2,wkt\n0,0,2,2,\"LINESTRING (0 0,1 0,2 2)\"")[0].pieces[0].size() ==
        2);
  CHECK(network_from("name,x,y\nTriangle (north side),0,0\nTriangle (north side),1,1").size() == 1);

  check_network_refused(replaced(samples::wkt, "9 3.25", "9 3.x"), {"net.csv:2", "'3.x"});
  check_network_refused(replaced(samples::wkt, "90))", "90"), {"net.csv:3", "cut long cells"});
  check_network_refused("WKT\nCIRCULARSTRING (0 0, 1 1, 2 0)", {"net.csv:2", "straight segments"});
  check_network_refused("\"LINESTRING (0 0, 1 1)\",7,0.1", {"net.csv:1", "no header"});
  check_network_refused("POLYGON ((0 0, 1 0, 0 1, 0 0))", {"no z"}, 3);
  check_network_refused("POLYGON ((0 0 0, 9 0 0, 0 9 0), (1 1 0, 2 1 0, 1 2 0))", {"hole"}, 3);
  check_network_refused(
      replaced(std::string(100, '.'), ".", "GEOMETRYCOLLECTION (") + "POINT (1 1)", {"too deep"});
}

TEST_CASE("a map's features that are not lines are left out, with one note for each sort") {
  std::string text = R"({"features": [{"geometry": {"type": "GeometryCollection", "geometries": [
    {"type": "Point", "coordinates": [0, 0]}, {"type": "LineString", "coordinates": [[0, 0], [1, 2]]},
    {"type": "MultiLineString", "coordinates": [[[3, 3]], [[1, 2], [2, 2]]]}]}})";
  for (int k = 0; k < 50; ++k) text += R"(, {"geometry": null})";
  detail::Notes notes;
  const detail::FractureMap map = detail::parse_network(text + "]}", "map", {}, notes).fractures;
  REQUIRE(map.size() == 1);
  CHECK(map[0].pieces == Pieces{{{0, 0, 0}, {1, 2, 0}}, {{1, 2, 0}, {2, 2, 0}}});
  CHECK(notes.size() == 3);
  CHECK(contains(all_text(notes),
                 "without geometry are left out (50 in all, the first in feature 2"));
  check_network_refused(samples::outline, {"polygons are left out", "mesh.polygon"});
  check_network_refused(samples::geojson, {"lines are left out", "the mesh is 3D"}, 3);
  check_network_refused("<?xml version=\"1.0\"?><kml/>", {"KML", "GeoPackage"});
  check_network_refused("{" + replaced(std::string(20000, '.'), ".", "\"a\":1,"), {"members"});
}

TEST_CASE(
    "a tessellated surface has faces of any corner count, and a part for each set of values") {
  const detail::NetworkHints in_3d{.dimension = 3};
  const detail::FractureMap map = network_from(samples::surface, in_3d);
  REQUIRE(map.size() == 2);
  CHECK(map[0].name() == "5#1");
  CHECK(map[0].pieces == Pieces{{{0, 0, 5}, {4, 0, 5}, {4, 4, 5}, {0, 4, 5}}});
  CHECK(map[1].pieces == Pieces{{{0, 0, 5}, {0, 4, 5}, {0, 2, 8}}});
  CHECK(map[1].properties == std::map<std::string, double>{{"aperture", 0.0003}});
  CHECK(network_from(replaced(samples::surface, "0.0003", "0.0002"), in_3d)[0].name() == "5");
  CHECK(network_from(replaced(samples::surface, "3 4 4 5", "3 4 4 6"), in_3d)[0].pieces ==
        Pieces{{{0, 0, 5}, {4, 0, 5}, {4, 4, 6}}, {{0, 0, 5}, {4, 4, 6}, {0, 4, 5}}});
  // Without counts of corners, a first node of 3 is not one.
  const std::string fan =
      replaced(replaced(samples::fab, "1 1 2 3 1e", "1 3 1 2 1e"), "2 1 3 4 1e", "2 3 4 1 1e");
  CHECK(network_from(fan, in_3d)[1].pieces[1] ==
        std::vector<Point>{{3, 5, 4}, {3.5, 0, 4}, {3, 0, 0}});
  check_network_refused(replaced(samples::surface, "1 4 5 3e", "1 4 9 3e"),
                        {"net.csv:14", "node 9"}, 3);
  check_network_refused(replaced(samples::surface, " 0.0003", ""), {"net.csv:14", "property 3"}, 3);
}

TEST_CASE("dfnWorks' values go to fractures by their numbers, and must fit them") {
  const auto with = [](const std::string& apertures) {
    return network_from(samples::dfn_polygons,
                        {.dimension = 3, .beside = [&](const std::string& name) {
                           return name == "aperture.dat" ? std::optional(apertures) : std::nullopt;
                         }});
  };
  const detail::FractureMap map = with(samples::dfn_apertures);
  REQUIRE(map.size() == 2);
  CHECK(map[1].pieces == Pieces{{{1, 1, 2}, {8, 1, 2}, {4, 7.5, 3}}});
  CHECK(map[1].properties == std::map<std::string, double>{{"aperture", 0.002}});
  check_refused([&] { with("aperture\n-7 0 0 1\n"); }, {"aperture.dat", "fracture 2 has no row"});
  check_refused([&] { with("aperture\n-9 0 0 1\n"); }, {"aperture.dat:2", "fracture 3"});
  check_network_refused(replaced(samples::dfn_polygons, ": 2", ": 3"), {"net.csv:1", "holds 2"}, 3);
  check_network_refused(replaced(samples::dfn_polygons, "3 {1", "4 {1"), {"net.csv:3", "4 corners"},
                        3);
}

TEST_CASE("a seed gives one network, everywhere and always") {
  const auto first_end = [](std::uint64_t seed) {
    return detail::generate_network(
               {.count = 1, .seed = seed, .shortest = 2, .longest = 2, .strikes = {0}, .spread = 0},
               {{0, 0, 0}, {1, 1, 0}}, 2)[0]
        .pieces[0][0];
  };
  // The first output of mt19937_64 with its default seed is 14514284786278117030.
  CHECK(first_end(5489)[0] == near(14514284786278117030.0 / 0x1p64 - 1, 1e-14));
  CHECK(first_end(1) != first_end(2));
}

TEST_CASE("names stay text in tables, and inside their folder") {
  CHECK(detail::csv_field("=SUM(A1)") == "\"'=SUM(A1)\"");
  CHECK(detail::csv_field("a,\"b\"") == "\"a,\"\"b\"\"\"");
  CHECK(detail::csv_field("-1e-3") == "-1e-3");
  CHECK(detail::file_name_for("../a\\b") == "%2E.%2Fa%5Cb");
}

}  // namespace test
