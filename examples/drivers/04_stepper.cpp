// The host drives the steps. It pumps as hard as a limit on drawdown allows, rejecting each step
// that passes the limit, and lets the fracture close as the pressure falls.
//   build/examples/04_stepper

#include <cmath>
#include <fracflow/fracflow.hpp>
#include <iostream>

int main() {
  using namespace fracflow;
  const Mesh mesh = box_mesh(Shape::triangle, {0, 0, 0}, {2, 1, 0}, {64, 32, 1});
  FractureCoefficients fault{.transmissivity = 10, .law = Law::forchheimer(0.2)};
  Problem problem{.rock = {.storage = 1}};
  problem.fractures = {{.name = "fault",
                        .faces = faces_on(mesh, {{0.5, 0.5, 0}, {1.5, 0.5, 0}}),
                        .coefficients = fault}};
  problem.boundaries = {{.on = Boundary::On::xmin}};
  problem.wells = {{.name = "pump", .at = {1.01, 0.5, 0}, .in = Medium::fracture}};

  Simulation simulation(mesh, problem);
  const double greatest_drawdown = 1;
  double rate = 4;
  for (int step = 1; step <= 8;) {
    simulation.set_well("pump", -rate);
    const Result result = simulation.step_to(0.1 * step);
    if (!result.converged()) return 1;
    const double drawdown = -result.steps[0].well_pressure[0];
    if (drawdown > greatest_drawdown) {
      simulation.reject_step();
      rate *= 0.8;
      continue;
    }
    std::cout << "step " << step++ << ": rate " << rate << ", drawdown " << drawdown << '\n';
    fault.transmissivity = 10 * std::exp(-drawdown);
    simulation.set_fracture("fault", fault);
  }
  // None of that factored a subdomain again.
  return simulation.work().subdomain_factorizations == simulation.sizes().subdomains ? 0 : 1;
}
