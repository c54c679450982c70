#include "support/program.hpp"
#include "support/samples.hpp"

namespace test {
namespace {

detail::CaseInput case_on_mesh(const std::string& bytes) {
  const Scratch folder;
  folder.write("mesh.msh", bytes);
  return detail::load_case(folder.write("case.toml", samples::mesh_case));
}

void check_flow_is_two(const std::string& bytes) {
  INFO(bytes);
  CHECK(solve_case(case_on_mesh(bytes)).steps[0].boundary_outflow[1] == near(2, 1e-12));
}

void check_mesh_refused(std::string_view from, std::string_view to,
                        std::initializer_list<std::string_view> parts) {
  check_refused([&] { solve_case(case_on_mesh(replaced(samples::mesh, from, to))); }, parts);
}

}  // namespace

TEST_CASE("a mesh reads the same however it was saved") {
  const std::string clean = samples::mesh;
  for (const std::string& variant :
       {clean, "\xef\xbb\xbf" + replaced(clean, "\n", "\r\n"), replaced(clean, "\n", "\r"),
        replaced(clean, " ", "\t"), replaced(clean, "1.5", "15D-1"),
        "made by hand\n" + replaced(clean, "\n", "\n\n"),
        clean + "$Comments\n$Nodes\n$EndComments\n", replaced(clean, "10 20 55", "20 10 55")}) {
    check_flow_is_two(variant);
  }
}

TEST_CASE("a mesh in the x-z plane works, and keeps its plane") {
  const std::string upright = replaced(samples::mesh, " 1 0\n", " 0 1\n");
  check_flow_is_two(upright);
  CHECK(case_on_mesh(upright).frame.to_user({2, 1, 0}) == Point{2, 0, 1});
}

TEST_CASE("Gmsh's four formats give one answer, and none is read when it is cut short") {
  const Scratch folder;
  folder.write("in.msh", replaced(samples::mesh, "9000000", "90"));
  for (const char* format : {"msh22", "msh41"}) {
    for (const bool binary : {false, true}) {
      REQUIRE(run_in(folder, {"gmsh", "in.msh", "-save", "-format", format, "-o", "out.msh",
                              binary ? "-bin" : "-nopopup"})
                  .status == 0);
      const std::string bytes = read_file(folder / "out.msh");
      check_flow_is_two(bytes);
      for (std::size_t length = 0; length + 1 < bytes.size(); length += 7)
        check_refused([&] { case_on_mesh(bytes.substr(0, length)); }, {"mesh.msh"});
    }
  }
}

TEST_CASE("a faulty mesh is refused, in the file's own numbers") {
  check_mesh_refused("40 0 1 0", "40 1.4 0.2 0", {"elements 3 and 4 overlap", "inverted"});
  check_mesh_refused("40 0 1 0", "40 0.75 0.5 0", {"element 4", "degenerate"});
  check_mesh_refused("35 3 0 0", "35 3 1 0", {"nodes 35 and 9000000 are duplicates"});
  check_mesh_refused("2 2 20 55", "2 2 20 40",
                     {"case.toml:8", "fracture 'crack' is not on a face"});
  check_mesh_refused("5 2 2 4 2", "5 9 2 4 2", {"mesh.msh:26", "type 9", "ElementOrder"});
  check_mesh_refused("5 2 2 4 2 20", "5 3 2 4 2 55 20", {"3 and 5 overlap"});
  check_mesh_refused("10 55 40", "10 55 41", {"mesh.msh:25", "node 41"});
  check_mesh_refused("$Nodes\n6", "$Nodes\n6000000000000",
                     {"6000000000000 nodes", "cut short or damaged"});
  check_mesh_refused("$Elements\n6", "$Elements\n5", {"count is too low"});
  check_mesh_refused("35 3 0 0", "35 nan 0 0", {"mesh.msh:15", "node 35"});
  check_mesh_refused("2.2 0 8", "4 0 8", {"format 4", "2.2 or 4.1"});
  check_mesh_refused("\"hard\"", "\"hart\"", {"case.toml:6", "did you mean 'hart'"});
}

}  // namespace test
