/// Mixed cells, data on elements, meshes without rock, and Gmsh's ways of saving.

#include <numeric>
#include <random>

#include "formats/words.hpp"
#include "mesh/shape.hpp"
#include "support/parsers.hpp"
#include "support/program.hpp"

namespace test {
namespace {

detail::CaseInput case_with_mesh(const std::string& bytes, const Words& overrides = {}) {
  const Scratch folder;
  folder.write("any name.dat", bytes);
  return detail::load_case(
      folder.write("case.toml", replaced(samples::mesh_case, "mesh.msh", "any name.dat")),
      overrides);
}

double outflow_on(const std::string& bytes, const Words& overrides = {}) {
  return solve_case(case_with_mesh(bytes, overrides)).steps[0].boundary_outflow[1];
}

std::string made_by_gmsh(const std::string& script, Words options) {
  const Scratch folder;
  folder.write("in.geo", script + '\n');
  options.insert(options.begin(), {"gmsh", "in.geo", "-3", "-o", "out.msh"});
  const Finished run = run_in(folder, options);
  REQUIRE_MESSAGE(run.status == 0, run.said);
  return read_file(folder / "out.msh");
}

const std::vector<Words> ways_to_save{{"-format", "msh22"},
                                      {"-format", "msh22", "-bin"},
                                      {"-format", "msh41"},
                                      {"-format", "msh41", "-bin"}};

/// The domain of samples::mesh_case, with quadrilaterals on the left and triangles on the right.
constexpr const char* two_halves = R"(
Point(1) = {0, 0, 0, 0.3}; Point(2) = {1.5, 0, 0, 0.5}; Point(3) = {3, 0, 0, 0.5};
Point(4) = {0, 1, 0, 0.5}; Point(5) = {1.5, 1, 0, 0.2}; Point(6) = {3, 1, 0, 0.5};
Line(1) = {1, 2}; Line(2) = {2, 3}; Line(3) = {4, 5}; Line(4) = {5, 6};
Line(5) = {1, 4}; Line(6) = {2, 5}; Line(7) = {3, 6};
Curve Loop(1) = {1, 6, -3, -5}; Plane Surface(1) = {1}; Recombine Surface{1};
Curve Loop(2) = {2, 7, -4, -6}; Plane Surface(2) = {2};
)";
constexpr const char* signed_groups = R"(
Physical Curve("inlet") = {-5}; Physical Curve("both") = {5, 6}; Physical Curve("crack", -7) = {6};
Physical Surface("all") = {-1, 2}; Physical Surface("left") = {1}; Physical Surface("hard") = {-2};
)";

/// The same domain in 3D: a grid with shaken nodes and shuffled numbers, whose boxes are at random
/// a brick, two prisms, or six pyramids, of which some are two tetrahedra.
std::string shaken_grid(unsigned seed) {
  std::mt19937 random(seed);
  std::vector<Point> nodes;
  for (int k = 0; k < 5 * 4 * 4; ++k) {
    const std::array at{k % 5, k / 5 % 4, k / 20};
    const auto shaken = [&](int index, bool is_fixed) {
      return index + (is_fixed ? 0 : double(random() % 51) / 100 - 0.25);
    };
    nodes.push_back({0.75 * shaken(at[0], at[0] % 2 == 0), shaken(at[1], at[1] % 3 == 0) / 3,
                     shaken(at[2], at[2] % 3 == 0) / 3});
  }
  std::vector<int> numbers(200);
  std::iota(numbers.begin(), numbers.end(), 0);
  std::ranges::shuffle(numbers, random);
  std::string elements;
  int count = 0;
  const auto add = [&](int type, int group, const std::vector<int>& corners) {
    elements += fmt::format("{} {} 2 {} {}", ++count, type, group, group);
    for (const int node : corners) elements += fmt::format(" {}", numbers[node] + 1);
    elements += '\n';
  };
  for (int box = 0; box < 4 * 3 * 3; ++box) {
    const int o = box % 4 + 5 * (box / 4 % 3) + 20 * (box / 12);
    const std::vector c{o, o + 1, o + 6, o + 5, o + 20, o + 21, o + 26, o + 25};
    const int group = box % 4 < 2 ? 3 : 4;
    if (box % 2 == 0) add(3, 1 + box % 4 / 2, {c[0], c[3], c[7], c[4]});
    // Triangles face each other only within a layer, so that no face gets both diagonals.
    const auto kind = random() % (box / 12 == 1 ? 3 : 2);
    if (kind == 0) add(5, group, c);
    if (kind == 2) add(6, group, {c[0], c[1], c[2], c[4], c[5], c[6]});
    if (kind == 2) add(6, group, {c[0], c[2], c[3], c[4], c[6], c[7]});
    if (kind != 1) continue;
    const auto middle = static_cast<int>(nodes.size());
    nodes.push_back(detail::centroid_of(nodes, c));
    for (int face = 0; face < 6; ++face) {
      const auto q = detail::face_of(c, Shape::brick, face).nodes;
      if (face > 0) add(7, group, {q[0], q[1], q[2], q[3], middle});
      if (face == 0) add(4, group, {q[0], q[1], q[2], middle});
      if (face == 0) add(4, group, {q[0], q[2], q[3], middle});
    }
  }
  Words lines(numbers.size());
  for (std::size_t k = 0; k < nodes.size(); ++k)
    lines[numbers[k]] =
        fmt::format("{} {} {} {}\n", numbers[k] + 1, nodes[k][0], nodes[k][1], nodes[k][2]);
  return fmt::format(
      "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$PhysicalNames\n3\n2 1 \"inlet\"\n2 2 \"crack\"\n3 4 "
      "\"hard\"\n$EndPhysicalNames\n"
      "$Nodes\n{}\n{}$EndNodes\n$Elements\n{}\n{}$EndElements\n",
      nodes.size(), detail::joined(lines, ""), count, elements);
}

double volume_of(const Mesh& mesh) {
  double volume = 0;
  for (int cell = 0; cell < mesh.cell_count(); ++cell) volume += mesh.measure(cell);
  return volume;
}

}  // namespace

TEST_CASE("mixed cells, parametric nodes and negative tags give the exact flow") {
  for (Words options : ways_to_save) {
    options.emplace_back("-save_parametric");
    const std::string bytes = made_by_gmsh(std::string(two_halves) + signed_groups, options);
    CHECK(outflow_on(bytes) == near(2, 1e-11));
    CHECK(contains(case_with_mesh(bytes).notes.at(0).text, "split into triangles"));
  }
}

TEST_CASE("a file that has lost its groups is used by its entities") {
  const std::string bytes =
      made_by_gmsh(std::string(two_halves) + signed_groups, {"-format", "msh22", "-save_all"});
  check_refused([&] { outflow_on(bytes); }, {"case.toml:13", "Mesh.SaveAll", "curve 5"});
  const Words by_entity{"boundary.1.on=curve 5", "rock.2.region=surface 2",
                        "fracture.region=curve 6"};
  CHECK(outflow_on(bytes, by_entity) == near(2, 1e-11));
  check_refused(
      [&] {
        outflow_on(bytes, {by_entity[0], by_entity[1], "fracture.region=7"});
      },
      {"by entity"});
}

TEST_CASE("bricks, prisms and pyramids are split without a gap") {
  for (unsigned seed = 0; seed < 12; ++seed) {
    const detail::CaseInput input = case_with_mesh(shaken_grid(seed));
    CHECK(volume_of(*input.mesh) == near(3, 1e-13));
    // Faces that did not match would be barriers, and lessen the flow.
    CHECK(solve_case(input).steps[0].boundary_outflow[1] == near(2, 1e-11));
  }
  detail::Notes notes;
  CHECK(volume_of(detail::label_mesh(detail::parse_msh(samples::mixed_mesh, "", notes), "").mesh) ==
        near(3.5 + 1 + 1 + 1.0 / 6, 1e-14));
  const std::string extruded = std::string(two_halves) + R"(
    Extrude {0, 0, 1} { Surface{1, 2}; Layers{2}; Recombine; }
    Physical Surface("inlet") = Surface In BoundingBox{-1, -1, -1, 0.1, 2, 2};
    Physical Surface("crack") = Surface In BoundingBox{1.4, -1, -1, 1.6, 2, 2};
    Physical Volume("soft") = {1}; Physical Volume("hard") = {2};)";
  for (const Words& options : ways_to_save)
    CHECK(outflow_on(made_by_gmsh(extruded, options)) == near(2, 1e-11));
}

TEST_CASE("a quadrilateral is split within itself, and a parallelogram not at all") {
  const auto mesh_with = [](const char* third) {
    detail::Notes notes;
    const std::string text = fmt::format(
        "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n4\n1 0 0 0\n2 9 -1 0\n3 {} 0\n4 9 1 "
        "0\n$EndNodes\n$Elements\n1\n7 3 0 1 2 3 4\n$EndElements\n",
        third);
    return detail::label_mesh(detail::parse_msh(text, "mesh", notes), "mesh").mesh;
  };
  CHECK(mesh_with("18 0").shape == Shape::rectangle);
  CHECK(volume_of(mesh_with("8 0")) == near(8, 1e-14));
  CHECK(volume_of(mesh_with("9 0")) == near(9, 1e-14));
  check_refused([&] { mesh_with("5 -4"); }, {"mesh: ", "7", "inverted"});
}

TEST_CASE("coefficients come from the mesh's data") {
  const std::string clean = std::string(samples::mesh) + samples::element_data;
  const Words from_data{"rock=[{conductivity={field='k'}}]",
                        "fracture.exchange={field='pair', component=2}"};
  const std::string in_si = replaced(clean, " (mD/cP)", "");
  CHECK(outflow_on(in_si, from_data) == near(2, 1e-12));
  CHECK(case_with_mesh(clean, from_data).problem.rock.conductivity({{}, 0, 3}).xx ==
        near(6 * 9.869233e-13, 1e-7));
  CHECK(case_with_mesh(in_si, from_data).fingerprint !=
        case_with_mesh(replaced(in_si, "0.5 8", "0.5 9"), from_data).fingerprint);

  const auto refuses = [&](std::string_view from, std::string_view to,
                           std::initializer_list<std::string_view> parts) {
    const std::string bytes = replaced(in_si, from, to);
    check_refused([&] { outflow_on(bytes, from_data); }, parts);
    CHECK(outflow_on(bytes) == near(2, 1e-12));
  };
  refuses("\"K\"", "\"Kx\"", {"rock.conductivity.field", "did you mean 'Kx'"});
  refuses("\"K\"", "\"K (m/s)\"", {"'K (m/s)'", "ρg"});
  refuses("\n5 6\n", "\n9 6\n", {"no value for element 5"});
  refuses("\n5 6\n", "\n5 six\n", {"any name.dat:39", "'six'"});
  refuses("$EndElementData\n$",
          "$EndElementData\n$ElementData\n1\nK\n0\n3\n1 1 0\n$EndElementData\n$",
          {"given again", "step 1"});
  check_refused([&] { outflow_on(in_si, {"fracture.exchange={field='pair'}"}); },
                {"component is missing", "2 values"});
  check_refused([&] { outflow_on(in_si, {"boundary.inlet.pressure={field='K'}"}); },
                {"cell data is for"});
}

TEST_CASE("data that Gmsh saves follows its elements when they are split") {
  // One quadrilateral in place of the first two triangles.
  const std::string mixed =
      replaced(replaced(replaced(samples::mesh, "9000000", "90"), "$Elements\n6", "$Elements\n5"),
               "3 2 2 3 1 10 20 55\n4 2 2 3 1 10 55 40\n5 2 2 4 2 20 35 90\n6 2",
               "3 3 2 3 1 10 20 55 40\n4 2 2 4 2 20 35 90\n5 2");
  const Scratch folder;
  folder.write(
      "in.msh",
      mixed + "$ElementData\n1\n\"K\"\n1\n0\n3\n0\n1\n4\n2 8\n3 1\n4 6\n5 6\n$EndElementData\n");
  for (const char* version : {"2.2", "4.1"}) {
    for (const int binary : {0, 1}) {
      folder.write("save.geo", fmt::format("Merge \"in.msh\"; Mesh.MshFileVersion = {}; "
                                           "Mesh.Binary = {}; Save View[0] \"out.msh\";\n",
                                           version, binary));
      REQUIRE(run_in(folder, {"gmsh", "save.geo", "-"}).status == 0);
      const std::string bytes = read_file(folder / "out.msh");
      REQUIRE(contains(bytes, fmt::format("{} {} 8", version, binary)));
      CHECK(outflow_on(bytes, {"rock=[{conductivity={field='K'}}]",
                               "fracture.exchange={field='K'}"}) == near(2, 1e-12));
    }
  }
}

TEST_CASE("a mesh of fractures alone is solved without rock") {
  // Three arms meet along x = 1: one of length 1 that is fed, and two of length √2.
  const std::string arms = R"(
    Point(1) = {0, 0, 0, 0.3}; Point(2) = {1, 0, 0, 0.4}; Point(3) = {2, 1, 0, 0.3}; Point(4) = {2, -1, 0, 0.5};
    Line(1) = {1, 2}; Line(2) = {2, 3}; Line(3) = {2, 4};)";
  const Words alone{"rock=[]", "fracture=[{region='arm*', transmissivity=3}]"};
  const double flow = 3 * 4 / (1 + std::sqrt(2) / 2);
  const std::string curves = made_by_gmsh(
      arms +
          R"(Physical Point("inlet") = {1}; Physical Curve("arm 1") = {1}; Physical Curve("arms") = {2, 3};)",
      {});
  CHECK(outflow_on(curves, alone) == near(flow, 1e-11));
  const std::string surfaces = made_by_gmsh(arms + R"(
    Extrude {0, 0, 2} { Curve{1, 2, 3}; }
    all[] = Surface{:}; Recombine Surface{all[0]};
    Physical Curve("inlet") = Curve In BoundingBox{-1, -1, -1, 0.1, 1, 3};
    Physical Surface("arm 1") = {all[0]}; Physical Surface("arms") = {all[1], all[2]};)",
                                            {});
  CHECK(outflow_on(surfaces, alone) == near(2 * flow, 1e-11));
  CHECK((*case_with_mesh(surfaces, {alone[0], alone[1], "fracture.aperture=length^2 * pi / 4"})
              .problem.fractures[0]
              .coefficients.aperture)({}) == near(2, 1e-12));
  check_refused([&] { outflow_on(surfaces); },
                {"case.toml:2", "no cells of the rock", "physical group"});
}

}  // namespace test
