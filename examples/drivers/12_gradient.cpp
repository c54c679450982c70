// Finds how a misfit over all steps depends on each fracture's transmissivity, from one run and its
// adjoint, and checks one derivative by differences.
//   build/examples/12_gradient

#include <cmath>
#include <fracflow/fracflow.hpp>
#include <iostream>

int main() {
  using namespace fracflow;
  const auto mesh =
      std::make_shared<const Mesh>(box_mesh(Shape::triangle, {0, 0, 0}, {2, 1, 0}, {32, 16, 1}));
  Problem problem{.rock = {.conductivity = 0.1, .storage = 1}};
  problem.fractures = {{.name = "along",
                        .faces = faces_on(*mesh, {{0, 0.5, 0}, {1.5, 0.5, 0}}),
                        .coefficients = {.transmissivity = 2, .law = Law::forchheimer(1)}},
                       {.name = "across",
                        .faces = faces_on(*mesh, {{1, 0.25, 0}, {1, 1, 0}}),
                        .coefficients = {.transmissivity = 0.5}}};
  problem.boundaries = {{.on = Boundary::On::xmin, .value = 1}};
  const std::vector<double> times = uniform_times(1, 8);
  const Options options{.tolerance = 1e-11};

  // Half the squares of what the pressure at a gauge lacks of its readings, which are 0.9 t.
  const Point gauge{1.1, 0.8, 0};
  double misfit = 0;
  const Objective add_step = [&](const Solution& step) {
    const double residual = step.sample(std::vector{gauge}, Medium::rock)[0] - 0.9 * step.time();
    misfit += residual * residual / 2;
    return ObjectiveSlopes{.samples = {{.at = gauge, .slope = residual}}};
  };
  const GradientResult found = transmissivity_gradient(mesh, problem, times, add_step, options);
  if (!found.converged()) return 1;
  for (std::size_t f = 0; f < problem.fractures.size(); ++f)
    std::cout << problem.fractures[f].name << ": " << found.by_fracture[f] << '\n';

  const auto misfit_at = [&](double transmissivity) {
    problem.fractures[0].coefficients.transmissivity = transmissivity;
    misfit = 0;
    Simulation(mesh, problem, options).run(times, add_step);
    return misfit;
  };
  const double difference = (misfit_at(2 * std::exp(1e-4)) - misfit_at(2 * std::exp(-1e-4))) / 2e-4;
  std::cout << "the first by differences: " << difference << '\n';
  return std::abs(found.by_fracture[0] / difference - 1) < 1e-5 ? 0 : 1;
}
