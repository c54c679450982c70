// A mesh, a fracture and coefficients from the host's own arrays; results as spans and Eigen views.
//   build/examples/02_own_mesh

#include <cmath>
#include <fracflow/eigen.hpp>
#include <fracflow/fracflow.hpp>
#include <iostream>

int main() {
  using namespace fracflow;
  //   3 --- 4 --- 5      Four triangles. The fracture is the edge from node 1 to node 4.
  //   |  /  |  /  |
  //   0 --- 1 --- 2
  const Mesh mesh{.shape = Shape::triangle,
                  .nodes = {{0, 0, 0}, {1, 0, 0}, {2, 0, 0}, {0, 1, 0}, {1, 1, 0}, {2, 1, 0}},
                  .cells = {0, 1, 4, 0, 4, 3, 1, 2, 5, 1, 5, 4}};
  Problem problem;
  problem.rock.conductivity = std::vector<double>{1, 1, 4, 4};
  problem.fractures = {{.name = "barrier", .faces = {1, 4}, .coefficients = {.exchange = 8}}};
  problem.boundaries = {
      {.name = "inlet", .on = Boundary::On::listed, .value = 3, .faces = {0, 3}},
      {.name = "outlet", .on = Boundary::On::listed, .value = 0, .faces = {2, 5}}};

  const Result result = solve(mesh, problem);
  const Solution& solution = result.solution;
  std::cout << "pressures " << as_eigen(solution.pressure()).transpose() << '\n';
  std::cout << "velocities\n" << as_eigen(solution.velocity()) << '\n';

  // Face 0 of cell 0 is opposite its first node: the fracture. The resistances 1, 1/8, 1/8 and 1/4
  // are in series, so a drop of 3 drives a flow of 2.
  const double into_fracture = solution.face_flux()[0];
  std::cout << "flow into the fracture " << into_fracture << '\n';
  return std::abs(into_fracture - 2) < 1e-12 ? 0 : 1;
}
