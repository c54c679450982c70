
#include "examples/paper/paper_case.hpp"
#include "support/program.hpp"
#include "support/samples.hpp"

namespace test {
namespace {

detail::CaseInput case_from(const std::string& text, const Words& overrides = {}) {
  detail::MeshStore meshes;
  return detail::parse_case(text, "case.toml", overrides, meshes);
}

void check_edit_refused(std::string_view from, std::string_view to,
                        std::initializer_list<std::string_view> parts) {
  REQUIRE(contains(samples::full_case, from));
  check_refused([&] { solve_case(case_from(replaced(samples::full_case, from, to))); }, parts);
}

}  // namespace

TEST_CASE("the paper's case file is the paper's case") {
  const Result expected = paper::Case{.n = 32, .steps = 16}.run(paper::options(Scheme::moldd));
  CHECK(relative_difference(solve_case(detail::load_case(example("paper"))).solution,
                            expected.solution) == 0);
}

TEST_CASE("field quantities become the model's coefficients") {
  const detail::CaseInput input = case_from(samples::full_case);
  const Problem& problem = input.problem;
  const Site site{{0.25, 0.5, 0}, 2, 0};
  CHECK(problem.weight == Point{0, -19.62, 0});
  CHECK(problem.rock.conductivity(site).xy == 1);
  CHECK(problem.rock.conductivity(site).yy == 2.5);
  CHECK(problem.rock.storage(site) == 0.0625);
  CHECK(problem.rock.source(site) == near(std::sin(2) / 2, 1e-15));
  CHECK(problem.rock.source({{1.9, 0.9, 0}, 2, 63}) == 0);
  const FractureCoefficients& fracture = problem.fractures[0].coefficients;
  CHECK(fracture.transmissivity(site) == near(0.125 / 6, 1e-15));
  CHECK(fracture.exchange(site) == near(2 * (0.25 / 6) / 0.5, 1e-15));
  CHECK(fracture.storage(site) == 0.125);
  CHECK(fracture.law.parameters()[0](site) == 12);
  CHECK(problem.wells[0].value({{}, 0.5}) == 1);
  CHECK(problem.wells[0].value({{}, 0.75}) == -1);
}

TEST_CASE("a case reads the same however it was saved") {
  const std::string clean = samples::full_case;
  for (const std::string& variant :
       {"\xef\xbb\xbf" + replaced(clean, "\n", "\r\n"), replaced(clean, "\n", "\r"),
        "# Kl\xfc"
        "fte\n" +
            replaced(clean, " = ", "\t=\t"),
        replaced(replaced(clean, "porosity", "Porosity"), "[mesh]", "[MESH]")}) {
    CHECK(case_from(variant).fingerprint == case_from(clean).fingerprint);
  }
  CHECK(case_from(replaced(clean, "1e-9", "\"1D-9\"")).options.tolerance == 1e-9);
}

TEST_CASE("an override picks an entry by its name") {
  const detail::CaseInput input = case_from(
      samples::full_case, {"fracture.main.aperture=2", "boundary.xmin.pressure=2*y",
                           "solver.scheme=newton", "output.every=2", "rock.1.porosity=1"});
  CHECK((*input.problem.fractures[0].coefficients.aperture)({}) == 2);
  CHECK(input.problem.boundaries[0].value({{0, 3, 0}}) == 6);
  CHECK(input.options.scheme == Scheme::newton);
  CHECK(input.output.every == 2);
  CHECK(input.problem.rock.storage({}) == 0.25);
  check_refused([] { case_from(samples::full_case, {"fracture.mian.aperture=2"}); },
                {"fracture.mian.aperture=2", "did you mean 'main'"});
  check_refused([] { case_from(samples::full_case, {"solver.tolerence=2"}); },
                {"solver.tolerence=2", "did you mean 'tolerance'"});
}

TEST_CASE("an override picks a lone table as it would a list of one") {
  const std::string text = R"(
mesh = { box = [[0, 0], [1, 1]], cells = [2, 2] }
rock = { conductivity = 1 }
boundary = { name = "inlet", on = "xmin", pressure = 1 })";
  for (const char* key : {"boundary.pressure", "boundary.1.pressure", "boundary.inlet.pressure"})
    CHECK(case_from(text, {std::string(key) + "=3"}).problem.boundaries[0].value({}) == 3);
  check_refused([&] { case_from(text, {"boundary.inlte.pressure=3"}); }, {"did you mean 'inlet'"});
}

TEST_CASE("a bad case is refused with its file, line, value and remedy") {
  check_edit_refused("porosity", "porosty",
                     {"case.toml:11", "unknown key 'porosty'", "did you mean 'porosity'"});
  check_edit_refused("porosity = 0.25", "porosity = 25",
                     {"case.toml:11", "rock.porosity is 25", "from 0 to 1"});
  check_edit_refused("porosity = 0.25", "porosity = 0,25",
                     {"case.toml:11", "0,25", "with a point"});
  check_edit_refused("porosity = 0.25", "porosity = \"0,25\"", {"case.toml:11", "not a comma"});
  check_edit_refused("porosity = 0.25", "", {"case.toml:9", "needs the rock's storage"});
  check_edit_refused("1e-9", "1D-9", {"case.toml:31", "1e-3"});
  check_edit_refused("viscosity = 0.5", "", {"case.toml:", "viscosity"});
  check_edit_refused("\"1 + x\"", "\"1 - x\"",
                     {"case.toml:10", "rock.permeability", " at (", "positive definite"});
  check_edit_refused("[2, 0.5]", "[2, 0.4]", {"case.toml:10", "symmetric"});
  check_edit_refused("sin(t) * y", "sqrt(y - 0.5)", {"case.toml:14", "rock.source is NaN at ("});
  check_edit_refused("sin(t) * y", "x = 3", {"case.toml:14", "=="});
  check_edit_refused("aperture = 0.5", "aperture = \"t\"", {"case.toml:18", "formula in x, y, z"});
  check_edit_refused("aperture = 0.5", "aperture = \"y - 0.5\"",
                     {"case.toml:18", "fracture.aperture is -", " at (1, "});
  check_edit_refused("[[1, 0], [1, 1]]", "[[1.1, 0], [1.1, 1]]",
                     {"case.toml:15", "fracture 'main'", "grid lines"});
  check_edit_refused("\"forchheimer\"", "\"forcheimer\"",
                     {"case.toml:19", "did you mean 'forchheimer'"});
  check_edit_refused(", inertial_coefficient = 1.5", "", {"case.toml:19", "beta is missing"});
  check_edit_refused("pressure = 0", "pressure = 0\nflux = 1", {"case.toml:23", "remove one"});
  check_edit_refused("\"xmin\"", "\"zmin\"", {"case.toml:21", "2D"});
  check_edit_refused("[1.6, 0.4]", "[5, 5]", {"case.toml:23", "well 'pump' at (5, 5) is outside"});
  check_edit_refused("steps = 4", "steps = 4.5", {"case.toml:29", "whole number"});
  check_edit_refused("[mesh]", "format = 2\n[mesh]", {"case.toml:1", "newer"});
}

TEST_CASE("what is too large or too deep is refused before it is built") {
  check_edit_refused("[8, 4]", "[800000, 400000]", {"case.toml:3", "GB of memory"});
  check_edit_refused("cells = [8, 4]", "size = 1e-7", {"case.toml:1", "GB of memory"});
  check_edit_refused("steps = 4", "steps = 1e12", {"case.toml:29", "10000000"});
  check_edit_refused("[8, 4]", std::string(100000, '['), {"case.toml:3"});
  check_edit_refused("cells", replaced(std::string(100000, '.'), ".", "a.") + "b",
                     {"case.toml:3", "nested"});
  check_edit_refused("sin(t) * y", std::string(100000, '('), {"case.toml:14", "shorten"});
}

TEST_CASE("properties follow the user's ids, and a later entry overrides them") {
  const Scratch folder;
  folder.write("net.csv",
               "id,x1,y1,x2,y2,aperture,beta\n9,5,5,6,6,0.9,9\n4,0.2,0.2,0.8,0.3,0.04,4\n2,0.5,0.1,"
               "0.5,0.9,,2\n");
  const detail::CaseInput input = detail::load_case(folder.write("case.toml", R"(
    mesh = { box = [[0, 0], [1, 1]], size = 0.2 }
    rock = [{ conductivity = 1 }]
    fracture = [{ file = "net.csv", aperture = 0.01, conductivity = 100, law = "forchheimer" }, { file = "net.csv", ids = [2], conductivity = 300 }])"));
  REQUIRE(input.problem.fractures.size() == 2);
  for (const Fracture& fracture : input.problem.fractures) {
    CHECK(fracture.coefficients.transmissivity({}) == near(fracture.name == "4" ? 4 : 3, 1e-15));
    CHECK(fracture.coefficients.law.parameters()[0]({}) == std::stod(fracture.name));
  }
  CHECK(contains(input.notes.back().text, "fracture '9' is dropped"));
}

TEST_CASE("SI units at map coordinates and 20 MPa give the answer of scaled units") {
  // The scales: 512 m, 1e5 Pa, 1e4 s, and so a conductivity of 1e-10 m² / (Pa s).
  const auto text = [](double east, double north, double length, double background, double pressure,
                       double time, double k) {
    const auto at = [&](double x, double y) {
      return fmt::format("[{}, {}]", east + length * x, north + length * y);
    };
    const double flow = k * pressure;
    const std::string fracture = fmt::format(
        "aperture = {}, conductivity = {}, storage = {}, law = {{ type = 'forchheimer', beta = {} "
        "}}",
        1e-4 * length, 1e5 * k, 1e-3 * k * time / length, 0.3 * pressure / length / (flow * flow));
    return fmt::format(
        "mesh = {{ box = [{}, {}], size = {} }}\nrock = [{{ conductivity = {}, storage = {}, "
        "initial = {} }}]\n"
        "fracture = [{{ points = [{}, {}], {} }}, {{ points = [{}, {}], {} }}]\n"
        "boundary = [{{ on = 'xmin', pressure = {} }}, {{ on = 'ymax', rate = {} }}]\n"
        "well = [{{ at = {}, in = 'fracture', pressure = {}, radius = {} }}]\ntime = {{ end = {}, "
        "steps = 3 }}\nsolver.tolerance = 1e-10",
        at(0, 0), at(2, 1), 0.125 * length, k, k * time / (length * length), background,
        at(0, 0.25), at(1.5, 0.75), fracture, at(1, 0.125), at(0.5, 0.875), fracture,
        background + pressure, 0.5 * flow, at(1.3125, 0.6875), background - pressure, 1e-3 * length,
        time);
  };
  const detail::CaseInput scaled = case_from(text(0, 0, 1, 0, 1, 1, 1));
  const detail::CaseInput field = case_from(text(512345, 6704321, 512, 2e7, 1e5, 1e4, 1e-10));
  REQUIRE(field.mesh->cells == scaled.mesh->cells);
  const Result expected = solve_case(scaled);
  const Result result = solve_case(field);
  const auto rescaled = [](std::span<const double> values, double offset, double unit) {
    std::vector<double> plain;
    for (const double value : values) plain.push_back((value - offset) / unit);
    return plain;
  };
  CHECK(relative_difference(rescaled(result.solution.pressure(), 2e7, 1e5),
                            expected.solution.pressure()) < 1e-8);
  CHECK(relative_difference(rescaled(result.solution.face_flux(), 0, 1e-5),
                            expected.solution.face_flux()) < 1e-8);
  CHECK(relative_difference(rescaled(result.solution.fracture_face_flux(), 0, 1e-5),
                            expected.solution.fracture_face_flux()) < 1e-8);
  CHECK(paper::iterations(result) == paper::iterations(expected));
  CHECK(worst_imbalance(result) < 1e-10);
}

}  // namespace test
