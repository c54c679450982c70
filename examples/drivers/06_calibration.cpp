// Fits a fracture's aperture and its Forchheimer β to a step-rate well test, by Gauss and Newton's
// method. Every trial reuses one flux basis.
//   build/examples/06_calibration

#include <Eigen/Core>
#include <Eigen/LU>
#include <fracflow/fracflow.hpp>
#include <iostream>

namespace {

using namespace fracflow;

constexpr int steps = 12;
using Pressures = Eigen::Vector<double, steps>;

/// `logs` are those of the aperture and of β. `exchange` stays, so the basis does.
Pressures well_test(Simulation& simulation, const Eigen::Vector2d& logs) {
  const double viscosity = 1e-3;
  const double cubic_law = std::exp(3 * logs[0]) / (12 * viscosity);
  simulation.set_fracture(
      "fault", {.transmissivity = cubic_law, .law = Law::forchheimer(std::exp(logs[1]))});
  simulation.restart();
  const Result result = simulation.run(uniform_times(3 * 3600, steps));
  Pressures pressures = Pressures::Constant(NAN);
  for (int n = 0; n < steps && result.converged(); ++n)
    pressures[n] = result.steps[n].well_pressure[0];
  return pressures;
}

}  // namespace

int main() {
  const Mesh mesh = box_mesh(Shape::triangle, {0, 0, 0}, {400, 200, 0}, {64, 32, 1});
  Problem problem{.rock = {.conductivity = 1e-10, .storage = 1e-9}};
  problem.fractures = {{.name = "fault", .faces = faces_on(mesh, {{100, 100, 0}, {300, 100, 0}})}};
  problem.boundaries = {{.on = Boundary::On::all}};
  const auto rate = [](const Point&, double t) { return -2e-4 * std::ceil(t / 3600); };
  problem.wells = {{.at = {203, 100, 0}, .in = Medium::fracture, .value = rate}};
  Simulation simulation(mesh, problem);

  // Synthetic measurements: a known fracture's response, disturbed by up to 0.1 %.
  const Eigen::Vector2d truth(std::log(5e-4), std::log(4e11));
  Pressures measured = well_test(simulation, truth);
  for (int n = 0; n < steps; ++n) measured[n] *= 1 + 1e-3 * std::sin(5 * n);

  Eigen::Vector2d logs(std::log(3e-4), std::log(1e11));
  for (int k = 0; k < 8; ++k) {
    const Pressures predicted = well_test(simulation, logs);
    Eigen::Matrix<double, steps, 2> jacobian;
    for (int j = 0; j < 2; ++j)
      jacobian.col(j) =
          (well_test(simulation, logs + 1e-4 * Eigen::Vector2d::Unit(j)) - predicted) / 1e-4;
    const Eigen::Vector2d change = (jacobian.transpose() * jacobian).inverse() *
                                   (jacobian.transpose() * (measured - predicted));
    logs += change / std::max(1.0, change.norm());
    std::cout << "aperture " << std::exp(logs[0]) << ", beta " << std::exp(logs[1]) << '\n';
  }
  const Work work = simulation.work();
  std::cout << work.subdomain_factorizations << " subdomain factorisations in all\n";
  return (logs - truth).norm() < 0.05 &&
                 work.subdomain_factorizations == simulation.sizes().subdomains
             ? 0
             : 1;
}
