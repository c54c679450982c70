#include "api/engine.hpp"

#include <fmt/core.h>

#include <fracflow/error.hpp>

#include "graphs/offline.hpp"
#include "graphs/preparation.hpp"
#include "graphs/time_step.hpp"

namespace fracflow::detail {

Engine::Engine(std::shared_ptr<const Mesh> mesh, Problem problem, const Options& options,
               const Runtime& runtime)
    : host_(runtime) {
  const std::shared_ptr<const Layout> layout =
      prepare_layout(host_, std::move(mesh), problem, options);
  host_.execute([&] {
    auto rock = std::make_shared<const RockModel>(layout->domain, problem);
    member_.emplace(layout, std::move(problem), options, std::move(rock));
  });
  bases_.emplace(host_.context_for(*layout));
  set_options(options);
  host_.set_stop(runtime.stop);
}

void Engine::set_options(const Options& options) {
  member_->set_options(options);
  if (inner_in_use(options) == options.inner) return;
  host_.note(
      options.inner == Inner::direct
          ? "the matrix-free operator has no matrix to factor, so the inner solver is GMRES"
          : "Newton's Jacobian is not symmetric, so the inner solver is GMRES and not MINRES");
}

Result Engine::run(const std::vector<double>& times, const Batch::Observer& observer) {
  Batch batch({&*member_}, *bases_);
  batch.set_course(times, observer);
  run_batches(host_, {&batch});
  return result_of(batch);
}

void Engine::check(const std::vector<double>& times) {
  Batch batch({&*member_}, *bases_);
  batch.set_course(times);
  host_.execute([&] { batch.rehearse(); });
}

Result Engine::result_of(const Batch& batch) const {
  Result result = batch.result(0);
  result.work = host_.work();
  return result;
}

std::shared_ptr<Condensation> Engine::condensation(double step_size) {
  if (!(step_size > 0))
    throw InputError(
        fmt::format("the step size is {}; give one above 0, or fracflow::steady", step_size));
  Vector known = member_->state()->step_sizes;
  return bases_->get(member_->rock(), canonical_step_size(known, 0, step_size));
}

void Engine::study(double step_size, const std::function<Task(LinearSystem&)>& study) {
  const Layout& layout = member_->layout();
  const std::shared_ptr<Condensation> rock = condensation(step_size);
  if (!rock->is_complete() && !run_offline(host_, layout.parts, *rock)) {
    throw std::runtime_error("the offline phase was stopped");
  }
  LinearSystem& system = member_->system_for(rock);
  system.clear_failure();
  host_.execute([&] { member_->cycle().run_here(*layout.plan, study(system)); });
  if (system.has_failed()) throw std::runtime_error("the linear solver failed on the interface");
}

}  // namespace fracflow::detail
