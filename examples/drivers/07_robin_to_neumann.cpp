// The rock as an operator, for a fracture model of the host's own: S takes the fracture's pressure
// to what leaks off into the rock.
//   build/examples/07_robin_to_neumann

#include <cmath>
#include <fracflow/fracflow.hpp>
#include <iostream>
#include <numeric>

int main() {
  using namespace fracflow;
  const Mesh mesh = box_mesh(Shape::rectangle, {0, 0, 0}, {2, 1, 0}, {128, 16, 1});
  Problem problem{.rock = {.conductivity = 1, .storage = 1}};
  problem.fractures = {{.faces = faces_on(mesh, {{1, 0, 0}, {1, 1, 0}})}};
  problem.boundaries = {{.on = Boundary::On::xmin}, {.on = Boundary::On::xmax}};
  Simulation simulation(mesh, problem);

  for (const double step_size : {0.1, 1.0, 10.0}) {
    const RobinToNeumann s(simulation, step_size);
    const std::vector<double> leak = s.apply(std::vector<double>(s.size(), 1.0));
    const double total = std::accumulate(leak.begin(), leak.end(), 0.0);
    const double k = 1 / std::sqrt(step_size);
    const double exact = 2 * k / std::tanh(k);
    std::cout << "step " << step_size << ": leak-off " << total << ", exactly " << exact << '\n';
    if (std::abs(total / exact - 1) > 1e-3) return 1;
  }
}
