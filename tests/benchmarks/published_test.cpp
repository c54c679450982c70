/// The community benchmarks. Their data is read in place, from ../shared/benchmarks.

#include <cstdlib>

#include "examples/paper/svg_plot.hpp"
#include "formats/table.hpp"
#include "mesh/point.hpp"
#include "support/program.hpp"

namespace test {
namespace {

using namespace fracflow::detail;

std::string data_path(const std::string& name) {
  return source_path("../shared/benchmarks/" + name);
}
const bool no_data = !std::filesystem::exists(data_path(""));

std::vector<paper::Xy> published_line(const std::string& name) {
  const detail::TextTable table = detail::parse_table(read_file(data_path(name)), name);
  std::vector<paper::Xy> line;
  // An envelope's median is its third column.
  for (const detail::Row& row : table.rows)
    line.push_back({table.number(row, 0, "arc"),
                    table.number(row, row.fields.size() == 4 ? 2 : 1, "pressure")});
  return line;
}

double interpolated(const std::vector<paper::Xy>& line, double arc) {
  const auto after = std::ranges::upper_bound(line, arc, {}, &paper::Xy::x);
  if (after == line.begin() || after == line.end())
    return (after == line.end() ? line.back() : line[0]).y;
  return std::lerp(after[-1].y, after->y, (arc - after[-1].x) / (after->x - after[-1].x));
}

struct Benchmark {
  Benchmark(const std::string& file, const Words& overrides)
      : input(detail::load_case(file, overrides)), result(solve_case(input)) {
    REQUIRE(result.converged());
    CHECK(worst_imbalance(result) < 1e-10);
  }

  /// The root mean square distance over the reference's, at the middles of 2000 equal pieces.
  /// With FRACFLOW_PLOTS set to a folder, also draws the two lines there.
  [[nodiscard]] double distance(const std::string& probe_name, const std::string& reference) const {
    const detail::Probe& probe = *std::ranges::find(input.probes, probe_name, &detail::Probe::name);
    const std::vector<paper::Xy> line = published_line(reference);
    std::vector<paper::Xy> ours;
    std::vector<paper::Xy> theirs;
    double error = 0;
    double size = 0;
    for (int k = 0; k < 2000; ++k) {
      const double along = (k + 0.5) / 2000;
      const double arc = along * probe.arc_lengths.back();
      const double p = result.solution.sample(
          std::vector{probe.points[0] + along * (probe.points.back() - probe.points[0])},
          probe.in)[0];
      const double r = interpolated(line, arc);
      error += (p - r) * (p - r);
      size += r * r;
      if (k % 5 == 0) ours.push_back({arc, p});
      if (k % 5 == 0) theirs.push_back({arc, r});
    }
    const double distance = std::sqrt(error / size);
    MESSAGE(
        fmt::format("{}: {} cells, {:.2f} %", reference, input.mesh->cell_count(), 100 * distance));
    if (const char* folder = std::getenv("FRACFLOW_PLOTS")) {
      const auto [low, high] = std::ranges::minmax(theirs, {}, &paper::Xy::y);
      const auto [our_low, our_high] = std::ranges::minmax(ours, {}, &paper::Xy::y);
      const std::string name = reference.substr(0, reference.find('/')) + "-" + probe_name;
      paper::SvgPlot plot(
          name, paper::Axis::around("arc length", 0, ours.back().x),
          paper::Axis::around("", std::min(low.y, our_low.y), std::max(high.y, our_high.y)));
      plot.add_curve("published", theirs);
      plot.add_curve("fracflow", ours);
      plot.save(std::filesystem::path(folder) / (name + ".svg"));
    }
    return distance;
  }

  detail::CaseInput input;
  Result result;
};

Words with_map(const std::string& name, Words overrides = {}) {
  overrides.push_back(fmt::format("fracture.file='{}'", data_path(name + "/fractures.csv")));
  return overrides;
}

void check_non_linear_laws(const std::string& file, const Words& overrides) {
  detail::CaseInput input = detail::load_case(file, overrides);
  const auto fastest = [](const Result& result) {
    return norm(std::ranges::max(result.solution.fracture_flow(), {},
                                 [](const Point& u) { return norm(u); }));
  };
  const double u = fastest(solve_case(input));
  const double r = 1 / input.problem.fractures[0].coefficients.transmissivity({});
  // Each is a hundred times the linear resistance at Darcy's fastest flow, or at rest.
  const std::vector<std::pair<std::string, Law>> laws{
      {"Forchheimer", Law::forchheimer(100 * r / u)},
      {"Cross", Law::cross(100 * r, 10 / std::sqrt(u), 1.5)},
      {"power 1.5", Law::power(100 * r * std::sqrt(u), 1.5)},
      {"power 4", Law::power(100 * r / (u * u), 4)}};
  for (const auto& law : laws) {
    for (Fracture& fracture : input.problem.fractures) fracture.coefficients.law = law.second;
    Simulation simulation(input.mesh, input.problem);
    const auto run = [&](Scheme scheme) {
      simulation.set_options({.scheme = scheme});
      simulation.restart();
      Result result = simulation.step_to(steady);
      CHECK(result.converged());
      return result;
    };
    INFO(law.first);
    const Result moldd = run(Scheme::moldd);
    const Result itldd = run(Scheme::itldd);
    const Result newton = run(Scheme::newton);
    MESSAGE(fmt::format(
        "MoLDD {} ({} factorisations), ItLDD {}, Newton {}; {:.2f} of Darcy's fastest flow",
        most_iterations(moldd), moldd.work.interface_factorizations, most_iterations(itldd),
        most_iterations(newton), fastest(moldd) / u));
    CHECK(most_iterations(moldd) <= 30);
    CHECK(relative_difference(moldd.solution, newton.solution) < 1e-6);
    CHECK(relative_difference(itldd.solution, newton.solution) < 1e-6);
  }
}

}  // namespace

TEST_CASE("regular-2d" * doctest::test_suite("published") * doctest::skip(no_data)) {
  const Benchmark conductive(example("regular-2d"), {});
  CHECK(conductive.distance("horizontal", "regular-2d/conductive_reference_y0.7.csv") < 0.003);
  CHECK(conductive.distance("vertical", "regular-2d/conductive_reference_x0.5.csv") < 0.003);
  CHECK(conductive.result.steps[0].boundary_outflow[1] == near(1.0001, 1e-10));
  CHECK(Benchmark(example("regular-2d"), {"fracture.conductivity=1e-4"})
            .distance("diagonal", "regular-2d/blocking_reference_diagonal.csv") < 0.003);
}

TEST_CASE("hydrocoin" * doctest::test_suite("published") * doctest::skip(no_data)) {
  CHECK(Benchmark(example("hydrocoin"), {}).distance("depth", "hydrocoin/reference_y-200.csv") <
        0.003);
}

TEST_CASE("outcrop-2d" * doctest::test_suite("published") * doctest::skip(no_data)) {
  const Benchmark outcrop(source_path("tests/benchmarks/outcrop-2d.toml"), with_map("outcrop-2d"));
  CHECK(outcrop.input.problem.fractures.size() == 63);
  CHECK(outcrop.distance("horizontal", "outcrop-2d/mortar_dfm_y500.csv") < 0.03);
  CHECK(outcrop.distance("vertical", "outcrop-2d/mortar_dfm_x625.csv") < 0.05);
}

// The 3D bounds are 1.2 times the distance of Bergen's RT0 result, on no more cells than it had.

TEST_CASE("single-3d" * doctest::test_suite("published") * doctest::skip(no_data)) {
  const Benchmark single(example("single-3d"), {});
  CHECK(single.input.mesh->cell_count() <= 9438);
  CHECK(single.distance("diagonal", "single-3d/reference.csv") < 1.2 * 0.056);
}

TEST_CASE("regular-3d" * doctest::test_suite("published") * doctest::skip(no_data)) {
  const Benchmark regular(example("regular-3d"), {});
  CHECK(regular.input.mesh->cell_count() <= 39157);
  CHECK(regular.distance("diagonal", "regular-3d/reference.csv") < 1.2 * 0.047);
  CHECK(regular.result.steps[0].boundary_outflow[1] == near(0.1875, 1e-10));
}

TEST_CASE("field-3d" * doctest::test_suite("published") *
          doctest::skip(no_data || !runs_all_tests())) {
  const Benchmark field(source_path("tests/benchmarks/field-3d.toml"), with_map("field-3d"));
  CHECK(field.input.mesh->cell_count() <= 259409);
  CHECK(field.input.problem.fractures.size() == 52);
  CHECK(field.distance("line0", "field-3d/line0_envelope.csv") < 1.2 * 0.025);
  CHECK(field.distance("line1", "field-3d/line1_envelope.csv") < 1.2 * 0.022);
  CHECK(field.result.steps[0].boundary_outflow[2] + field.result.steps[0].boundary_outflow[3] ==
        near(120000, 1e-10));
}

TEST_CASE("the defaults converge on the outcrop network with non-linear laws" *
          doctest::test_suite("published") * doctest::skip(no_data)) {
  const std::string file = source_path("tests/benchmarks/outcrop-2d.toml");
  check_non_linear_laws(file, with_map("outcrop-2d"));
}

TEST_CASE("the defaults converge on the regular 3D network with non-linear laws") {
  check_non_linear_laws(example("regular-3d"), {"mesh.size=0.12"});
}

}  // namespace test
