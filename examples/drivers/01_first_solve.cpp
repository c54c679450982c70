// Steady flow through a block with one Forchheimer fracture, in one call.
//   build/examples/01_first_solve

#include <fracflow/fracflow.hpp>
#include <iostream>

int main() {
  using namespace fracflow;
  const Mesh mesh = box_mesh(Shape::triangle, {0, 0, 0}, {2, 1, 0}, {64, 32, 1});

  Problem problem;
  problem.rock.conductivity = 1;
  problem.fractures = {{.faces = faces_on(mesh, {{0.25, 0.5, 0}, {1.75, 0.5, 0}}),
                        .coefficients = {.transmissivity = 100, .law = Law::forchheimer(0.1)}}};
  problem.boundaries = {{.on = Boundary::On::xmin, .value = 1},
                        {.on = Boundary::On::xmax, .value = 0}};

  const Result result = solve(mesh, problem);
  if (!result.converged()) return 1;
  std::cout << "outflow " << result.steps.back().boundary_outflow[1] << '\n';
}
