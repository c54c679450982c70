// Redraws the figures of arXiv:1906.05831 as SVG, each from one basis: iterations over L_u, and
// ItLDD's maps over (L_u, L_p) for the Forchheimer and Cross laws. Parameters are as printed there.
//   build/examples/09_paper_figures [FOLDER]

#include "examples/paper/paper_case.hpp"
#include "examples/paper/svg_plot.hpp"

namespace {

using namespace fracflow;

/// The mean over the steps, or NaN.
double iterations(Simulation& simulation, const paper::Case& setup, Options options) {
  options.max_iterations = 100;
  simulation.set_options(options);
  simulation.restart();
  const Result result = simulation.run(setup.times());
  double sum = 0;
  for (const StepReport& step : result.steps) sum += step.iterations;
  return result.converged() ? sum / setup.steps : NAN;
}

bool has_one_basis(const Simulation& simulation) {
  return simulation.work().subdomain_factorizations == simulation.sizes().subdomains;
}

bool draw_v_curve(const std::filesystem::path& file) {
  const paper::Case setup{.law = paper::forchheimer(50)};
  Simulation simulation = setup.simulation();
  paper::SvgPlot plot("Forchheimer, β = 50", {"L_u", 0, 2.5, 0.5},
                      {"mean iterations in a step", 0, 20, 5});
  for (const Scheme scheme : {Scheme::moldd, Scheme::itldd}) {
    std::vector<paper::Xy> curve;
    for (int k = 3; k <= 50; ++k)
      curve.push_back({0.05 * k, iterations(simulation, setup, paper::options(scheme, 0.05 * k))});
    plot.add_curve(scheme == Scheme::moldd ? "MoLDD" : "ItLDD", curve);
  }
  plot.save(file);
  return has_one_basis(simulation);
}

bool draw_map(const std::filesystem::path& file, const std::string& title, const Law& law) {
  const paper::Case setup{.law = law};
  Simulation simulation = setup.simulation();
  paper::SvgPlot plot(title + ": ItLDD's mean iterations in a step", {"L_u", 0.1, 2.5, 0.4},
                      {"log₁₀ L_p", 2.125, 4.125, 0.5});
  for (int i = 1; i <= 12; ++i) {
    for (int j = 9; j <= 16; ++j) {
      const paper::Xy at{0.2 * i, 0.25 * j};
      plot.add_tile(
          at, {0.2, 0.25},
          iterations(simulation, setup, paper::options(Scheme::itldd, at.x, std::pow(10, at.y))));
    }
  }
  plot.save(file);
  return has_one_basis(simulation);
}

}  // namespace

int main(int argc, char** argv) {
  const std::filesystem::path folder = argc > 1 ? argv[1] : "results/figures";
  const bool drawn =
      draw_v_curve(folder / "v-curve.svg") &&
      draw_map(folder / "map-forchheimer.svg", "Forchheimer, β = 50", paper::forchheimer(50)) &&
      draw_map(folder / "map-cross.svg", "Cross, ω = c = 1, r = 1.5", paper::cross(1, 1, 1.5));
  fmt::print("The figures are in {}\n", folder.string());
  return drawn ? 0 : 1;
}
