// A step of advection beside a Darcy step of the same run, and beside UMFPACK. Times are those of
// the graph's nodes on one thread, by its own clock.

#include <fmt/format.h>
#include <umfpack.h>

#include <ctime>

#include "case/case.hpp"
#include "graphs/solver.hpp"
#include "large_case.hpp"
#include "parts.hpp"
#include "results/trace.hpp"
#include "runs.hpp"
#include "stepping/carrier.hpp"
#include "stepping/fields.hpp"

namespace benchmark {
namespace {

double thread_seconds() {
  timespec now{};
  clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
  return static_cast<double>(now.tv_sec) + 1e-9 * static_cast<double>(now.tv_nsec);
}

/// Workload C, D or E, with Darcy's law and a tracer that enters with the water.
CaseInput with_tracer(const std::string& name, const std::string& file, double size) {
  CaseInput input =
      LargeCase{.file = FRACFLOW_EXAMPLES "/benchmarks/" + file + ".toml",
                .mesh_file = settings.meshes / (name + (settings.small ? "-small.mesh" : ".mesh")),
                .overrides = {fmt::format("mesh.size={}", size)}}
          .load();
  for (fracflow::Fracture& fracture : input.problem.fractures) fracture.coefficients.law = {};
  input.problem.rock.porosity = input.mesh->dimension() == 2 ? 1e-3 : 0.5;
  input.problem.boundaries[0].concentration = 1.0;
  input.problem.tracer = {.scheme = fracflow::TransportScheme::upwind};
  return input;
}

/// Backward Euler on the same currents, with the whole matrix given to UMFPACK under its defaults.
/// It gets no zeros, and so finds for itself that the matrix is almost triangular.
class WholeMatrix {
 public:
  void step(const fracflow::detail::Carrier& carrier, double length) {
    const fracflow::detail::TransportModel& model = carrier.model(fracflow::detail::tracer_kind);
    const fracflow::detail::ControlVolumes& volumes = *model.volumes;
    const fracflow::detail::Currents& currents = carrier.currents();
    if (values.empty()) water_ = model.capacity;
    values.resize(volumes.count);
    std::vector<double> load(volumes.count);
    std::vector<double> fed(volumes.count);
    for (std::size_t k = 0; k < volumes.ports.size(); ++k) {
      const double inflow = std::max(-currents.port_outflow[k], 0.0);
      fed[volumes.ports[k].node] += inflow;
      load[volumes.ports[k].node] += model.inlets[volumes.ports[k].opening] ? inflow : 0;
    }
    // By rows, which UMFPACK takes for the transpose.
    std::vector<int> starts{0};
    std::vector<int> columns;
    std::vector<double> entries;
    std::vector<std::pair<int, double>> row;
    for (int node = 0; node < volumes.count; ++node) {
      water_[node] =
          std::max(water_[node], 0.01 * model.capacity[node] - length * currents.gain[node]);
      row = {{node, water_[node] / length + fed[node] + 1e-200}};
      for (const auto [other, half] : volumes.around(node)) {
        if (currents.inflow[half] == 0) continue;
        row[0].second += currents.inflow[half];
        row.emplace_back(other, -currents.inflow[half]);
      }
      std::ranges::sort(row);
      for (const auto& [column, entry] : row) {
        columns.push_back(column);
        entries.push_back(entry);
      }
      starts.push_back(static_cast<int>(columns.size()));
      load[node] += water_[node] / length * values[node];
      water_[node] += length * currents.gain[node];
    }
    void* symbolic = nullptr;
    void* numeric = nullptr;
    umfpack_di_symbolic(volumes.count, volumes.count, starts.data(), columns.data(), entries.data(),
                        &symbolic, nullptr, nullptr);
    umfpack_di_numeric(starts.data(), columns.data(), entries.data(), symbolic, &numeric, nullptr,
                       nullptr);
    std::array<double, UMFPACK_CONTROL> control{};
    umfpack_di_defaults(control.data());
    control[UMFPACK_IRSTEP] = 0;
    umfpack_di_solve(UMFPACK_At, starts.data(), columns.data(), entries.data(), values.data(),
                     load.data(), numeric, control.data(), nullptr);
    umfpack_di_free_numeric(&numeric);
    umfpack_di_free_symbolic(&symbolic);
  }

  std::vector<double> values;

 private:
  std::vector<double> water_;
};

/// Seconds for each step but the first, which has the offline phase and the like.
struct StepCosts {
  double darcy = 0;
  /// Reading the fluxes, which any solver needs; and the rest.
  double currents = 0;
  double advection = 0;
  double umfpack = 0;
  /// Of transport's own steps in all, and how far UMFPACK's values are from its.
  int steps = 0;
  double gap = 0;
};

StepCosts costs_of(const CaseInput& input, bool with_umfpack) {
  using fracflow::detail::Activity;
  StepCosts costs;
  double start = 0;
  int flows = 0;
  int carried = 0;
  const auto after_node = [&](const fracflow::NodeRun& run) {
    const double seconds = thread_seconds() - start;
    const Activity activity = fracflow::detail::activity_of(run.name);
    if ((activity == Activity::sweeps || activity == Activity::interface) && flows > 0)
      costs.darcy += seconds;
    if (activity == Activity::transport && carried > 0)
      (run.name.starts_with("currents") ? costs.currents : costs.advection) += seconds;
    if (run.name == "close leg" && carried > 0 && !with_umfpack) costs.advection += seconds;
    flows += run.name == "collect" ? 1 : 0;
    carried += run.name == "carried" ? 1 : 0;
  };
  fracflow::Simulation simulation(
      input.mesh, input.problem, input.options,
      {.threads = 1,
       .before_node = [&](std::string_view) { start = thread_seconds(); },
       .after_node = after_node});
  WholeMatrix whole;
  const auto beside = [&](const fracflow::Solution& step) {
    const double before = thread_seconds();
    whole.step(*fracflow::detail::Solver::of(simulation).discrete().carrier(), input.times[0]);
    if (step.step() > 1) costs.umfpack += thread_seconds() - before;
    const std::vector<double>& ours =
        fracflow::detail::Fields::of(step).state().cargo->plumes[0]->values;
    for (std::size_t node = 0; node < ours.size(); ++node)
      costs.gap = std::max(costs.gap, std::abs(ours[node] - whole.values[node]));
  };
  const fracflow::Result result =
      with_umfpack ? simulation.run(input.times, beside) : simulation.run(input.times);
  if (!result.converged() || !(result.steps.back().tracer->imbalance < 1e-9))
    throw std::runtime_error("a run with a tracer did not converge, or did not balance");
  costs.steps = result.steps.back().tracer->steps;
  for (double* sum : {&costs.darcy, &costs.currents, &costs.advection, &costs.umfpack})
    *sum /= static_cast<double>(input.times.size() - 1);
  return costs;
}

/// Returns the seconds of a step of upwind advection.
double compare_with_darcy(const std::string& name, CaseInput input) {
  fmt::print("Transport on {}: {} cells, on one thread\n", name, input.mesh->cell_count());
  const Measurement upwind = measure([&] {
    const StepCosts costs = costs_of(input, false);
    const double step = costs.currents + costs.advection;
    fmt::print(
        "  a Darcy step {:.4f} s; a step of upwind advection {:.4f} s, which is {:.2f} of it\n",
        costs.darcy, step, step / costs.darcy);
    return Measurement{.seconds = step};
  });
  input.problem.tracer->scheme = fracflow::TransportScheme::sharp;
  measure([&] {
    const StepCosts costs = costs_of(input, false);
    const double parts = costs.steps / static_cast<double>(input.times.size());
    const double step = costs.currents + costs.advection;
    fmt::print(
        "  the default scheme {:.4f} s in {:.1f} parts: {:.2f} Darcy steps, {:.2f} for each part\n",
        step, parts, step / costs.darcy, step / parts / costs.darcy);
    return Measurement();
  });
  return upwind.seconds;
}

void compare_two_sizes(const std::string& name, const std::string& file, double size) {
  const CaseInput large = with_tracer(name, file, size);
  const CaseInput tenth =
      with_tracer(name + "-tenth", file, size * std::pow(10, 1.0 / large.mesh->dimension()));
  const double smaller = compare_with_darcy("a tenth of " + name, tenth);
  const double larger = compare_with_darcy(name, large);
  const double cells = 1.0 * large.mesh->cell_count() / tenth.mesh->cell_count();
  fmt::print("  {:.1f} times the cells take {:.1f} times as long, which for ten is {:.1f}\n", cells,
             larger / smaller, 10 * larger / smaller / cells);
}

void compare_with_umfpack(const CaseInput& input) {
  fmt::print("Transport on D: {} cells, on one thread\n", input.mesh->cell_count());
  measure([&] {
    const StepCosts costs = costs_of(input, true);
    if (!(costs.gap < 1e-6)) throw std::runtime_error("UMFPACK and the sweep disagree");
    fmt::print(
        "  reading the fluxes {:.4f} s a step; then the sweep {:.4f} s, or UMFPACK {:.4f} s: "
        "{:.1f} times as fast, with values within {:.0e}\n",
        costs.currents, costs.advection, costs.umfpack, costs.umfpack / costs.advection, costs.gap);
    return Measurement();
  });
}

}  // namespace

void compare_transport(const std::string& name) {
  if (name == "C") compare_two_sizes(name, "network-2d", settings.small ? 20 : 0.985);
  if (name == "D")
    compare_with_umfpack(with_tracer(name, "network-3d", settings.small ? 0.2 : 0.028));
  if (name == "E") compare_two_sizes(name, "network-3d", settings.small ? 0.15 : 0.0168);
}

}  // namespace benchmark
