/// From a network file to an outflow. In each case the rock passes 1e-7 for each metre of depth,
/// and a fracture straight across it a³ Δp / 12 μ L.

#include "network/maps.hpp"

namespace test {
namespace {

std::string network_case(std::string_view name) {
  return source_path(fmt::format("tests/network/cases/{}.toml", name));
}

double outflow_of(const std::string& file, const Words& overrides = {}) {
  const Result result = solve_case(detail::load_case(file, overrides));
  REQUIRE(result.converged());
  return result.steps[0].boundary_outflow[1];
}

constexpr double through_both = 1e-7 + 1e-12 * 1e5 / (12 * 1e-3 * 10);

}  // namespace

TEST_CASE("ordinary files give the outflow of the cubic law") {
  for (const char* name : {"attribute", "typed"}) {
    INFO(std::string(name));
    CHECK(outflow_of(network_case(name)) == near(through_both, 1e-6));
  }
  // Where two fractures meet, the way through is an aperture longer.
  CHECK(outflow_of(network_case("repeated")) ==
        near(1e-7 + (through_both - 1e-7) / (1 + 1e-5), 1e-6));
  CHECK(outflow_of(network_case("tessellated")) == near(10 * through_both, 1e-6));
}

TEST_CASE("the faces of a surface conduct in series, each with its own aperture") {
  const Scratch folder;
  const auto file = folder.write("net.fab", R"(BEGIN PROPERTIES
    Prop1 = (Real*4) "Aperture"
    END PROPERTIES
    BEGIN TESSFRACTURE
    1 6 2 1
    1 0 0 5
    2 4 0 5
    3 10 0 5
    4 10 10 5
    5 4 10 5
    6 0 10 5
    1 4 1 2 5 6 1e-4
    2 4 2 3 4 5 2e-4
    END TESSFRACTURE)");
  const double resistance = 12 * 1e-3 * (4 / 1e-12 + 6 / 8e-12) / 10;
  CHECK(outflow_of(network_case("tessellated"),
                   {fmt::format("fracture.file='{}'", file.string()), "rock.permeability=1e-22"}) ==
        near(1e5 / resistance, 1e-4));
}

TEST_CASE("an id picks all the features that share it, and a name one of them") {
  const std::string text = read_file(source_path("tests/network/cases/repeated.geojson"));
  const Plan both = plan_with(text, square, "ids = ['Main fault']");
  CHECK(both.fractures.size() == 2);
  CHECK(both.says("named like 'Main fault#1'"));
  CHECK(both.says("without geometry"));
  const Plan one = plan_with(text, square, "ids = ['Main fault#2']");
  REQUIRE(one.fractures.size() == 1);
  CHECK(one.fractures[0].pieces == Pieces{{{4, 5, 0}, {10, 5, 0}}});
}

TEST_CASE("a map in degrees needs the mesh's system") {
  check_refused([] { static_cast<void>(detail::load_case(network_case("degrees"))); },
                {"x -111.52 to -111.47", "x 452000 to 458000", "mesh.crs = \"EPSG:32612\""});
  const detail::CaseInput input =
      detail::load_case(network_case("degrees"), {"mesh.crs=EPSG:32612"});
  REQUIRE(input.problem.fractures.size() == 1);
  CHECK(input.problem.fractures[0].name == "North fault");
}

TEST_CASE("a map of 100,000 features is planned with a handful of notes") {
  std::string text = R"({"features": [{"geometry": null})";
  for (int k = 0; k < 100'000; ++k) {
    text += fmt::format(R"(,{{"properties": {{"name": "set {}", "aperture": 1e-4}}, "geometry": )"
                        R"({{"type": "LineString", "coordinates": [[{}, 0], [{}, 1]]}}}})",
                        k % 3, k, k);
  }
  const Plan plan = plan_with(text + "]}");
  REQUIRE(plan.fractures.size() == 100'000);
  CHECK(plan.fractures.back().name == "set 0#33334");
  CHECK(plan.notes.size() == 3);
}

}  // namespace test
