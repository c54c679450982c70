#include "graphs/solver.hpp"

#include <fmt/format.h>

#include <fracflow/error.hpp>

#include "graphs/offline.hpp"
#include "graphs/preparation.hpp"
#include "graphs/time_step.hpp"
#include "stepping/carrier.hpp"
#include "stepping/footprint.hpp"
#include "stepping/memory.hpp"

namespace fracflow::detail {

Solver::Solver(std::shared_ptr<const Mesh> mesh, Problem problem, const Options& options,
               const Runtime& runtime)
    : executor_(runtime) {
  const std::shared_ptr<const Layout> layout =
      prepare_layout(executor_, std::move(mesh), problem, options);
  executor_.execute([&] {
    auto rock = std::make_shared<const RockModel>(layout->domain, problem, options);
    discrete_.emplace(layout, std::move(problem), options, std::move(rock));
  });
  bases_.emplace(executor_.context_for(*layout));
  set_options(options);
  for (const std::string& remark : remarks_on_transport(layout->domain, discrete_->problem()))
    executor_.note(remark);
  executor_.set_stop(runtime.stop);
}

void Solver::set_options(const Options& options) {
  discrete_->set_options(options);
  if (inner_in_use(options) == options.inner) return;
  executor_.note(
      options.inner == Inner::direct
          ? "the matrix-free operator has no matrix to factor, so the inner solver is GMRES"
          : "Newton's Jacobian is not symmetric, so the inner solver is GMRES and not MINRES");
}

Result Solver::run(const std::vector<double>& times, const TimeStepper::Observer& observer) {
  const Carrier::Undeferred here(*discrete_);
  TimeStepper stepper({&*discrete_}, *bases_);
  stepper.set_course(times, observer);
  admit(times);
  run_steppers(executor_, {&stepper});
  return result_of(stepper);
}

void Solver::check(const std::vector<double>& times) {
  TimeStepper stepper({&*discrete_}, *bases_);
  stepper.set_course(times);
  admit(times);
  executor_.execute([&] { stepper.rehearse(); });
}

void Solver::admit(const std::vector<double>& times) {
  if (admitted_peak_) return;
  executor_.execute([&] {
    const Layout& layout = discrete_->layout();
    Footprint footprint = footprint_of(layout, discrete_->options());
    if (times == std::vector{steady}) footprint.steps -= footprint.later_states;
    const TimeOptions& time = discrete_->options().time;
    const int step_sizes =
        time.steady_flow ? 1
                         : footprint.step_sizes_kept(discrete_->state()->report.time, times, time);
    const double transport = transport_bytes(layout.domain, discrete_->problem());
    const double solving = footprint.of_solving(step_sizes) + transport;
    claim_memory(size_of(layout.domain), solving);
    admitted_peak_ = footprint.peak(step_sizes) + transport;
    const double left = available_memory() - solving;
    bases_->set_room(footprint.room_in(left));
    executor_.set_spare_memory(Footprint::spare_in(left, time));
  });
}

double Solver::peak_memory() {
  if (admitted_peak_) return *admitted_peak_;
  double bytes = 0;
  executor_.execute(
      [&] { bytes = footprint_of(discrete_->layout(), discrete_->options()).peak(); });
  return bytes;
}

Result Solver::result_of(const TimeStepper& stepper) const {
  Result result = stepper.result(0);
  result.work = executor_.work();
  return result;
}

std::shared_ptr<Condensation> Solver::condensation(double step_size) {
  return condensation(step_size, 1);
}

std::shared_ptr<Condensation> Solver::condensation_of_step(double step_size) {
  return condensation(step_size, discrete_->options().time.order == 2 ? second_order_gamma : 1);
}

std::shared_ptr<Condensation> Solver::condensation(double step_size, double share) {
  if (!(step_size > 0))
    throw InputError(
        fmt::format("the step size is {}; give one above 0, or fracflow::steady", step_size));
  admit();
  if (discrete_->options().time.steady_flow) return bases_->get(discrete_->rock(), steady);
  Vector known = discrete_->state()->step_sizes;
  return bases_->get(discrete_->rock(), share * canonical_step_size(known, 0, step_size));
}

void Solver::study(double step_size, const std::function<Task(LinearSystem&)>& study) {
  const Layout& layout = discrete_->layout();
  const std::shared_ptr<Condensation> rock = condensation(step_size);
  if (!rock->is_complete() && !run_offline(executor_, layout.parts, *rock)) {
    throw std::runtime_error("the offline phase was stopped");
  }
  LinearSystem& system = discrete_->system_for(rock);
  system.clear_failure();
  executor_.execute([&] { discrete_->cycle().run_here(*layout.plan, study(system)); });
  if (system.has_failed()) throw std::runtime_error("the linear solver failed on the interface");
}

}  // namespace fracflow::detail
