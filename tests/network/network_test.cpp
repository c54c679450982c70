
#include "formats/escape.hpp"
#include "network/random_network.hpp"
#include "support/program.hpp"
#include "support/samples.hpp"

namespace test {
namespace {

io::FractureMap network_from(const std::string& bytes, const io::NetworkHints& hints = {}) {
  io::Notes notes;
  return io::parse_network(bytes, "net.csv", hints, notes);
}

void check_is_sample(const std::string& bytes, bool with_apertures = true) {
  INFO(bytes);
  const io::FractureMap map = network_from(bytes);
  REQUIRE(map.size() == 2);
  CHECK(map[0].id == "7");
  CHECK(map[1].id == "3");
  CHECK(map[0].pieces == std::vector<std::vector<Point>>{{{1.5, 2, 0}, {9, 3.25, 0}}});
  CHECK(map[1].pieces == std::vector<std::vector<Point>>{{{4, 0.5, 0}, {5.5, 7, 0}}});
  if (with_apertures)
    CHECK(map[1].properties == std::map<std::string, double>{{"aperture", 0.002}});
}

void check_network_refused(const std::string& bytes, std::initializer_list<std::string_view> parts,
                           int dimension = 2) {
  check_refused([&] { network_from(bytes, {.dimension = dimension}); }, parts);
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
        std::string("// traces\n") + samples::geojson,
        "\xef\xbb\xbf" + replaced(samples::geojson, "\n", "\r\n")}) {
    check_is_sample(variant);
  }
  check_is_sample("7,1.5,2,9,3.25\n3,4,0.5,5.5,7", false);
  check_is_sample("7 1.5 2\n7 9 3.25\n3 4 0.5\n3 5.5 7", false);
}

TEST_CASE("what is ambiguous or wrong in a network is refused with its line") {
  const std::string clean = samples::segments;
  check_network_refused(replaced(clean, "5.5", "5.x"), {"net.csv:3", "'5.x'", "finite number"});
  check_network_refused(replaced(clean, "1.5", "1,5"), {"net.csv:2", "7 values", "point"});
  check_network_refused(replaced(clean, ",7,0.002", ""), {"net.csv:3", "y is missing"});
  check_network_refused(clean + "7,0,0,1,1,1", {"net.csv:4", "'7' is used again after line 2"});
  check_network_refused(replaced(clean, "aperture", "aperture (mm)"), {"net.csv:1", "is in mm"});
  check_network_refused("1;1.500,5;2;3;4\n", {"net.csv:1", "thousands"});
  check_network_refused("1\t1,500\t2\t3\t4\n", {"net.csv:1", "thousands"});
  check_network_refused("a,b,c,d,e\n1,0,0,1,1\n", {"net.csv:1", "known header"});
  check_network_refused("FID,X,Y\n1,0,0\n", {"net.csv:2", "1 point"});
  check_network_refused("7,1.5,2,9,\n3,4,0.5,5.5,\n", {"net.csv:1", "add a header"});
  check_network_refused("FID,X,Y\n", {"no fracture"});
  check_network_refused(samples::polygons, {"net.csv:1", "6 values"});
  check_network_refused("PK\3\4....", {"spreadsheet"});
  check_network_refused(replaced(samples::geojson, "\"LineString", "\"Point"),
                        {"feature 1", "LineString"});
  check_network_refused(replaced(samples::geojson, "[9, 3.25]", "[9 3]"), {"net.csv:3", "JSON"});
  check_network_refused("{\"a\":" + std::string(100000, '['), {"nested"});
}

TEST_CASE("a first row that may be the box must be declared") {
  const std::string text = "0,0,100,80\n10,20,90,35\n";
  check_network_refused(text, {"net.csv:1", "first_row"});
  CHECK(network_from(text, {.first_row = io::NetworkHints::FirstRow::box}).size() == 1);
  CHECK(network_from(text, {.first_row = io::NetworkHints::FirstRow::fracture}).size() == 2);
  CHECK(network_from("10,20,90,5\n0,0,100,80\n").size() == 2);
}

TEST_CASE("polygons and ellipses") {
  const io::FractureMap map = network_from(samples::polygons, {.dimension = 3});
  REQUIRE(map.size() == 2);
  CHECK(map[1].pieces[0] == std::vector<Point>{{1, 1, 2}, {8, 1, 2}, {4, 7.5, 3}});
  check_network_refused("5,5,2,3,1.5,0,0,90,16\n", {"triangles or ellipses", "layout"}, 3);
  const std::vector<Point> upright =
      network_from("5,5,2,3,1.5,0,0,90,16\n",
                   {3, {}, io::NetworkHints::Layout::ellipses_in_degrees})[0]
          .pieces[0];
  REQUIRE(upright.size() == 16);
  CHECK(relative_difference(upright[0], Point{8, 5, 2}) < 1e-15);
  CHECK(relative_difference(upright[4], Point{5, 5, 3.5}) < 1e-15);
}

TEST_CASE("a FracMan file gives polygons, tessellations and apertures by id") {
  for (const std::string& text :
       {std::string(samples::fab),
        "A title\r\n" + replaced(replaced(samples::fab, "BEGIN", "begin"), ".", ",")}) {
    const io::FractureMap map = network_from(text, {.dimension = 3});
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

TEST_CASE("a seed gives one network, everywhere and always") {
  const auto first_end = [](std::uint64_t seed) {
    return io::generate_network(
               {.count = 1, .seed = seed, .shortest = 2, .longest = 2, .strikes = {0}, .spread = 0},
               {{0, 0, 0}, {1, 1, 0}}, 2)[0]
        .pieces[0][0];
  };
  // The first output of mt19937_64 with its default seed is 14514284786278117030.
  CHECK(first_end(5489)[0] == near(14514284786278117030.0 / 0x1p64 - 1, 1e-14));
  CHECK(first_end(1) != first_end(2));
}

TEST_CASE("names stay text in tables, and inside their folder") {
  CHECK(io::csv_field("=SUM(A1)") == "\"'=SUM(A1)\"");
  CHECK(io::csv_field("a,\"b\"") == "\"a,\"\"b\"\"\"");
  CHECK(io::csv_field("-1e-3") == "-1e-3");
  CHECK(io::file_name_for("../a\\b") == "%2E.%2Fa%5Cb");
}

}  // namespace test
