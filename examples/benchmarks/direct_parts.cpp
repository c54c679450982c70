/// The parts that compare fracflow with factorisations, and with itself.

#include <fmt/format.h>

#include "baselines.hpp"
#include "graphs/offline.hpp"
#include "graphs/solver.hpp"
#include "graphs/sweep.hpp"
#include "parts.hpp"
#include "runs.hpp"

namespace benchmark {

using namespace fracflow;

void compare(const std::string& name) {
  const CaseInput input = workload(name);
  fmt::print("{}: {} cells, {} fracture(s)\n", name, input.mesh->cell_count(),
             input.problem.fractures.size());
  const Measurement two = fracflow_on(input, 2);
  const Measurement one = fracflow_on(input, 1);
  show("fracflow, 2 threads", two);
  show("fracflow, 1 thread", one);
  fmt::print("  2 threads are {:.2f} times as fast as 1\n", one.seconds / two.seconds);
  show_schedule(input);
  draw_schedule(name, input);
  if (!settings.with_baselines || name == "map") return;
  CaseInput darcy = input;
  darcy.options = {};
  for (Fracture& fracture : darcy.problem.fractures) fracture.coefficients.law = {};
  const Measurement monolithic = measure([&] { return solve_by_cholmod(input, 2); });
  const Measurement floor = measure([&] { return solve_by_cholmod(darcy, 1); });
  if (monolithic.stalled) throw std::runtime_error("the monolithic iteration did not converge");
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
  const CaseInput input = workload(name);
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
    const CaseInput input = paper_workload(Shape::triangle, n);
    const Measurement found = fracflow_on(input, 2);
    show(std::to_string(input.mesh->cell_count()), found);
    if (smaller.seconds > 0)
      fmt::print("  {:.1f} times the time, {:.1f} times the memory\n",
                 found.seconds / smaller.seconds, found.gigabytes / smaller.gigabytes);
    smaller = found;
  }
}

void compare_sweep() {
  CaseInput input = paper_workload(Shape::triangle, 256);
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
    if (settings.small)
      overrides = {"mesh.size=800", "mesh.size_at_wells=200", "time.tolerance=0.1"};
    CaseInput input =
        detail::load_case(FRACFLOW_EXAMPLES "/benchmarks/" + file + ".toml", overrides);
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

}  // namespace benchmark
