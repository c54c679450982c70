/// Which columns of a network file count, and in what units.

#include "network/maps.hpp"
#include "support/samples.hpp"

namespace test {
namespace {

std::string table_with(std::string_view names, std::string_view values) {
  return fmt::format("id,x1,y1,x2,y2,{}\n1,0,5,10,5,{}\n", names, values);
}

std::string map_with(std::string_view properties) {
  return fmt::format(
      R"({{"properties": {{{}}}, "geometry": {{"type": "LineString", "coordinates": [[0, 5], [10, 5]]}}}})",
      properties);
}

constexpr const char* water = "fluid = { viscosity = 1e-3, density = 1000 }";
constexpr const char* with_a_unit = "time.end = '2 days'";

}  // namespace

TEST_CASE("a map's source and initial count only if numeric and spelled so, with a warning") {
  const Plan exact = plan_with(map_with(R"("source": 2, "initial": "3")"));
  CHECK(exact.value("source") == 2);
  CHECK(exact.value("initial") == 3);
  CHECK(exact.warns("'source' is taken as"));
  CHECK(exact.warns("'initial' is taken as"));
  for (const char* other : {R"("SOURCE": 2)", R"("Initial": 2)", R"x("source (m/s)": 2)x",
                            R"("source": "Smith 1990")", R"("C": "granite")"}) {
    const Plan plan = plan_with(map_with(other));
    CHECK(plan.fractures[0].columns->keys.empty());
    CHECK(plan.says("columns not used"));
  }
  CHECK(
      plan_with(map_with(R"("SOURCE": 2)"), square, "columns.source = 'SOURCE'").value("source") ==
      2);
  CHECK(std::isnan(plan_with("WKT,SOURCE\nLINESTRING (0 5, 10 5),2").value("source")));
}

TEST_CASE("a table keeps its columns, and lists them") {
  const Plan plan = plan_with(table_with("SOURCE,Aperture,colour", "2,0.5,red"));
  CHECK(plan.value("source") == 2);
  CHECK(
      plan.says("net:1: columns used: 'SOURCE' as source, 'Aperture' as aperture; columns not "
                "used: 'colour'"));
  CHECK(std::isnan(plan_with(table_with("source", "Smith")).value("source")));
}

TEST_CASE("columns says which to use, and no others") {
  const std::string text = map_with(R"("WIDTH": 3, "aperture": "wide", "porosity": 0.5, "NR": 12)");
  check_refused([&] { plan_with(text); }, {"feature 1", "aperture 'wide'", "columns"});
  const Plan plan = plan_with(text, square, "columns = { aperture = 'width (mm)', id = 'NR' }");
  CHECK(plan.fractures[0].name == "12");
  CHECK(plan.fractures[0].columns->keys == Words{"aperture"});
  CHECK(plan.value("aperture") == 0.003);
  CHECK(plan_with(text, square, "columns = {}").fractures[0].columns->keys.empty());
  check_refused([&] { plan_with(text, square, "columns.aperture = 'WIDHT'"); },
                {"columns.aperture is 'WIDHT'", "did you mean 'WIDTH'"});
  check_refused([&] { plan_with(text, square, "columns.apperture = 'WIDTH'"); },
                {"case.toml:2", "did you mean 'aperture'"});
  check_refused([&] { plan_with("1,0,5,10,5", square, "columns.aperture = 'a'"); }, {"no header"});
  check_refused(
      [&] {
        plan_with(text, square, "columns = {} }, { file = 'net', columns.aperture = 'WIDTH'");
      },
      {"case.toml:2", "its first entry"});
}

TEST_CASE("a column's unit is converted, or refused") {
  const Plan plan = plan_with(
      table_with("aperture (µm),Permeability [mD],porosity (%),initial (bar)", "250,40,30,2"));
  CHECK(plan.value("aperture") == near(2.5e-4, 1e-15));
  CHECK(plan.value("permeability") == near(40 * 9.869233e-16, 1e-7));
  CHECK(plan.value("porosity") == near(0.3, 1e-15));
  CHECK(plan.value("initial") == near(2e5, 1e-15));
  check_refused([] { plan_with(table_with("aperture (s)", "1")); }, {"net:1", "'s'", "a length"});
  check_refused([] { plan_with("id,x1 (kg),y1,x2,y2\n1,0,5,10,5"); },
                {"net:1", "'kg'", "a length"});
  check_refused([] { plan_with("id,x1 (km),y1,x2 (m),y2\n1,0,5,10,5"); },
                {"net:1", "another unit"});
  CHECK(plan_with(table_with("aperture (mean)", "1")).warns("'mean' is not a known unit"));
  CHECK(plan_with(table_with("beta (deg)", "30")).says("would count only under a law"));
  check_refused([] { plan_with(table_with("beta (deg)", "30"), square, "law = 'forchheimer'"); },
                {"net:1", "'deg'"});
}

TEST_CASE("a column for heads stands in a case in heads, and is converted when it is chosen") {
  const std::string text = table_with("transmissivity (m2/s)", "0.5");
  CHECK(plan_with(text).value("transmissivity") == 0.5);
  CHECK(plan_with(text).warns("pressures are heads"));
  check_refused([&] { plan_with(text, square, "", water); },
                {"net:1", "columns = { transmissivity ="});
  const Plan plan = plan_with(table_with("K (m/day),h (m)", "86400,2"), square,
                              "columns = { conductivity = 'K', initial = 'h' }", water);
  CHECK(plan.value("conductivity") == near(1 / 9806.65, 1e-15));
  CHECK(plan.value("initial") == near(2 * 9806.65, 1e-15));
}

TEST_CASE("FracMan's transmissivity and storativity are for heads") {
  const char* chosen = "columns = { transmissivity = 'Transmissivity', storage = 'Storativity' }";
  CHECK(plan_with(samples::surface, cube).says("add transmissivity = 'Transmissivity', storage ="));
  const Plan weightless = plan_with(samples::surface, cube, chosen, water);
  CHECK(weightless.value("transmissivity") == near(3e-6 / 9806.65, 1e-15));
  CHECK(weightless.value("storage") == near(2e-7 / 9806.65, 1e-15));
  CHECK(weightless.says("the standard gravity"));
  CHECK(plan_with(samples::surface, cube, chosen, "fluid = { density = 800, gravity = 3.7 }")
            .value("transmissivity") == near(3e-6 / 2960, 1e-15));
  check_refused([&] { plan_with(samples::surface, cube, chosen); }, {"add density under [fluid]"});
}

TEST_CASE("a permeability that no slot could have is questioned") {
  // The apertures are 2e-4 and 3e-4, so a²/12 is 3.3e-9 and more.
  const std::string text = replaced(samples::surface, "Storativity", "Permeability");
  CHECK(plan_with(text, cube).warns("cannot be in m²"));
  CHECK(!plan_with(replaced(text, "2e-7", "3e-9"), cube).warns("cannot be"));
  const std::string large = replaced(text, "2e-7", "500");
  CHECK(plan_with(large, cube, "columns.permeability = 'Permeability'").warns("cannot be in m²"));
  const Plan settled = plan_with(large, cube, "columns.permeability = 'Permeability (mD)'");
  CHECK(!settled.warns("cannot be"));
  CHECK(settled.value("permeability") == near(500 * 9.869233e-16, 1e-7));
}

TEST_CASE("coordinates are converted to metres, unless the case is plainly in their unit") {
  const std::string in_feet = "id,x1,y1,x2,y2\n,ft,ft,ft,ft\n1,0,10,1000,900\n";
  const char* box_in_feet = "box = [[0, 0], [1000, 1000]]";
  const Pieces in_metres{{{0, 3.048, 0}, {304.8, 274.32, 0}}};
  CHECK(plan_with(in_feet, "box = [[0, 0], [305, 305]]").fractures[0].pieces == in_metres);
  CHECK(plan_with(in_feet, box_in_feet, "", with_a_unit).fractures[0].pieces == in_metres);
  const Plan kept = plan_with(in_feet, box_in_feet);
  CHECK(kept.fractures[0].pieces == Pieces{{{0, 10, 0}, {1000, 900, 0}}});
  CHECK(kept.warns("not converted"));

  const std::string fab = replaced(samples::fab, "Ascii", "Ascii\nLength_Unit = Feet");
  CHECK(plan_with(fab, cube).fractures[0].pieces[0][1] == Point{8, 1, 2.5});
  CHECK(plan_with(fab, cube).warns("not converted"));
  CHECK(plan_with(fab, cube, "", with_a_unit).fractures[0].pieces[0][1] ==
        Point{2.4384, 0.3048, 0.762});
}

TEST_CASE("where coordinates keep their unit, so do the columns") {
  const std::string text =
      "id,x1,y1,x2,y2,aperture,porosity\n-,cm,cm,cm,cm,cm,%\n1,0,5,10,5,0.02,50";
  const Plan kept = plan_with(text);
  CHECK(kept.value("aperture") == 0.02);
  CHECK(kept.value("porosity") == 0.5);
  CHECK(kept.warns("nor are the columns"));
  CHECK(kept.notes.size() == 2);
  const Plan converted = plan_with(text, square, "", with_a_unit);
  CHECK(converted.value("aperture") == near(2e-4, 1e-15));
  CHECK(converted.fractures[0].pieces == Pieces{{{0, 0.05, 0}, {0.1, 0.05, 0}}});
}

TEST_CASE("any unit that suits the key may end a column's name") {
  CHECK(plan_with(table_with("aperture_microns", "100")).value("aperture") == 1e-4);
  CHECK(plan_with(table_with("Initial_MPa", "2")).value("initial") == 2e6);
  CHECK(plan_with(table_with("p_MPa", "2"), square, "columns.initial = 'p_MPa'").value("initial") ==
        2e6);
  CHECK(plan_with(table_with("aperture_microns,aperture", "100,3")).value("aperture") == 3);
  CHECK(plan_with(table_with("porosity_1,aperture_max", "1,1")).fractures[0].columns->keys.empty());
}

TEST_CASE("a transmissivity without a unit says what it is taken for, and how to say the other") {
  const std::string text = table_with("Transmissivity", "1e-6");
  const char* bare = "columns.transmissivity = 'Transmissivity'";
  const Plan table = plan_with(text, square, bare, water);
  CHECK(table.value("transmissivity") == 1e-6);
  CHECK(table.says("taken to be for pressures"));
  CHECK(table.says("transmissivity = \"Transmissivity (m2/s)\""));
  CHECK(plan_with(text, square, "columns.transmissivity = 'Transmissivity (m2/s)'", water)
            .value("transmissivity") == near(1e-6 / 9806.65, 1e-15));
  const Plan fab = plan_with(samples::surface, cube, bare, water);
  CHECK(fab.says("taken to be for heads"));
  CHECK(fab.says("transmissivity = \"Transmissivity (m3/(Pa.s))\""));
  CHECK(plan_with(samples::surface, cube, "columns.transmissivity = 'Transmissivity (m3/(Pa.s))'")
            .value("transmissivity") == 3e-6);
}

TEST_CASE("NA and its like are empty fields") {
  for (const std::string mark : {"NA", "N/A", "#N/A", "NULL", "NaN", "None", "-"}) {
    INFO(mark);
    const Plan plan = plan_with(table_with("aperture", "3") + "2,0,2,10,2," + mark);
    CHECK(plan.value("aperture") == 3);
    CHECK(plan.fractures.at(1).columns->keys.empty());
    CHECK(plan.says("1 field(s) like '" + mark + "' count as empty"));
    const Plan map = plan_with(map_with(R"("aperture": ")" + mark + '"'));
    CHECK(map.fractures[0].columns->keys.empty());
    CHECK(map.says("count as empty"));
  }
  check_refused([] { plan_with("id,x1,y1,x2,y2\n1,0,5,10,NA"); }, {"net:2", "'NA'"});
}

TEST_CASE("a law's column is not called used in a case without a law") {
  const Plan plan = plan_with(map_with(R"("C": 3)"));
  CHECK(plan.notes.size() == 1);
  CHECK(plan.says("net: columns not used: 'C'"));
  CHECK(plan_with(map_with(R"("C": 3)"), square, "law = 'cross'").says("columns used: 'C' as c"));
}

TEST_CASE("a new aperture under the file's permeability gets a warning") {
  const std::string both = table_with("aperture,permeability", "1e-4,8e-10");
  const std::string again = "ids = [1] }, { file = 'net', aperture = 1e-3";
  CHECK(plan_with(both, square, again).warns("the file's permeability still holds"));
  CHECK(!plan_with(both, square, again + ", conductivity = 1").warns("still holds"));
  CHECK(!plan_with(table_with("aperture", "1e-4"), square, again).warns("still holds"));
}

TEST_CASE("a comma and a blank may end every value of a row") {
  CHECK(plan_with("0, 5, 10, 5,\n").fractures[0].pieces == Pieces{{{0, 5, 0}, {10, 5, 0}}});
}

}  // namespace test
