#include "runs.hpp"

#include <fmt/format.h>

#include <numeric>

#include "examples/paper/paper_case.hpp"
#include "mesh/point.hpp"
#include "results/stopwatch.hpp"
#include "schedule.hpp"

namespace benchmark {

using namespace fracflow;

namespace {

Measurement solve_with_fracflow(const CaseInput& input, const Runtime& runtime) {
  const detail::Stopwatch watch;
  Simulation simulation(input.mesh, input.problem, input.options, runtime);
  Measurement found = summary_of(simulation.run(input.times));
  found.seconds = watch.seconds();
  found.estimated_gigabytes = static_cast<double>(simulation.sizes().bytes) / 1e9;
  return found;
}

void with_trace(const CaseInput& input, int threads,
                const std::function<void(const detail::Trace&)>& use) {
  measure([&] {
    detail::Trace trace(10'000'000);
    solve_with_fracflow(
        input, {.threads = threads, .after_node = [&](const NodeRun& run) { trace.record(run); }});
    use(trace);
    return Measurement();
  });
}

}  // namespace

CaseInput paper_workload(Shape shape, int n) {
  const paper::Case setup{.n = settings.small ? n / (shape == Shape::triangle ? 32 : 8) : n,
                          .steps = 16,
                          .shape = shape};
  CaseInput input{.mesh = std::make_shared<const Mesh>(setup.mesh()),
                  .options = paper::options(Scheme::moldd),
                  .times = setup.times()};
  input.problem = setup.problem(*input.mesh);
  return input;
}

CaseInput workload(const std::string& name) {
  if (name == "A") return paper_workload(Shape::triangle, 512);
  if (name == "B") return paper_workload(Shape::tetrahedron, 32);
  const std::string file = name == "C" ? "network-2d" : name == "D" ? "network-3d" : "map-1000";
  std::vector<std::string> overrides;
  if (settings.small) overrides = {name == "D" ? "mesh.size=0.2" : "mesh.size=30"};
  if (settings.small && name == "map") overrides.emplace_back("fracture.random.count=30");
  return detail::load_case(FRACFLOW_EXAMPLES "/benchmarks/" + file + ".toml", overrides);
}

Measurement summary_of(const Result& result) {
  if (!result.converged()) throw std::runtime_error(result.steps.back().advice);
  Measurement found{.factorisations = static_cast<int>(result.work.interface_factorizations)};
  found.steps = static_cast<int>(result.steps.size());
  for (const StepReport& step : result.steps) {
    found.iterations += step.iterations;
    found.mass_imbalance = std::max(found.mass_imbalance, step.mass_imbalance);
  }
  const std::span<const double> pressure = result.solution.fracture_pressure();
  found.mean_pressure =
      std::accumulate(pressure.begin(), pressure.end(), 0.0) / static_cast<double>(pressure.size());
  for (const Point& flow : result.solution.fracture_flow())
    found.fastest_flow = std::max(found.fastest_flow, detail::norm(flow));
  return found;
}

Measurement fracflow_on(const CaseInput& input, int threads, int repeats) {
  return measure([&] { return solve_with_fracflow(input, {.threads = threads}); }, repeats);
}

void show(std::string_view name, const Measurement& m) {
  fmt::print("  {:<22}{:8.2f} s {:6.2f} GB", name, m.seconds, m.gigabytes);
  if (m.iterations > 0)
    fmt::print(" {:5} iterations {:3} factorisations", m.iterations, m.factorisations);
  if (m.mass_imbalance > 0) fmt::print("  mass imbalance {:.0e}", m.mass_imbalance);
  fmt::print("\n");
}

double difference(const Measurement& a, const Measurement& b) {
  return std::abs(a.fastest_flow / b.fastest_flow - 1) +
         std::abs(a.mean_pressure / b.mean_pressure - 1);
}

void require_same(const Measurement& a, const Measurement& b, double tolerance) {
  if (difference(a, b) < tolerance) return;
  throw std::runtime_error(fmt::format("two runs disagree: flows {} and {}, pressures {} and {}",
                                       a.fastest_flow, b.fastest_flow, a.mean_pressure,
                                       b.mean_pressure));
}

void show_schedule(const CaseInput& input) {
  with_trace(input, 1, [](const detail::Trace& trace) {
    const Schedule schedule(trace);
    const auto path = schedule.critical_path();
    fmt::print(
        "  work over critical path {:.1f}; simulated speed-up {:.1f} on 8 workers, {:.1f} on 16, "
        "{:.1f} on 64\n  critical path:",
        schedule.work() / std::accumulate(path.begin(), path.end(), 0.0),
        schedule.work() / schedule.simulate(8), schedule.work() / schedule.simulate(16),
        schedule.work() / schedule.simulate(64));
    for (std::size_t k = 0; k < static_cast<std::size_t>(detail::Activity::output); ++k)
      fmt::print(" {} {:.3f} s;", detail::activity_names[k], path[k]);
    fmt::print(" all work {:.2f} s\n", schedule.work());
  });
}

void draw_schedule(const std::string& name, const CaseInput& input) {
  with_trace(input, 2, [&](const detail::Trace& trace) {
    draw_trace(trace, "Workload " + name + ": the share of 2 threads",
               "results/benchmark/trace-" + name + ".svg");
  });
}

}  // namespace benchmark
