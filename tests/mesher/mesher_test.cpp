#include "mesher/mesher.hpp"

#include <random>

#include "formats/words.hpp"
#include "network/random_network.hpp"
#include "support/program.hpp"

namespace test {
namespace {

using namespace fracflow::detail;

io::Geometry unit_domain(int dimension, const std::vector<Polygon>& fractures) {
  io::Geometry geometry{.dimension = dimension,
                        .box = {{0, 0, 0}, {1, 1, dimension - 2.0}},
                        .size = 0.2,
                        .size_at_fractures = 0.2,
                        .snap = 2e-3};
  if (dimension == 2) geometry.outline = {{0, 0, 0}, {1, 0, 0}, {1, 1, 0}, {0, 1, 0}};
  for (const Polygon& piece : fractures)
    geometry.features.push_back(
        {fmt::format("fracture '{}'", geometry.features.size() + 1), {piece}});
  return geometry;
}

double meshed_extent(const io::MeshedGeometry& meshed, int feature) {
  const Mesh faces{face_shape(meshed.mesh.shape), meshed.mesh.nodes, meshed.faces[feature]};
  double sum = 0;
  for (int face = 0; face < faces.cell_count(); ++face) sum += faces.measure(face);
  return sum;
}

/// A random network, and copies of some of its fractures that overlap them or nearly touch them.
std::vector<Polygon> awkward_network(int dimension, unsigned seed) {
  std::vector<Polygon> fractures;
  const io::RandomNetwork recipe{
      .count = dimension == 2 ? 30 : 8, .seed = seed, .shortest = 0.2, .longest = 0.9};
  for (const io::MappedFracture& fracture :
       io::generate_network(recipe, unit_domain(dimension, {}).box, dimension))
    fractures.push_back(fracture.pieces[0]);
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

/// False if it was refused.
bool solves_awkward_network(int dimension, unsigned seed) {
  INFO(dimension, "D, seed ", seed);
  const std::vector<Polygon> fractures = awkward_network(dimension, seed);
  std::string text = fmt::format(
      "rock.conductivity = 1\nboundary = [{{ on = 'xmin', pressure = 1 }}, {{ on = 'xmax', "
      "pressure = 0 }}]\nmesh = {}\n",
      dimension == 2 ? "{ box = [[0, 0], [1, 1]], size = 0.04 }"
                     : "{ box = [[0, 0, 0], [1, 1, 1]], size = 0.12 }");
  for (const Polygon& piece : fractures) {
    text +=
        "[[fracture]]\naperture = 1e-3\nconductivity = 1e4\nlaw = { type = 'forchheimer', beta = "
        "0.1 }\npoints = [";
    for (const Point& x : piece) text += fmt::format("[{}, {}, {}], ", x[0], x[1], x[2]);
    text += "]\n";
  }
  try {
    io::MeshStore meshes;
    const io::Case input = io::parse_case(text, "case.toml", {}, meshes);
    const Result result = solve_case(input);
    CHECK(result.converged());
    CHECK(worst_imbalance(result) < 1e-10);
    const std::string notes = io::joined(io::texts_of(input.notes));
    for (std::size_t id = 1; id <= fractures.size(); ++id) {
      const bool kept =
          std::ranges::count(input.problem.fractures, std::to_string(id), &Fracture::name) == 1;
      CHECK((kept || contains(notes, fmt::format("'{}' is dropped", id)) ||
             contains(notes, fmt::format("'{}' is merged", id))));
    }
    return result.converged();
  } catch (const InputError& refusal) {
    MESSAGE(std::string(refusal.what()));
    CHECK(contains(refusal.what(), "fracture '"));
    CHECK(contains(refusal.what(), "mesh.snap"));
    return false;
  }
}

}  // namespace

TEST_CASE("every clip, snap, merge and drop of a trace is reported by id") {
  io::Notes notes;
  const io::MeshedGeometry meshed =
      io::mesh_geometry(unit_domain(2, {{{-1, 0.5, 0}, {0.8, 0.5, 0}},
                                        {{0.3, 0.501, 0}, {0.3, 0.9, 0}},
                                        {{0.6, 0.5, 0}, {0.9, 0.5, 0}},
                                        {{2, 2, 0}, {3, 3, 0}},
                                        {{0.1, 0.1, 0}, {0.1, 0.1, 0}},
                                        {{0.5, 0.2, 0}, {0.5, 0, 0}},
                                        {{0.7, 0.7, 0}, {0.7, 0.9995, 0}},
                                        {{0.2, 0.2, 0}, {0.2, 0.2001, 0}}}),
                        notes);
  const std::string said = io::joined(io::texts_of(notes), "\n");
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
  const auto level = [](double x0, double x1, double z) {
    return Polygon{{x0, 0.2, z}, {x1, 0.2, z}, {x1, 0.7, z}, {x0, 0.7, z}};
  };
  const Polygon standing{{0.3, 0.3, 0.501}, {0.3, 0.6, 0.501}, {0.3, 0.6, 0.9}, {0.3, 0.3, 0.9}};
  io::Notes notes;
  const io::MeshedGeometry meshed = io::mesh_geometry(
      unit_domain(3, {level(-1, 0.6, 0.5), level(0.5, 0.9, 0.5001), standing, level(0, 1, 2)}),
      notes);
  const std::string said = io::joined(io::texts_of(notes), "\n");
  INFO(said);
  for (const char* expected :
       {"'1' is clipped", "'2' is merged into fracture '1' over an area of 0.05",
        "'3' is snapped to fracture '1'", "'4' is dropped"})
    CHECK(contains(said, expected));
  CHECK(meshed_extent(meshed, 1) == near(0.15, 1e-9));
  CHECK(meshed_extent(meshed, 2) == near(0.12, 1e-9));
  check_refused(
      [&] {
        static_cast<void>(io::mesh_geometry(
            unit_domain(3, {{{0, 0, 0.5}, {1, 0, 0.5}, {1, 1, 0.7}, {0, 1, 0.5}}}), notes));
      },
      {"fracture '1' is not flat"});
}

TEST_CASE("the mesh is graded towards fractures, and follows boxes") {
  for (const int dimension : {2, 3}) {
    Polygon fracture{{0.1, 0.2, 0}, {0.1, 0.8, 0}, {0.1, 0.8, 0.5}, {0.1, 0.2, 0.5}};
    fracture.resize(dimension == 2 ? 2 : 4);
    io::Geometry geometry = unit_domain(dimension, {fracture});
    geometry.size_at_fractures = 0.04;
    io::follow_box(geometry, {{0.63, -5, -5}, {5, 0.37, 5}});
    io::Notes notes;
    const io::MeshedGeometry meshed = io::mesh_geometry(geometry, notes);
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
    CHECK(face == near(dimension == 2 ? 0.04 : 0.433 * 0.04 * 0.04, 0.15));
  }
}

TEST_CASE("random networks with overlaps and near misses solve, or are refused by id") {
  const bool all = runs_all_tests();
  for (const int dimension : {2, 3}) {
    const unsigned count = dimension == 2 ? (all ? 200 : 8) : (all ? 30 : 3);
    unsigned solved = 0;
    for (unsigned seed = 1; seed <= count; ++seed)
      solved += solves_awkward_network(dimension, seed) ? 1 : 0;
    MESSAGE(solved, " of ", count, " networks solved in ", dimension, "D");
    CHECK(solved >= 0.95 * count);
  }
}

}  // namespace test
