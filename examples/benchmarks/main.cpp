// fracflow beside its baselines, as ratios within one run. docs/performance.md explains the parts.
//   build/examples/benchmark [--small] [A] [B] [C] [D] [offline] [scaling] [sweep] [files] [map]
//                            [steps]

#include <fmt/format.h>

#include <fracflow/cases.hpp>
#include <fstream>
#include <numeric>
#include <set>

#include "baselines.hpp"
#include "examples/paper/paper_case.hpp"
#include "formats/process.hpp"
#include "graphs/offline.hpp"
#include "graphs/solver.hpp"
#include "graphs/sweep.hpp"
#include "results/stopwatch.hpp"
#include "schedule.hpp"

namespace benchmark {
namespace {

using namespace fracflow;

/// Runs every part on tiny meshes, to show that it works. Its times mean nothing.
bool small = false;

int runs() { return small ? 1 : 3; }

Case paper_workload(Shape shape, int n) {
  const paper::Case setup{
      .n = small ? n / (shape == Shape::triangle ? 32 : 8) : n, .steps = 16, .shape = shape};
  Case input{.mesh = std::make_shared<const Mesh>(setup.mesh()),
             .options = paper::options(Scheme::moldd),
             .times = setup.times()};
  input.problem = setup.problem(*input.mesh);
  return input;
}

Case workload(const std::string& name) {
  if (name == "A") return paper_workload(Shape::triangle, 512);
  if (name == "B") return paper_workload(Shape::tetrahedron, 32);
  const std::string file = name == "C" ? "network-2d" : name == "D" ? "network-3d" : "map-1000";
  std::vector<std::string> overrides;
  if (small) overrides = {name == "D" ? "mesh.size=0.2" : "mesh.size=30"};
  if (small && name == "map") overrides.emplace_back("fracture.random.count=30");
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

Measurement solve_with_fracflow(const Case& input, const Runtime& runtime) {
  const detail::Stopwatch watch;
  Simulation simulation(input.mesh, input.problem, input.options, runtime);
  Measurement found = summary_of(simulation.run(input.times));
  found.seconds = watch.seconds();
  return found;
}

Measurement fracflow_on(const Case& input, int threads, int repeats = runs()) {
  return measure([&] { return solve_with_fracflow(input, {.threads = threads}); }, repeats);
}

void show(std::string_view name, const Measurement& m) {
  fmt::print("  {:<22}{:8.2f} s {:6.2f} GB", name, m.seconds, m.gigabytes);
  if (m.iterations > 0)
    fmt::print(" {:5} iterations {:3} factorisations", m.iterations, m.factorisations);
  if (m.mass_imbalance > 0) fmt::print("  mass imbalance {:.0e}", m.mass_imbalance);
  fmt::print("\n");
}

void require_same(const Measurement& a, const Measurement& b, double tolerance) {
  if (std::abs(a.fastest_flow / b.fastest_flow - 1) < tolerance &&
      std::abs(a.mean_pressure / b.mean_pressure - 1) < tolerance)
    return;
  throw std::runtime_error(
      fmt::format("two runs disagree: flows {} and {}", a.fastest_flow, b.fastest_flow));
}

void show_schedule(const std::string& name, const Case& input) {
  for (const int threads : {1, 2}) {
    measure([&] {
      detail::Trace trace(10'000'000);
      solve_with_fracflow(input, {.threads = threads,
                                  .after_node = [&](const NodeRun& run) { trace.record(run); }});
      if (threads == 2) {
        draw_trace(trace, "Workload " + name + ": the share of 2 threads",
                   "results/benchmark/trace-" + name + ".svg");
        return Measurement();
      }
      const Schedule schedule(trace);
      const auto path = schedule.critical_path();
      fmt::print(
          "  work over critical path {:.1f}; simulated speed-up {:.1f} on 8 workers, {:.1f} on 16, "
          "{:.1f} on 64\n  critical path:",
          schedule.work() / std::accumulate(path.begin(), path.end(), 0.0),
          schedule.work() / schedule.simulate(8), schedule.work() / schedule.simulate(16),
          schedule.work() / schedule.simulate(64));
      for (std::size_t k = 0; k + 1 < path.size(); ++k)
        fmt::print(" {} {:.3f} s;", detail::activity_names[k], path[k]);
      fmt::print(" all work {:.2f} s\n", schedule.work());
      return Measurement();
    });
  }
}

void compare(const std::string& name, bool with_baselines) {
  const Case input = workload(name);
  fmt::print("{}: {} cells, {} fracture(s)\n", name, input.mesh->cell_count(),
             input.problem.fractures.size());
  const Measurement two = fracflow_on(input, 2);
  const Measurement one = fracflow_on(input, 1);
  show("fracflow, 2 threads", two);
  show("fracflow, 1 thread", one);
  fmt::print("  2 threads are {:.2f} times as fast as 1\n", one.seconds / two.seconds);
  show_schedule(name, input);
  if (!with_baselines) return;
  Case darcy = input;
  darcy.options = {};
  for (Fracture& fracture : darcy.problem.fractures) fracture.coefficients.law = {};
  const Measurement monolithic = measure([&] { return solve_monolithic(input, 2); });
  const Measurement floor = measure([&] { return solve_monolithic(darcy, 1); });
  require_same(two, monolithic, 1e-6);
  show("monolithic", monolithic);
  show("linear floor", floor);
  fmt::print(
      "  {:.1f} times as fast as monolithic; {:.2f} of the linear floor's time; inertia leaves "
      "{:.2f} of the fastest flow\n",
      monolithic.seconds / two.seconds, two.seconds / floor.seconds,
      two.fastest_flow / floor.fastest_flow);
}

void compare_offline(const std::string& name) {
  const Case input = workload(name);
  fmt::print("Offline phase of {}, on one thread\n", name);
  const Measurement ours = measure(
      [&] {
        Simulation simulation(input.mesh, input.problem, input.options, {.threads = 1});
        detail::Solver& solver = detail::Solver::of(simulation);
        run_offline(solver.executor(), solver.discrete().layout().parts,
                    *solver.condensation(input.times[0]));
        return Measurement();
      },
      runs());
  show("fracflow", ours);
  double best = detail::Box::far;
  for (const auto& [ordering, label] :
       {std::pair(0, "AMD"), std::pair(3, "SCOTCH"), std::pair(4, "PORD"), std::pair(5, "METIS")}) {
    const Measurement mumps =
        measure([&input, chosen = ordering] { return schur_by_mumps(input, chosen); });
    show(fmt::format("MUMPS, {}", label), mumps);
    best = std::min(best, mumps.seconds);
  }
  const Measurement solves = measure([&] { return schur_by_solves(input); });
  show("a solve for each", solves);
  fmt::print("  {:.1f} times as fast as MUMPS at its best, {:.0f} times as fast as the solves\n",
             best / ours.seconds, solves.seconds / ours.seconds);
}

void compare_sizes() {
  fmt::print("Ten times the triangles, on 2 threads\n");
  Measurement smaller;
  for (const int n : {158, 500, 1581}) {
    const Case input = paper_workload(Shape::triangle, n);
    const Measurement found = fracflow_on(input, 2);
    show(std::to_string(input.mesh->cell_count()), found);
    if (smaller.seconds > 0)
      fmt::print("  {:.1f} times the time, {:.1f} times the memory\n",
                 found.seconds / smaller.seconds, found.gigabytes / smaller.gigabytes);
    smaller = found;
  }
}

void compare_sweep() {
  Case input = paper_workload(Shape::triangle, 256);
  input.options = {};
  fmt::print("32 values of beta on {} triangles, on 2 threads\n", input.mesh->cell_count());
  detail::SweepFamily family{input.mesh, {}};
  const auto accumulate = [](Measurement& sum, const Measurement& part) {
    sum = {sum.seconds + part.seconds,           std::max(sum.gigabytes, part.gigabytes),
           sum.iterations + part.iterations,     0,
           sum.fastest_flow + part.fastest_flow, sum.mean_pressure + part.mean_pressure};
  };
  Measurement separate;
  for (int k = 0; k < 32; ++k) {
    input.problem.fractures[0].coefficients.law = Law::forchheimer(std::pow(10, k / 8.0 - 2));
    family.members.push_back({input.problem, input.options, input.times});
    accumulate(separate, fracflow_on(input, 2, 1));
  }
  const Measurement together = measure(
      [&] {
        Measurement sum;
        detail::sweep(family, {.threads = 2},
                      [&](int, const Result& result) { accumulate(sum, summary_of(result)); });
        return sum;
      },
      runs());
  require_same(together, separate, 1e-10);
  show("separate runs", separate);
  show("one sweep", together);
  fmt::print("  {:.1f} times as fast, with the same results\n",
             separate.seconds / together.seconds);
}

void compare_steps() {
  for (const std::string file : {"well-test-2d", "well-test-3d"}) {
    std::vector<std::string> overrides;
    if (small) overrides = {"mesh.size=800", "mesh.size_at_wells=200", "time.tolerance=0.1"};
    Case input = detail::load_case(FRACFLOW_EXAMPLES "/benchmarks/" + file + ".toml", overrides);
    const Measurement automatic = fracflow_on(input, 2);
    fmt::print("{}: {} cells, {} steps\n", file, input.mesh->cell_count(), automatic.steps);
    input.options.time = {};
    input.times = uniform_times(input.times.back(), automatic.steps);
    const Measurement uniform = fracflow_on(input, 2);
    show("automatic", automatic);
    show("as many uniform", uniform);
    fmt::print("  {:.1f} times the time\n", automatic.seconds / uniform.seconds);
  }
}

/// As binary .msh 2.2.
void write_msh(const Mesh& mesh, const std::filesystem::path& path) {
  std::ofstream file(path, std::ios::binary);
  const auto put = [&](const auto& value) {
    file.write(reinterpret_cast<const char*>(&value), sizeof value);
  };
  file << "$MeshFormat\n2.2 1 8\n";
  put(1);
  file << "\n$EndMeshFormat\n$Nodes\n" << mesh.nodes.size() << '\n';
  for (int node = 0; node < std::ssize(mesh.nodes); ++node) {
    put(node + 1);
    put(mesh.nodes[node]);
  }
  file << "\n$EndNodes\n$Elements\n" << mesh.cell_count() << '\n';
  put(std::array{2, mesh.cell_count(), 0});
  for (int cell = 0; cell < mesh.cell_count(); ++cell) {
    put(std::array{cell + 1, mesh.cells[3 * cell] + 1, mesh.cells[3 * cell + 1] + 1,
                   mesh.cells[3 * cell + 2] + 1});
  }
  file << "\n$EndElements\n";
}

void compare_files() {
  fmt::print("A whole run of A, from its case file, on 2 threads\n");
  const detail::TemporaryFolder folder;
  write_msh(*workload("A").mesh, folder / "a.msh");
  const auto whole_run = [&](std::vector<std::string> overrides) {
    overrides.emplace_back("output.report=false");
    return measure(
        [&] {
          const detail::TemporaryFolder out;
          const detail::Stopwatch watch;
          fracflow::Case input = fracflow::Case::from_file(FRACFLOW_EXAMPLES "/cases/paper.toml");
          for (const std::string& assignment : overrides) input.set(assignment);
          summary_of(run(input, {.out = out.path()}, {.runtime = {.threads = 2}}));
          return Measurement{.seconds = watch.seconds()};
        },
        runs());
  };
  const std::string from_file = fmt::format("mesh={{file='{}'}}", (folder / "a.msh").string());
  const Measurement bare =
      whole_run({small ? "mesh.cells=[32,16]" : "mesh.cells=[1024,512]", "output.fields=false"});
  const Measurement reading = whole_run({from_file, "output.fields=false"});
  const Measurement full = whole_run({from_file});
  show("no mesh file or fields", bare);
  show("reading the mesh", reading);
  show("and writing each step", full);
  fmt::print("  files add {:.0f} %\n", 100 * (full.seconds / bare.seconds - 1));
}

}  // namespace
}  // namespace benchmark

int main(int argc, char** argv) try {
  using namespace benchmark;
  std::set<std::string> parts(argv + 1, argv + argc);
  small = parts.erase("--small") > 0;
  const bool with_baselines = parts.erase("--no-baselines") == 0;
  if (parts.empty())
    parts = {"A", "B", "C", "D", "files", "map", "offline", "scaling", "steps", "sweep"};
  for (const std::string& part : parts) {
    if (part == "A" || part == "B" || part == "C" || part == "D" || part == "map") {
      compare(part, with_baselines && part != "map");
    } else if (part == "offline") {
      for (const char* name : {"A", "B"}) compare_offline(name);
    } else if (part == "scaling") {
      compare_sizes();
    } else if (part == "sweep") {
      compare_sweep();
    } else if (part == "steps") {
      compare_steps();
    } else if (part == "files") {
      compare_files();
    } else {
      throw std::runtime_error("there is no part '" + part +
                               "'; choose from A B C D offline scaling sweep files map steps");
    }
  }
} catch (const std::exception& fault) {
  std::fprintf(stderr, "error: %s\n", fault.what());
  return 1;
}
