#include "examples/paper/paper_case.hpp"
#include "support/checks.hpp"

namespace test {
namespace {

void check_change_refused(const std::function<void(Mesh&, Problem&)>& change,
                          std::initializer_list<std::string_view> parts) {
  Mesh mesh = paper::Case().mesh();
  Problem problem = paper::Case().problem(mesh);
  change(mesh, problem);
  check_refused([&] { static_cast<void>(solve(mesh, problem)); }, parts);
}

}  // namespace

TEST_CASE("a host's faulty mesh is refused") {
  check_change_refused([](Mesh& m, Problem&) { m.cells[4] = 999; }, {"cell 1", "node 999"});
  check_change_refused([](Mesh& m, Problem&) { m.cells[1] = m.cells[0]; },
                       {"cell 0", "degenerate"});
  check_change_refused([](Mesh& m, Problem&) { m.nodes[3][0] = NAN; }, {"node 3", "finite"});
  check_change_refused(
      [](Mesh& m, Problem&) {
        m.cells.insert(m.cells.end(), {0, 1, 18});
      },
      {"more than two cells"});
  check_change_refused(
      [](Mesh&, Problem& p) {
        p.fractures[0].faces = {0, 2};
      },
      {"fracture 'main' is not on a face"});
  check_change_refused([](Mesh&, Problem& p) { p.fractures.push_back(p.fractures[0]); },
                       {"overlaps fracture 'main'"});
}

TEST_CASE("coefficients are refused where they are evaluated, with the place") {
  check_change_refused(
      [](Mesh&, Problem& p) {
        p.rock.conductivity = Tensor({1, 1, 1}, {2, 0, 0});
      },
      {"[[1, 2], [2, 1]]", "positive definite"});
  check_change_refused(
      [](Mesh&, Problem& p) { p.rock.conductivity = [](const Point& x) { return 1.9 - x[0]; }; },
      {"conductivity is -", " at (1.9"});
  check_change_refused(
      [](Mesh&, Problem& p) {
        p.rock.storage = std::vector{1.0, 2.0};
      },
      {"2 values", "256 cells"});
  check_change_refused([](Mesh&, Problem& p) { p.rock.initial = NAN; },
                       {"initial pressure is NaN"});
  check_change_refused(
      [](Mesh&, Problem& p) { p.fractures[0].coefficients.law = Law::forchheimer(-1); },
      {"'main': beta is -1 at (1, "});
  check_change_refused([](Mesh&, Problem& p) { p.boundaries[0].value = INFINITY; },
                       {"boundary 'left' is inf"});
  check_change_refused(
      [](Mesh&, Problem& p) {
        p.wells = {{.name = "w", .at = {3, 0, 0}}};
      },
      {"well 'w'", "outside the mesh"});
  check_change_refused(
      [](Mesh&, Problem& p) {
        p.wells = {{.at = {0.5, 0.07, 0}, .in = Medium::fracture}};
      },
      {"not on a fracture", "'main' at (1, 0.07)"});
  check_change_refused(
      [](Mesh&, Problem& p) { p.boundaries[0].where = [](const Point& x) { return x[1] > 2; }; },
      {"'left' picks no outer face"});
}

TEST_CASE("a steady part whose pressure nothing fixes is refused by name") {
  check_change_refused([](Mesh&, Problem& p) { p.boundaries.clear(); },
                       {"nothing fixes the pressure of the domain"});
  check_change_refused(
      [](Mesh& m, Problem& p) {
        const int first = static_cast<int>(m.nodes.size());
        m.nodes.insert(m.nodes.end(), {{5, 0, 0}, {6, 0, 0}, {5, 1, 0}});
        m.cells.insert(m.cells.end(), {first, first + 1, first + 2});
        p.boundaries.resize(1);
      },
      {"connected part 2 of 2", "between (5, 0) and (6, 1)", "pressure boundary"});
}

TEST_CASE("times and options are checked") {
  check_refused([] { paper::Case().simulation().run({0.2, 0.1}); }, {"0.1", "increasing"});
  check_refused([] { static_cast<void>(paper::Case().simulation({.L_u = -1})); }, {"L_u is -1"});
  check_refused([] { static_cast<void>(paper::Case().simulation({.subdomains = 257})); },
                {"257", "256 cells"});
}

}  // namespace test
