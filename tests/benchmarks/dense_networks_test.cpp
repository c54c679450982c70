#include "support/geometries.hpp"

namespace test {
namespace {

const std::string site_data = source_path("../shared/networks");
const bool no_site_data = !std::filesystem::exists(site_data);

constexpr const char* flow_along_x = R"(fluid = { viscosity = 1e-3 }
rock = [{ permeability = 1e-15 }]
boundary = [{ on = "xmin", pressure = 1e5 }, { on = "xmax", pressure = 0 }]
)";

detail::CaseInput fracman(int count, double size, const char* method) {
  std::string ids;
  for (int id = 1; id <= count; ++id) ids += fmt::format("{},", id);
  return case_from(
      flow_along_x +
      fmt::format(
          R"(mesh = {{ box = [[-100, -100, -100], [100, 100, 100]], size = {}, method = "{}" }}
fracture = [{{ file = "{}/fracman-1000/pl_min_30_1000_1.fab", ids = [{}] }}])",
          size, method, site_data, ids));
}

double meshed_size(const detail::CaseInput& input) {
  double sum = 0;
  for (const Fracture& fracture : input.problem.fractures)
    sum += meshed_extent(*input.mesh, fracture.faces);
  return sum;
}

double outflow_at_xmax(const detail::CaseInput& input) {
  const Result result = solve_case(input);
  REQUIRE(result.converged());
  CHECK(worst_imbalance(result) < 1e-8);
  return result.steps[0].boundary_outflow[1];
}

}  // namespace

TEST_CASE("FracMan's first 100 fractures conduct alike on Gmsh's mesh and the cut one" *
          doctest::skip(no_site_data)) {
  CHECK(outflow_at_xmax(fracman(100, 10, "cut")) ==
        near(outflow_at_xmax(fracman(100, 10, "gmsh")), 0.02));
}

TEST_CASE("FracMan's 1,000 fractures are meshed whole" * doctest::skip(no_site_data)) {
  const detail::CaseInput input = fracman(1000, 20, "auto");
  CHECK(meshed_size(input) == near(3'364'661, 1e-3));
  if (runs_all_tests()) CHECK(outflow_at_xmax(input) > outflow_at_xmax(fracman(100, 20, "auto")));
}

TEST_CASE("an outcrop of 5,140 traces is meshed whole, and solved" * doctest::skip(no_site_data)) {
  const detail::CaseInput input = case_from(
      flow_along_x +
      fmt::format(
          R"(mesh = {{ box = [[109550, 6719570], [110033, 6719851]], size = 5, size_at_fractures = 0.5 }}
fracture = [{{ file = "{}/geta-geopackage/Getaberget_20m_1_traces.gpkg", aperture = 1e-4 }}])",
          site_data));
  CHECK(meshed_size(input) == near(8752.64, 1e-3));
  CHECK(outflow_at_xmax(input) > 1e-12 * 1e5 * 281 / 483);
}

TEST_CASE("iterating on the cuts bears the cut mesher's slivers") {
  for (const char* permeability : {"1e-15", "1e-21"}) {
    detail::CaseInput input = case_from(fmt::format(
        R"(mesh = {{ box = [[0, 0, 0], [100, 100, 100]], size = 12, method = "cut" }}
fluid = {{ viscosity = 1e-3 }}
rock = [{{ permeability = {} }}]
boundary = [{{ on = "xmin", pressure = 1e5 }}, {{ on = "xmax", pressure = 0 }}]
solver = {{ cuts = "iterated" }}
fracture = [{{ random = {{ count = 120, seed = 5, length = [8, 50] }}, aperture = 1e-4 }}])",
        permeability));
    const Result iterated = solve_case(input);
    CHECK(iterated.work.cut_iterations > 0);
    CHECK(iterated.work.cut_iterations <= 70);
    CHECK(worst_imbalance(iterated) < 1e-9);
    input.options.cuts = Cuts::eliminated;
    CHECK(iterated.steps[0].boundary_outflow[1] == near(outflow_at_xmax(input), 1e-7));
  }
}

TEST_CASE("seeded 3D networks of 50 to 500 fractures solve") {
  for (int seed = 1; seed <= 200; seed += runs_all_tests() ? 1 : 66) {
    const int count = 50 + (seed - 1) * 450 / 199;
    INFO("seed ", seed);
    // Every third has two upright sets, whose fractures meet at shallow angles.
    const detail::CaseInput input = case_from(fmt::format(
        R"(mesh = {{ box = [[0, 0, 0], [100, 100, 100]], size = 15 }}
fluid = {{ viscosity = 1e-3 }}
rock = [{{ permeability = 1e-17 }}]
boundary = [{{ on = "xmin", pressure = 1e5 }}, {{ on = "xmax", pressure = 0 }}]
fracture = [{{ random = {{ count = {}, seed = {}, length = [8, 50]{} }}, aperture = 1e-4 }}])",
        count, seed, seed % 3 == 0 ? ", strikes = [20, 100], spread = 5" : ""));
    // Fractures can only add to the rock's own flow.
    CHECK(outflow_at_xmax(input) > 1e-7);
    CHECK(meshed_size(input) == near(input.generated->network_size, 5e-3));
  }
}

}  // namespace test
