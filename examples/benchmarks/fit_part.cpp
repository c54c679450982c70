#include <fmt/format.h>

#include <fracflow/cases.hpp>

#include "parts.hpp"
#include "results/stopwatch.hpp"
#include "runs.hpp"
#include "store/file.hpp"

namespace benchmark {

using namespace fracflow;

namespace {

constexpr int fitted_families = 5;
constexpr double true_transmissivity = 1e-8;

/// C, with its fractures in five families that keep their exchange, and a probe on each family.
fracflow::Case families_of_c(const detail::TemporaryFolder& folder) {
  fracflow::Case input = fracflow::Case::from_text(
      detail::read_file(FRACFLOW_EXAMPLES "/benchmarks/network-2d.toml"), folder / "case.toml");
  if (settings.small) input.set("mesh.size", 60).set("time.steps", 4);
  const std::vector<FractureShape> shapes = input.fractures();
  input.set("fracture", "[]");
  for (std::size_t family = 0; family < fitted_families; ++family) {
    std::string rows = "x0,y0,x1,y1\n";
    const std::size_t first = family * shapes.size() / fitted_families;
    for (std::size_t k = first; k < (family + 1) * shapes.size() / fitted_families; ++k) {
      const std::vector<Point>& ends = shapes[k].pieces[0];
      rows += fmt::format("{},{},{},{}\n", ends[0][0], ends[0][1], ends[1][0], ends[1][1]);
    }
    detail::write_file(folder / fmt::format("{}.csv", family), rows);
    input.add("fracture",
              fmt::format("name = 'f{0}', file = '{0}.csv', aperture = 1e-3, exchange = 0.02, "
                          "transmissivity = {1}, law = {{ type = 'forchheimer', beta = 2.5e13 }}",
                          family, true_transmissivity));
    const std::vector<Point>& ends = shapes[first].pieces[0];
    input.add("probe", fmt::format("name = 'p{}', points = [[{}, {}]]", family,
                                   (ends[0][0] + ends[1][0]) / 2, (ends[0][1] + ends[1][1]) / 2));
  }
  return input;
}

/// With an error of a thousandth of each series' size, in alternating signs.
void observe_all(const RunResult& truth, const detail::TemporaryFolder& folder,
                 fracflow::Case& input) {
  for (const auto& [quantity, values] : truth.quantities) {
    const double error = 1e-3 * std::abs(values.back());
    std::string rows;
    for (std::size_t n = 0; n < values.size(); ++n)
      rows += fmt::format("{},{}\n", truth.times[n], values[n] + (n % 2 == 0 ? error : -error));
    detail::write_file(folder / (quantity + ".csv"), rows);
    input.add("observed",
              fmt::format("of = '{0}', file = '{0}.csv', error = {1}", quantity, error));
  }
}

Measurement fit_and_trials() {
  const detail::TemporaryFolder folder;
  fracflow::Case input = families_of_c(folder);
  const Context context{.runtime = {.threads = 2}};
  MeshedCase meshed(input, context);
  observe_all(run(meshed, {}, context), folder, input);

  std::vector<std::vector<double>> trials;
  FitSettings fitting{
      .observer = [&](const std::vector<double>& values) { trials.push_back(values); }};
  for (int family = 0; family < fitted_families; ++family) {
    fitting.free.push_back({fmt::format("fracture.f{}.transmissivity", family)});
    input.set(fitting.free.back().key, true_transmissivity * (family % 2 == 0 ? 2 : 0.5));
  }
  const detail::Stopwatch watch;
  double meshing = 0;
  Context timed = context;
  timed.progress = [&](const Progress& progress) {
    if (progress.stage == Progress::Stage::prepared) meshing = watch.seconds();
  };
  const FitResult found = fit(input, fitting, timed);
  const double together = watch.seconds() - meshing;
  if (!found.converged()) throw std::runtime_error(found.message);
  fmt::print(
      "{}  {} trials in {:.1f} s, with {} interface factorisations, after {:.1f} s of meshing\n",
      to_string(found), found.trials, together, found.work.interface_factorizations, meshing);

  constexpr std::size_t sample = 4;
  const detail::Stopwatch alone;
  for (std::size_t k = 0; k < sample && settings.with_baselines; ++k) {
    const std::vector<double>& values = trials[k * (trials.size() - 1) / (sample - 1)];
    for (Fracture& fracture : meshed.problem().fractures)
      fracture.coefficients.transmissivity = values.at(fracture.name[1] - '0');
    summary_of(run(meshed, {}, context));
  }
  const double each = alone.seconds() / sample;
  if (settings.with_baselines) {
    fmt::print(
        "  one by one, from {} of them: {:.2f} s each on the finished mesh\n"
        "  {:.1f} times as fast; {:.1f} times if each run made its mesh\n",
        sample, each, each * found.trials / together,
        (each + meshing) * found.trials / (together + meshing));
  }
  std::fflush(stdout);
  return {};
}

}  // namespace

void compare_fit() {
  fmt::print("Fitting five transmissivities on C, from a factor of 2 off, on 2 threads\n");
  measure(fit_and_trials);
}

}  // namespace benchmark
