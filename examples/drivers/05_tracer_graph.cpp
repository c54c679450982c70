// fracflow's nodes in the host's own flow graph: a tracer moves with step n's fluxes while step
// n + 1 is being solved.
//   build/examples/05_tracer_graph
//
//   offline → step ─┬→ in order → transport
//              ↑    └→ next time ─┐
//              └──────────────────┘

#include <algorithm>
#include <fracflow/flow_nodes.hpp>
#include <fracflow/fracflow.hpp>
#include <iostream>
#include <utility>

namespace {

using namespace fracflow;

constexpr int columns = 48;
constexpr int rows = 24;

/// Upwind transport on a grid of rectangles, whose faces are west, east, south and north. The
/// fracture is a thin barrier here, so what enters it from one side leaves by the other.
class Tracer {
 public:
  void advance(const Solution& flow) {
    const std::span<const double> flux = flow.face_flux();
    const double volume = flow.mesh().measure(0);
    const double step = flow.time() - std::exchange(time_, flow.time());
    const int substeps = 1 + static_cast<int>(4 * step * std::ranges::max(flux) / volume);
    for (int k = 0; k < substeps; ++k) {
      const std::vector<double> old = concentration_;
      for (int cell = 0; cell < columns * rows; ++cell) {
        for (int face = 0; face < 4; ++face) {
          const double inflow = std::max(0.0, -flux[4 * cell + face]);
          concentration_[cell] +=
              step / substeps / volume * inflow * (behind(old, cell, face) - old[cell]);
        }
      }
    }
    std::cout << "time " << time_ << ": concentration " << at_centre() << " at the centre\n";
  }
  [[nodiscard]] double at_centre() const {
    return concentration_[rows / 2 * columns + columns / 2];
  }

 private:
  static double behind(const std::vector<double>& values, int cell, int face) {
    const int column = cell % columns + std::array{-1, 1, 0, 0}[face];
    const int row = cell / columns + std::array{0, 0, -1, 1}[face];
    if (column < 0) return 1;
    return column == columns || row < 0 || row == rows ? 0 : values[row * columns + column];
  }

  double time_ = 0;
  std::vector<double> concentration_ = std::vector<double>(columns * rows);
};

}  // namespace

int main() {
  const Mesh mesh = box_mesh(Shape::rectangle, {0, 0, 0}, {2, 1, 0}, {columns, rows, 1});
  Problem problem{.rock = {.storage = 0.5}};
  problem.fractures = {{.faces = faces_on(mesh, {{0.5, 0, 0}, {0.5, 0.75, 0}}),
                        .coefficients = {.transmissivity = 1e-6, .exchange = 2}}};
  problem.boundaries = {{.on = Boundary::On::xmin, .value = 2}, {.on = Boundary::On::xmax}};
  Simulation simulation(mesh, problem);
  const double step_size = 0.25;
  const int steps = 10;
  Tracer tracer;

  namespace flow = tbb::flow;
  flow::graph graph;
  OfflineNode offline(graph, simulation);
  StepNode step(graph, simulation);
  flow::function_node<Result> next_time(graph, flow::serial, [&](const Result& result) {
    const int done = result.solution.step();
    if (result.converged() && done < steps)
      flow::input_port<0>(step).try_put((done + 1) * step_size);
  });
  // A Result holds its own fields, so the next step cannot disturb it.
  flow::sequencer_node<Result> in_order(graph, [](const Result& result) -> std::size_t {
    return result.solution.step() - (result.converged() ? 1 : 0);
  });
  flow::function_node<Result> transport(
      graph, flow::serial, [&](const Result& result) { tracer.advance(result.solution); });
  flow::make_edge(offline, step);  // The step size is also the first time.
  flow::make_edge(step, next_time);
  flow::make_edge(step, in_order);
  flow::make_edge(in_order, transport);

  flow::input_port<0>(offline).try_put(step_size);
  graph.wait_for_all();
  return simulation.solution().step() == steps && tracer.at_centre() > 0.1 &&
                 tracer.at_centre() <= 1
             ? 0
             : 1;
}
