#pragma once

#include <fracflow/options.hpp>
#include <fracflow/problem.hpp>
#include <list>
#include <memory>

#include "stepping/state.hpp"

namespace fracflow::detail {

class Carrier;

/// One problem on a layout, and how far it has come. A simulation has one; a sweep, many.
class DiscreteProblem {
 public:
  /// Throws InputError.
  DiscreteProblem(std::shared_ptr<const Layout> layout, Problem problem, const Options& options,
                  std::shared_ptr<const RockModel> rock);
  ~DiscreteProblem();

  [[nodiscard]] const Layout& layout() const { return *layout_; }
  [[nodiscard]] const Problem& problem() const { return problem_; }
  [[nodiscard]] const Options& options() const { return options_; }
  [[nodiscard]] const std::shared_ptr<const RockModel>& rock() const { return rock_; }
  [[nodiscard]] const std::shared_ptr<const State>& state() const { return state_; }
  /// Null unless the problem has a tracer or heat.
  [[nodiscard]] Carrier* carrier() const { return carrier_.get(); }
  /// One with the present layout and models, and no values.
  [[nodiscard]] std::shared_ptr<State> blank_state() const;

  /// Each of these throws InputError, and then has changed nothing.
  void set_options(const Options& options);
  void set_rock_source(Field source);
  void set_boundary(std::string_view name, Field value);
  void set_well(std::string_view name, Field value);
  void set_fracture(std::string_view name, FractureCoefficients coefficients);
  void set_fractures(std::vector<FractureCoefficients> coefficients);
  void restart();
  void restore(std::span<const std::byte> saved);
  void reject_step();
  void check_anchored(bool transient);
  void check_steady_start() const;

  /// The times at which the data jump: the present too, if the host has just changed them.
  [[nodiscard]] Vector changes() const;
  /// Rejecting goes back to before the last step that `opens_leg`.
  void commit(std::shared_ptr<const State> state, bool opens_leg);

  /// If the flow has gone ahead of transport, goes back to `carried`.
  void fall_back(const std::shared_ptr<const State>& carried);

  /// Scratch that outlasts a step.
  struct SubdomainData {
    SubdomainForcing forcing;
    bool source_is_known = false;
  };
  [[nodiscard]] SubdomainData& data_of(int subdomain) { return subdomains_[subdomain]; }
  [[nodiscard]] Cycle& cycle() { return cycle_; }
  /// It is kept for as long as the condensation lives.
  [[nodiscard]] LinearSystem& system_for(const std::shared_ptr<const Condensation>& rock);

 private:
  /// `swap` puts new coefficients into the problem, and takes them out again if they are refused.
  void swap_fractures(const std::function<void()>& swap);
  struct System {
    std::weak_ptr<const Condensation> rock;
    std::unique_ptr<LinearSystem> system;
  };

  /// Notes that the host has changed the data.
  void disturb();

  std::shared_ptr<const Layout> layout_;
  Problem problem_;
  Options options_;
  std::shared_ptr<const RockModel> rock_;
  std::shared_ptr<const FractureModel> fractures_;
  std::shared_ptr<const State> state_;
  std::shared_ptr<const State> previous_;
  /// The one at which the host last changed the data.
  std::weak_ptr<const State> disturbed_;
  bool has_other_data_ = false;
  /// Whether a steady and a transient step have been found well posed.
  std::array<bool, 2> anchored_{};
  std::vector<SubdomainData> subdomains_;
  std::list<System> systems_;
  Cycle cycle_;
  std::unique_ptr<Carrier> carrier_;
};

}  // namespace fracflow::detail
