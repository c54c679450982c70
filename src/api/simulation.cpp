#include <fmt/format.h>

#include <fracflow/error.hpp>
#include <fracflow/robin_to_neumann.hpp>
#include <fracflow/simulation.hpp>

#include "graphs/solver.hpp"
#include "graphs/time_step.hpp"
#include "mesh/mesh_check.hpp"
#include "stepping/choice_of_cuts.hpp"
#include "stepping/fields.hpp"

namespace fracflow {

std::vector<double> uniform_times(double end, int steps) {
  if (!(end > 0) || std::isinf(end) || steps < 1) {
    throw InputError(
        fmt::format("cannot take {} steps to the time {}; give both above 0", steps, end));
  }
  std::vector<double> times(steps, end);
  for (int n = 1; n < steps; ++n) times[n - 1] = end * n / steps;
  return times;
}

Result solve(Mesh mesh, Problem problem, const std::vector<double>& times, const Options& options,
             const Runtime& runtime) {
  Options settled = options;
  detail::check_arrays(mesh);
  settled.cuts = detail::cuts_for(mesh, problem, options, times);
  return Simulation(std::move(mesh), std::move(problem), settled, runtime).run(times);
}

Simulation::Simulation(Mesh mesh, Problem problem, const Options& options, const Runtime& runtime)
    : Simulation(std::make_shared<const Mesh>(std::move(mesh)), std::move(problem), options,
                 runtime) {}

Simulation::Simulation(std::shared_ptr<const Mesh> mesh, Problem problem, const Options& options,
                       const Runtime& runtime)
    : solver_(std::make_unique<detail::Solver>(std::move(mesh), std::move(problem), options,
                                               runtime)) {}

Simulation::Simulation(Simulation&&) noexcept = default;
Simulation& Simulation::operator=(Simulation&&) noexcept = default;
Simulation::~Simulation() = default;

Result Simulation::run(const std::vector<double>& times,
                       const std::function<void(const Solution&)>& observer) {
  return solver_->run(times, observer);
}

Result Simulation::step_to(double time) { return run({time}); }
void Simulation::reject_step() { solver_->discrete().reject_step(); }

void Simulation::restart() {
  solver_->executor().execute([&] { solver_->discrete().restart(); });
}

void Simulation::restore(std::span<const std::byte> saved) { solver_->discrete().restore(saved); }
void Simulation::set_rock_source(Field source) {
  solver_->discrete().set_rock_source(std::move(source));
}
void Simulation::set_boundary(std::string_view name, Field value) {
  solver_->discrete().set_boundary(name, std::move(value));
}
void Simulation::set_well(std::string_view name, Field value) {
  solver_->discrete().set_well(name, std::move(value));
}

void Simulation::set_fracture(std::string_view name, FractureCoefficients coefficients) {
  solver_->discrete().set_fracture(name, std::move(coefficients));
}

void Simulation::set_fractures(std::vector<FractureCoefficients> coefficients) {
  solver_->discrete().set_fractures(std::move(coefficients));
}

void Simulation::set_options(const Options& options) { solver_->set_options(options); }
void Simulation::set_stop(std::stop_token stop) { solver_->executor().set_stop(std::move(stop)); }
const Problem& Simulation::problem() const { return solver_->discrete().problem(); }
Solution Simulation::solution() const { return detail::solution_of(solver_->discrete().state()); }
Work Simulation::work() const { return solver_->executor().work(); }

Sizes Simulation::sizes() const {
  const detail::Layout& layout = solver_->discrete().layout();
  const detail::Network& network = layout.domain.network;
  return {layout.domain.conducting.count(),
          network.cells,
          detail::count_of(network.junctions),
          layout.parts.tree.subdomains(),
          network.free_unknowns + layout.parts.all_cuts,
          static_cast<std::size_t>(solver_->peak_memory()),
          layout.condensing == detail::Condensing::two_level ? Cuts::iterated : Cuts::eliminated};
}

std::string Simulation::graph() const {
  detail::TimeStepper stepper({&solver_->discrete()}, solver_->bases());
  return detail::draw_time_step(solver_->executor(), stepper);
}

RobinToNeumann::RobinToNeumann(Simulation& simulation, double step_size)
    : solver_(&detail::Solver::of(simulation)), step_size_(step_size) {}

int RobinToNeumann::size() const { return solver_->discrete().layout().domain.network.cells; }

std::vector<double> RobinToNeumann::apply(std::span<const double> lambda) const {
  detail::check_value_count(std::ssize(lambda), size(), "lambda");
  detail::Vector x(solver_->discrete().layout().plan->size());
  std::ranges::copy(lambda, x.begin());
  detail::Vector y;
  const detail::Domain& domain = solver_->discrete().layout().domain;
  std::vector<int> floating = domain.network.galleries;
  std::erase(floating, -1);
  const std::vector<Well>& wells = solver_->discrete().problem().wells;
  for (std::size_t w = 0; w < wells.size(); ++w) {
    if (wells[w].kind == Well::Kind::rate) floating.push_back(domain.bores[w].sandface);
  }
  solver_->study(step_size_, [&](detail::LinearSystem& system) {
    std::erase_if(floating, [&](int unknown) { return !system.touches_rock(unknown); });
    return system.robin_to_neumann(x, y, floating);
  });
  y.resize(size());
  return y;
}

}  // namespace fracflow
