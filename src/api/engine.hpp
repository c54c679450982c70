#pragma once

#include <fracflow/simulation.hpp>
#include <optional>

#include "stepping/batch.hpp"
#include "stepping/host.hpp"

namespace fracflow::detail {

/// What a Simulation holds.
class Engine {
 public:
  Engine(std::shared_ptr<const Mesh> mesh, Problem problem, const Options& options,
         const Runtime& runtime);

  [[nodiscard]] static Engine& of(Simulation& simulation) { return *simulation.engine_; }

  [[nodiscard]] Host& host() { return host_; }
  [[nodiscard]] Member& member() { return *member_; }
  [[nodiscard]] Bases& bases() { return *bases_; }

  Result run(const std::vector<double>& times, const Batch::Observer& observer);
  /// Throws what a run would at its start, without solving anything.
  void check(const std::vector<double>& times);
  [[nodiscard]] Result result_of(const Batch& batch) const;
  void set_options(const Options& options);

  /// The one for a step size, which may not be built yet. Throws InputError.
  [[nodiscard]] std::shared_ptr<Condensation> condensation(double step_size);
  /// Builds the bases if they are missing, and runs `study` on the operators of that step size.
  void study(double step_size, const std::function<Task(LinearSystem&)>& study);

 private:
  Host host_;
  std::optional<Member> member_;
  std::optional<Bases> bases_;
};

}  // namespace fracflow::detail
