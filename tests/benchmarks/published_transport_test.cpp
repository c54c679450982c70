/// The community benchmarks of a tracer. Their data is read in place, from ../shared/transport.

#include <algorithm>

#include "formats/table.hpp"
#include "support/program.hpp"

namespace test {
namespace {

std::string transport_data(const std::string& name) {
  return source_path("../shared/transport/" + name);
}
const bool no_transport_data = !std::filesystem::exists(transport_data(""));

detail::TextTable transport_table(const std::string& name) {
  return detail::parse_table(read_file(transport_data(name)), name);
}

struct Sampled {
  std::vector<double> at;
  std::vector<double> values;

  void add(double place, double value) {
    at.push_back(place);
    values.push_back(value);
  }
  [[nodiscard]] double operator()(double place) const {
    const auto k = std::clamp<std::ptrdiff_t>(std::ranges::upper_bound(at, place) - at.begin(), 1,
                                              std::ssize(at) - 1);
    return std::lerp(values[k - 1], values[k], (place - at[k - 1]) / (at[k] - at[k - 1]));
  }
};

/// An envelope's medians; of one of its curves, if it has a column that numbers them.
Sampled median_of(const detail::TextTable& envelope, int curve = -1) {
  const int first = curve < 0 ? 0 : 1;
  Sampled median;
  for (const detail::Row& row : envelope.rows) {
    if (curve < 0 || envelope.number(row, 0, "curve") == curve)
      median.add(envelope.number(row, first, "place"), envelope.number(row, first + 2, "median"));
  }
  return median;
}

/// The root mean square distance over the median's, as a share of what is allowed: 1.5 times the
/// distance of Bergen's RT0 result, or 2 %.
double share_of_bound(const Sampled& ours, const Sampled& median, double of_rt0,
                      const std::string& name) {
  double error = 0;
  double size = 0;
  for (std::size_t k = 0; k < ours.at.size(); ++k) {
    error += std::pow(ours.values[k] - median(ours.at[k]), 2);
    size += std::pow(median(ours.at[k]), 2);
  }
  const double share = std::sqrt(error / size) / std::max(1.5 * of_rt0, 0.02);
  if (share > 0.4)
    MESSAGE(fmt::format("{}: {:.2f} %, and RT0 {:.2f} %", name, 100 * std::sqrt(error / size),
                        100 * of_rt0));
  return share;
}

/// 100 steps of upwinding in the steady flow.
void run_tracer(const detail::CaseInput& input,
                const std::function<void(const Solution&)>& observer) {
  const Result result =
      Simulation(input.mesh, input.problem, input.options).run(input.times, observer);
  REQUIRE(result.converged());
  CHECK(result.steps.back().tracer->imbalance < 1e-9);
  MESSAGE(fmt::format("{} cells", input.mesh->cell_count()));
}

Words upwind_until(double end, Words overrides) {
  overrides.emplace_back("tracer.scheme='upwind'");
  overrides.push_back(fmt::format("time={{ end = {}, steps = 100, flow = 'steady' }}", end));
  return overrides;
}

/// The mean over each group of cells.
void add_means(std::vector<Sampled>& curves, const Solution& step, Medium in,
               const std::function<int(int cell)>& group_of) {
  const Mesh& mesh = in == Medium::rock ? step.mesh() : step.fracture_mesh();
  const std::span<const double> values = step.concentration(in);
  std::vector<std::array<double, 2>> sums(curves.size());
  for (int cell = 0; cell < mesh.cell_count(); ++cell) {
    std::array<double, 2>& sum = sums[group_of(cell)];
    sum = {sum[0] + mesh.measure(cell) * values[cell], sum[1] + mesh.measure(cell)};
  }
  for (std::size_t k = 0; k < curves.size(); ++k)
    curves[k].add(step.time(), sums[k][0] / sums[k][1]);
}

void check_numbered(const std::vector<Sampled>& curves, const std::string& folder,
                    const std::string& name) {
  const detail::TextTable envelope = transport_table(folder + "/" + name + "_envelope.csv");
  const detail::TextTable errors = transport_table(folder + "/uib_rt0_errors.csv");
  double worst = 0;
  for (int k = 0; k < std::ssize(curves); ++k) {
    worst = std::max(worst, share_of_bound(curves[k], median_of(envelope, k),
                                           errors.number(errors.rows[k], 1, "rel_l2"),
                                           fmt::format("{} {}", name, k)));
  }
  MESSAGE(fmt::format("{}: the worst is {:.2f} of its bound", folder, worst));
  CHECK(worst < 1);
}

int block_at(const Point& x) {
  const auto above = [&](double cut) {
    return (x[0] > cut ? 1 : 0) + (x[1] > cut ? 2 : 0) + (x[2] > cut ? 4 : 0);
  };
  if (above(0.5) < 7) return above(0.5);
  constexpr std::array outer{0, 12, 13, 11, 10, 8, 9, 7};
  return above(0.75) > 0 ? outer[above(0.75)] : 14 + above(0.625);
}

}  // namespace

// The flow is singular at the inlet's edge, and an even mesh passes too little water. The published
// one is finer there too. A well grades ours, and is then taken out.
TEST_CASE("a tracer in single-3d" * doctest::test_suite("published") *
          doctest::skip(no_transport_data)) {
  detail::CaseInput input = detail::load_case(
      example("single-3d"),
      upwind_until(1e9, {"mesh.size=4.5", "mesh.size_at_wells=0.7",
                         "well=[{ path = [[0, 0, 90], [0, 100, 90]], radius = 0.01, rate = 0 }]",
                         "rock.1.porosity=0.2", "rock.2.porosity=0.25", "fracture.porosity=0.4",
                         "boundary.inlet.concentration=0.01"}));
  input.problem.wells.clear();
  CHECK(input.mesh->cell_count() <= 100'000);
  std::array<Sampled, 5> curves;
  run_tracer(input, [&](const Solution& step) {
    std::vector<Sampled> means(3);
    add_means(means, step, Medium::rock,
              [&](int cell) { return step.mesh().centroid(cell)[2] < 10 ? 0 : 1; });
    curves[0].add(step.time(), 0.25 * 1e5 * means[0].values[0]);
    add_means(means, step, Medium::fracture, [](int) { return 2; });
    curves[1].add(step.time(), 0.4e-2 * 100 * std::hypot(100, 60) * means[2].values[1]);
    const TransportReport::Opening& outlet = step.report().tracer->boundaries[1];
    curves[2].add(step.time(), outlet.outflow * outlet.value);
    for (int k = 0; k < 2000 && step.step() == 100; ++k) {
      const double s = (k + 0.5) / 2000;
      curves[3].add(s * 100 * std::sqrt(3), step.sample_concentration(std::vector<Point>{
                                                {100 * s, 100 - 100 * s, 100 - 100 * s}})[0]);
      curves[4].add(
          s * std::hypot(100, 100, 60),
          step.sample_concentration(std::vector<Point>{{100 * s, 100 - 100 * s, 80 - 60 * s}},
                                    Medium::fracture)[0]);
    }
  });
  const std::array<std::string, 5> names{"rock_mass", "fracture_mass", "outflux", "rock_line",
                                         "fracture_line"};
  constexpr std::array of_rt0{0.0243, 0.0046, 0.0227, 0.1337, 0.0126};
  for (std::size_t k = 0; k < names.size(); ++k) {
    const double share = share_of_bound(
        curves[k], median_of(transport_table("single-3d/" + names[k] + "_envelope.csv")), of_rt0[k],
        names[k]);
    MESSAGE(fmt::format("{}: {:.2f} of its bound", names[k], share));
    CHECK(share < 1);
  }
}

// The median holds the smearing of the entries' meshes, so the distance from it does not fall with
// the size. docs/verification.md gives it for other meshes, here and in field-3d.
TEST_CASE("a tracer in regular-3d" * doctest::test_suite("published") *
          doctest::skip(no_transport_data)) {
  const detail::CaseInput input = detail::load_case(
      example("regular-3d"),
      upwind_until(0.25, {"mesh.size=0.07", "rock.1.porosity=0.1", "fracture.porosity=0.9",
                          "boundary.inlet.concentration=1"}));
  std::vector<Sampled> blocks(22);
  run_tracer(input, [&](const Solution& step) {
    add_means(blocks, step, Medium::rock,
              [&](int cell) { return block_at(step.mesh().centroid(cell)); });
  });
  check_numbered(blocks, "regular-3d", "blocks");
}

TEST_CASE("a tracer in field-3d" * doctest::test_suite("published") *
          doctest::skip(no_transport_data)) {
  detail::CaseInput input = detail::load_case(
      source_path("tests/benchmarks/field-3d.toml"),
      upwind_until(5000,
                   {"mesh.size=60", "mesh.size_at_fractures=32", "rock.porosity=0.2",
                    "fracture.porosity=0.2",
                    fmt::format("fracture.file='{}'",
                                source_path("../shared/benchmarks/field-3d/fractures.csv"))}));
  input.problem.boundaries[0].concentration = input.problem.boundaries[1].concentration = 1.0;
  std::vector<Sampled> fractures(52);
  run_tracer(input, [&](const Solution& step) {
    add_means(fractures, step, Medium::fracture,
              [&](int cell) { return step.fracture_mesh().regions[cell]; });
  });
  check_numbered(fractures, "field-3d", "fractures");
}

}  // namespace test
