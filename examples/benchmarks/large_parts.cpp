/// The parts on large 3D meshes. Each measurement is a single run.

#include <fmt/format.h>

#include <map>

#include "launch.hpp"
#include "parts.hpp"
#include "runs.hpp"

namespace benchmark {
namespace {

/// By the number of threads or ranks.
using ByCores = std::map<int, Measurement>;

/// The steps on one core would double the benchmark's time, so they must be asked for.
std::vector<int> cores_for(bool steady) {
  if (settings.cores) return {*settings.cores};
  return steady ? std::vector{1, 2} : std::vector{2};
}

LargeCase large_case(const std::string& name, const std::string& file, bool steady,
                     std::vector<std::string> overrides) {
  return {FRACFLOW_EXAMPLES "/benchmarks/" + file + ".toml",
          settings.meshes / (name + (settings.small ? "-small.mesh" : ".mesh")), steady,
          std::move(overrides)};
}

LargeCase large_workload(const std::string& name, bool steady) {
  if (name == "E")
    return large_case(name, "network-3d", steady,
                      {settings.small ? "mesh.size=0.2" : "mesh.size=0.0168"});
  LargeCase large = large_case(name, name == "F" ? "tight-rock-3d" : "fracman-1000", steady, {});
  if (settings.small && name == "F")
    large.overrides = {"mesh.size=100", "mesh.size_at_fractures=100", "fracture.random.count=12"};
  if (settings.small && name == "G")
    large.overrides = {"mesh.size=50", "fracture.ids=[1,2,3,4,5,6,7,8,9,10,11,12]"};
  return large;
}

/// Meshes in a process of its own, so that the mesher's memory counts in no measurement.
CaseInput meshed(const LargeCase& large) {
  measure([&] { return Measurement{.steps = static_cast<int>(large.load().times.size())}; });
  return large.load();
}

void show_bytes(const CaseInput& input, const Measurement& m) {
  const double cells = input.mesh->cell_count();
  fmt::print("    {:.0f} bytes for each tetrahedron; estimated {:.0f}\n", 1e9 * m.gigabytes / cells,
             1e9 * m.estimated_gigabytes / cells);
}

/// With digits enough to compare runs that were made apart.
void show_answer(const Measurement& m) {
  fmt::print("    fastest flow {:.8e}, mean pressure {:.8e}\n", m.fastest_flow, m.mean_pressure);
}

ByCores run_fracflow(const CaseInput& input, const std::vector<int>& cores) {
  ByCores found;
  for (const int threads : cores) {
    const Measurement& m = found[threads] = fracflow_on(input, threads, 1);
    show(threads == 1 ? "fracflow, 1 thread" : "fracflow, 2 threads", m);
    show_bytes(input, m);
    show_answer(m);
  }
  if (found.size() == 2)
    fmt::print("  2 threads are {:.2f} times as fast as 1\n", found[1].seconds / found[2].seconds);
  return found;
}

/// One rank assembles and follows the law for all. A parallel code would share that work, so it is
/// credited with a perfect speed-up.
double credited_seconds(const Measurement& m, int ranks) {
  return m.solver_seconds + (m.seconds - m.solver_seconds) / ranks;
}

ByCores run_multigrid(const LargeCase& large, const std::vector<int>& cores) {
  ByCores found;
  if (!multigrid_obstacle().empty()) {
    fmt::print("  BoomerAMG is skipped: {}\n", multigrid_obstacle());
    return found;
  }
  std::vector options{fmt::format("--cap={}", settings.cap_seconds)};
  // A test must agree with room to spare, on whatever mesh the machine's Gmsh makes.
  if (settings.small) options.emplace_back("--full-tolerance=1e-10");
  for (const int ranks : cores) {
    const Measurement& m = found[ranks] = multigrid_on(large, ranks, options);
    fmt::print("  {:<22}{:8.2f} s {:6.2f} GB {:5} iterations {:3} set-ups, {} of CG\n",
               ranks == 1 ? "BoomerAMG, 1 rank" : "BoomerAMG, 2 ranks", credited_seconds(m, ranks),
               m.gigabytes, m.iterations, m.factorisations, m.inner_iterations);
    fmt::print("    {:.2f} s in hypre, and {:.2f} s of serial work{}\n", m.solver_seconds,
               m.seconds - m.solver_seconds, ranks == 1 ? "" : ", of which half is counted");
    if (m.stalled) {
      fmt::print("    NOT CONVERGED: stopped at its cap in step {}\n", m.steps + 1);
    } else {
      show_answer(m);
    }
  }
  return found;
}

void show_ratios(const ByCores& ours, const ByCores& theirs) {
  for (const auto& [cores, multigrid] : theirs) {
    if (!ours.contains(cores)) continue;
    const Measurement& own = ours.at(cores);
    fmt::print("  on {}, {}{:.2f} times as fast as BoomerAMG, in {:.2f} times its memory",
               cores == 1 ? "1 core" : "2 cores", multigrid.stalled ? "at least " : "",
               credited_seconds(multigrid, cores) / own.seconds,
               own.gigabytes / multigrid.gigabytes);
    if (!multigrid.stalled)
      fmt::print("; the results differ by {:.0e}", difference(own, multigrid));
    fmt::print("\n");
  }
  for (const auto& [cores, multigrid] : theirs) {
    // No tiny case is hard.
    if (multigrid.stalled && settings.small) throw std::runtime_error("multigrid stalled");
    if (!multigrid.stalled && ours.contains(cores)) require_same(ours.at(cores), multigrid, 1e-6);
  }
}

}  // namespace

void compare_with_multigrid(const std::string& name, bool steady) {
  const std::string title = name + (steady ? ", steady Darcy" : ", 16 Forchheimer steps");
  if (name == "G" &&
      !std::filesystem::exists(FRACFLOW_EXAMPLES "/../../shared/networks/fracman-1000")) {
    fmt::print("{}: skipped, since ../shared/networks/fracman-1000 is absent\n", title);
    return;
  }
  const LargeCase large = large_workload(name, steady);
  const CaseInput input = meshed(large);
  fmt::print("{}: {} tetrahedra, {} fractures\n", title, input.mesh->cell_count(),
             input.problem.fractures.size());
  const std::vector<int> cores = cores_for(steady);
  const ByCores ours = settings.with_fracflow ? run_fracflow(input, cores) : ByCores();
  if (name == "E" && ours.contains(1)) show_schedule(input);
  if (settings.with_baselines) show_ratios(ours, run_multigrid(large, cores));
}

void compare_sizes_in_3d() {
  const int threads = settings.cores.value_or(2);
  fmt::print("Ten times the tetrahedra: E's steady run, on {} thread(s)\n", threads);
  Measurement smaller;
  double fewer_cells = 0;
  for (const double size : settings.small ? std::array{0.25, 0.12} : std::array{0.019, 0.0087}) {
    const CaseInput input = meshed(large_case(fmt::format("E-{}", size), "network-3d", true,
                                              {fmt::format("mesh.size={}", size)}));
    const int cells = input.mesh->cell_count();
    if (!settings.with_fracflow) {
      fmt::print("  {} tetrahedra\n", cells);
      continue;
    }
    const Measurement found = fracflow_on(input, threads, 1);
    show(std::to_string(cells), found);
    show_bytes(input, found);
    if (fewer_cells > 0) {
      fmt::print(
          "  {:.1f} times the cells take {:.1f} times the time and {:.1f} times the memory\n",
          cells / fewer_cells, found.seconds / smaller.seconds,
          found.gigabytes / smaller.gigabytes);
    }
    smaller = found;
    fewer_cells = cells;
  }
}

}  // namespace benchmark
