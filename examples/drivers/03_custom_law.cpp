// Any C++ callable as the fracture's law: here Barree and Conway's, which levels off at high speed.
//   build/examples/03_custom_law

#include <cmath>
#include <fracflow/fracflow.hpp>
#include <iostream>

int main() {
  using namespace fracflow;
  const double transmissivity = 100;
  const double least_share = 0.1;
  const double transition_speed = 2;
  // m(u) is the resistance on top of 1 / transmissivity. No derivative is needed.
  const auto m = [=](double speed) {
    const double share = least_share + (1 - least_share) / (1 + speed / transition_speed);
    return (1 / share - 1) / transmissivity;
  };

  const Mesh mesh = box_mesh(Shape::triangle, {0, 0, 0}, {2, 1, 0}, {32, 16, 1});
  Problem problem;
  problem.fractures = {{.faces = faces_on(mesh, {{0, 0.5, 0}, {2, 0.5, 0}}),
                        .coefficients = {.transmissivity = transmissivity, .law = Law::custom(m)}}};
  problem.boundaries = {{.on = Boundary::On::xmin, .value = 1}, {.on = Boundary::On::xmax}};

  const Result result = solve(mesh, problem);
  if (!result.converged()) return 1;
  const double flow = result.solution.fracture_flow()[0][0];
  const double gradient = (1 / transmissivity + m(flow)) * flow;
  std::cout << "flow " << flow << " after " << result.steps[0].iterations
            << " iterations; the law takes the gradient " << gradient << " for it\n";
  return std::abs(gradient - 0.5) < 1e-7 ? 0 : 1;
}
