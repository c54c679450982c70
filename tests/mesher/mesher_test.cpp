#include <random>

#include "formats/words.hpp"
#include "support/geometries.hpp"

namespace test {
namespace {

using namespace fracflow::detail;

/// A random network, and copies of some of its fractures that overlap them or nearly touch them.
std::vector<Polygon> awkward_network(int dimension, unsigned seed) {
  std::vector<Polygon> fractures = random_pieces(
      dimension, {.count = dimension == 2 ? 30 : 8, .seed = seed, .shortest = 0.2, .longest = 0.9});
  std::mt19937 random(seed);
  for (int k = 0; k < (dimension == 2 ? 9 : 3); ++k) {
    Polygon copy = fractures[k];
    const Point edge = copy[1] - copy[0];
    const Point normal = dimension == 2 ? cross(edge, {0, 0, 1}) : area_vector(copy);
    const Point gap =
        std::pow(10, -1.5 - static_cast<double>(random() % 16) / 2) / norm(normal) * normal;
    if (k % 3 == 2) {
      // Stands on it, with a gap.
      const Point foot = 0.5 * (copy[0] + copy[copy.size() / 2]) + gap;
      copy = {foot, foot + 0.2 / norm(normal) * normal + 0.3 * edge, foot + edge};
      copy.resize(dimension);
    } else {
      for (Point& x : copy) x = x + 0.4 * edge + (k % 3) * gap;
    }
    fractures.push_back(copy);
  }
  return fractures;
}

void check_awkward_network(int dimension, unsigned seed, const std::string& method) {
  INFO(dimension, "D, seed ", seed, ", ", method);
  const std::vector<Polygon> fractures = awkward_network(dimension, seed);
  const detail::CaseInput input = case_from(
      fmt::format(
          "rock.conductivity = 1\nboundary = [{{ on = 'xmin', pressure = 1 }}, {{ on = 'xmax', "
          "pressure = 0 }}]\nmesh = {}\n",
          dimension == 2 ? "{ box = [[0, 0], [1, 1]], size = 0.04 }"
                         : "{ box = [[0, 0, 0], [1, 1, 1]], size = 0.12 }") +
          fracture_entries(
              fractures,
              "aperture = 1e-3\nconductivity = 1e4\nlaw = { type = 'forchheimer', beta = 0.1 }"),
      {"mesh.method=" + method});
  const Result result = solve_case(input);
  CHECK(result.converged());
  CHECK(worst_imbalance(result) < 1e-10);
  const std::string notes = detail::joined(detail::texts_of(input.notes));
  for (std::size_t id = 1; id <= fractures.size(); ++id) {
    const bool kept =
        std::ranges::count(input.problem.fractures, std::to_string(id), &Fracture::name) == 1;
    CHECK((kept || contains(notes, fmt::format("'{}' is dropped", id)) ||
           contains(notes, fmt::format("'{}' is merged", id))));
  }
}

detail::MeshMethod each_mesher() {
  detail::MeshMethod method{};
  SUBCASE("Gmsh") { method = detail::MeshMethod::gmsh; }
  SUBCASE("cutting") { method = detail::MeshMethod::cut; }
  return method;
}

}  // namespace

TEST_CASE("every clip, snap, merge and drop of a trace is reported by id") {
  detail::Notes notes;
  const detail::MeshedGeometry meshed =
      detail::mesh_geometry(unit_domain(2, {{{-1, 0.5, 0}, {0.8, 0.5, 0}},
                                            {{0.3, 0.501, 0}, {0.3, 0.9, 0}},
                                            {{0.6, 0.5, 0}, {0.9, 0.5, 0}},
                                            {{2, 2, 0}, {3, 3, 0}},
                                            {{0.1, 0.1, 0}, {0.1, 0.1, 0}},
                                            {{0.5, 0.2, 0}, {0.5, 0, 0}},
                                            {{0.7, 0.7, 0}, {0.7, 0.9995, 0}},
                                            {{0.2, 0.2, 0}, {0.2, 0.2001, 0}}}),
                            each_mesher(), notes);
  const std::string said = detail::joined(detail::texts_of(notes), "\n");
  INFO(said);
  for (const char* expected :
       {"'1' is clipped", "'1' is snapped to fracture '2'",
        "'3' is merged into fracture '1' over a length of 0.2", "'4' is dropped: it lies outside",
        "'5' is dropped: it has no length", "'7' is snapped to the boundary",
        "'8' is dropped: it is shorter"}) {
    CHECK(contains(said, expected));
  }
  CHECK(!contains(said, "'6'"));
  CHECK(meshed_extent(meshed, 0) == near(0.8, 1e-4));
  CHECK(meshed_extent(meshed, 2) == near(0.1, 1e-12));
  CHECK(meshed_extent(meshed, 6) == near(0.3, 1e-12));
}

TEST_CASE("the same for polygons") {
  const detail::MeshMethod method = each_mesher();
  const auto level = [](double x0, double x1, double z) {
    return Polygon{{x0, 0.2, z}, {x1, 0.2, z}, {x1, 0.7, z}, {x0, 0.7, z}};
  };
  const Polygon standing{{0.3, 0.3, 0.501}, {0.3, 0.6, 0.501}, {0.3, 0.6, 0.9}, {0.3, 0.3, 0.9}};
  detail::Notes notes;
  const detail::MeshedGeometry meshed = detail::mesh_geometry(
      unit_domain(3, {level(-1, 0.6, 0.5), level(0.5, 0.9, 0.5001), standing, level(0, 1, 2)}),
      method, notes);
  const std::string said = detail::joined(detail::texts_of(notes), "\n");
  INFO(said);
  for (const char* expected :
       {"'1' is clipped", "'2' is merged into fracture '1' over an area of 0.05",
        "'3' is snapped to fracture '1'", "'4' is dropped"})
    CHECK(contains(said, expected));
  CHECK(meshed_extent(meshed, 1) == near(0.15, 1e-9));
  CHECK(meshed_extent(meshed, 2) == near(0.12, 1e-9));
  check_refused(
      [&] {
        static_cast<void>(detail::mesh_geometry(
            unit_domain(3, {{{0, 0, 0.5}, {1, 0, 0.5}, {1, 1, 0.7}, {0, 1, 0.5}}}), method, notes));
      },
      {"fracture '1' is not flat"});
}

TEST_CASE("the mesh is graded towards fractures, and follows boxes") {
  const detail::MeshMethod method = each_mesher();
  for (const int dimension : {2, 3}) {
    Polygon fracture{{0.1, 0.2, 0}, {0.1, 0.8, 0}, {0.1, 0.8, 0.5}, {0.1, 0.2, 0.5}};
    fracture.resize(dimension == 2 ? 2 : 4);
    detail::Geometry geometry = unit_domain(dimension, {fracture});
    geometry.size_at_fractures = 0.04;
    detail::follow_box(geometry, {{0.63, -5, -5}, {5, 0.37, 5}});
    detail::Notes notes;
    const detail::MeshedGeometry meshed = detail::mesh_geometry(geometry, method, notes);
    double boxed = 0;
    double largest = 0;
    for (int cell = 0; cell < meshed.mesh.cell_count(); ++cell) {
      if (meshed.mesh.centroid(cell)[0] > 0.63 && meshed.mesh.centroid(cell)[1] < 0.37)
        boxed += meshed.mesh.measure(cell);
      largest = std::max(largest, meshed.mesh.measure(cell));
    }
    CHECK(boxed == near(0.37 * 0.37, 1e-12));
    CHECK(largest > (dimension == 2 ? 0.01 : 5e-4));
    const double face =
        meshed_extent(meshed, 0) * dimension / static_cast<double>(meshed.faces[0].size());
    // The side of a regular face of that measure.
    const double side = dimension == 2 ? face : std::sqrt(face / 0.433);
    if (method == detail::MeshMethod::gmsh)
      CHECK(face == near(dimension == 2 ? 0.04 : 0.433 * 0.04 * 0.04, 0.15));
    CHECK(side == near(0.04, 0.25));
  }
}

TEST_CASE("random networks with overlaps and near misses solve") {
  const bool all = runs_all_tests();
  for (const int dimension : {2, 3}) {
    const unsigned count = dimension == 2 ? (all ? 200 : 8) : (all ? 30 : 3);
    for (unsigned seed = 1; seed <= count; ++seed) {
      for (const char* method : {"auto", "cut"}) check_awkward_network(dimension, seed, method);
    }
  }
}

TEST_CASE("where Gmsh gives no mesh, auto cuts and says why, and gmsh names the true cause") {
  const Scratch folder;
  const auto check = [&](const char* script, const char* method, int status,
                         std::string_view part) {
    const std::filesystem::path gmsh = folder.write("gmsh", fmt::format("#!/bin/sh\n{}\n", script));
    if (*script != '\0') std::filesystem::permissions(gmsh, std::filesystem::perms::owner_all);
    const Finished run =
        run_in(folder,
               program({"check", example("regular-2d"), "--set",
                        fmt::format("mesh={{box=[[0,0],[1,1]],size=0.1,method='{}'}}", method)}),
               {"FRACFLOW_GMSH=" + gmsh.string(), "FRACFLOW_GMSH_SECONDS=1"});
    INFO(run.said);
    CHECK(run.status == status);
    CHECK(contains(run.said, part));
    CHECK(contains(run.said, "by cutting") == (std::string_view(method) == "auto"));
    CHECK(contains(run.said, "mesh.snap") == (status == 2));
  };
  for (const auto& [script, status, part] :
       {std::tuple("", 1, "apt install gmsh"),
        {"echo no libGL; exit 127", 1, "could not start (status 127: no libGL)"},
        {"kill -9 $$", 1, "for want of memory"},
        {"kill -XFSZ $$", 1, "check the job's limits"},
        {"echo 'Error : two facets meet'; exit 1", 2, "two facets meet"},
        {"exit 0", 2, "status 0"}}) {
    check(script, "gmsh", status, part);
    check(script, "auto", 0, part);
  }
  check("exec sleep 600", "auto", 0, "not done after 1 s");
  check("exit 1", "cut", 0, "triangles");
}

TEST_CASE("a dense network is cut without asking Gmsh, and its notes come as one line for a kind") {
  const Scratch folder;
  folder.write("case.toml", R"(mesh = { box = [[0, 0, 0], [1, 1, 1]], size = 0.25 }
rock.conductivity = 1
boundary = [{ on = "xmin", pressure = 1 }]
fracture = [{ random = { count = 420, length = 0.1 }, transmissivity = 1, exchange = 1 }]
)");
  const Finished run = run_in(folder, program({"run", "case.toml", "--out", "out"}));
  INFO(run.said);
  CHECK(contains(run.said, "too many for Gmsh"));
  CHECK(contains(run.said, " clips, which summary.json lists"));
  CHECK(std::ranges::count(run.said, '\n') < 20);
  const std::string summary = read_file(folder / "out/summary.json");
  CHECK(replaced(summary, "is clipped", "is clipped+").size() - summary.size() > 50);
}

}  // namespace test
