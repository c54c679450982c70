#pragma once

#include <functional>

#include "stepping/flux_gauge.hpp"
#include "transport/cargo.hpp"

namespace fracflow::detail {

class PlumeStepper;

/// Takes a problem's tracer and heat through the steps of its flow. Its methods from `read_rock` to
/// `close` are the bodies of the nodes in graphs/transport.cpp, which gives their order.
///
/// A given step is one leg, which the sharp scheme may divide. With automatic steps each of
/// transport's own is a leg: a step of the run under a steady flow, and else a time within one.
class Carrier {
 public:
  struct Listener {
    /// Gets each finished step.
    std::function<void(const std::shared_ptr<const State>&, bool opens_leg)> step;
    /// Gets each of the output times.
    std::function<void(const StepReport&)> output;
    /// May be empty. Gets all that an observer of Simulation::run does.
    std::function<void(const Solution&)> observer{};
  };
  /// While it lasts, transport keeps up with the flow, whether there is a TransportNode or not.
  class Undeferred {
   public:
    explicit Undeferred(DiscreteProblem& problem);
    Undeferred(const Undeferred&) = delete;
    Undeferred& operator=(const Undeferred&) = delete;
    ~Undeferred();

   private:
    Carrier* carrier_;
    Backlog* backlog_;
  };

  /// The layout must outlive it. Throws InputError.
  Carrier(const Layout& layout, const Problem& problem);
  ~Carrier();

  void load_initial(State& state) const;
  [[nodiscard]] bool has(int kind) const { return steppers_[kind] != nullptr; }
  [[nodiscard]] int rock_parts() const { return gauge_.parts(); }
  /// Where the flow leaves its steps for a TransportNode; null without one.
  [[nodiscard]] Backlog* backlog() const { return backlog_; }
  void set_backlog(Backlog* backlog) { backlog_ = backlog; }
  /// For the benchmark: those of the last step.
  [[nodiscard]] const Currents& currents() const { return currents_; }
  [[nodiscard]] const TransportModel& model(int kind) const {
    return *initial_->plumes[kind]->model;
  }

  /// `from` is the step's start, with its cargo.
  void begin(FlowStep step, std::shared_ptr<const State> from, Listener listener);
  /// These three return false if the currents are still those of the step before.
  bool read_rock(int part);
  bool read_network();
  bool sort();
  void choose_leg();
  void advance(int kind);
  void close();
  [[nodiscard]] bool is_busy() const { return step_.has_value(); }

 private:
  /// What one kind does in the leg in hand.
  struct Leg {
    std::shared_ptr<const Plume> plume;
    /// At each of `outputs_`.
    std::vector<std::shared_ptr<const Plume>> outputs;
  };

  /// The first time after `now` at which what flows in jumps, or else `end`.
  [[nodiscard]] static double next_change(const TransportModel& model, double now, double end);
  [[nodiscard]] TransportPace pace_at(const Plume& plume, double now) const;
  [[nodiscard]] double first_length() const;
  void take_step(int kind, double from, double to);
  [[nodiscard]] std::shared_ptr<State> state_at(double time, Cargo cargo, bool is_step) const;

  std::shared_ptr<const ControlVolumes> volumes_;
  Currents currents_;
  FluxGauge gauge_;
  std::array<std::unique_ptr<PlumeStepper>, 2> steppers_;
  std::shared_ptr<const Cargo> initial_;
  Backlog* backlog_ = nullptr;

  std::optional<FlowStep> step_;
  Listener listener_;
  /// The last finished step, and the one up to which the currents hold.
  std::shared_ptr<const State> last_;
  std::weak_ptr<const State> read_until_;
  bool needs_currents_ = false;
  std::array<bool, 2> knows_flow_{};
  double now_ = 0;
  double next_ = 0;
  /// The last time at which a formula was found to jump.
  std::optional<double> hidden_jump_;
  std::span<const double> outputs_;
  std::array<Leg, 2> legs_;
};

}  // namespace fracflow::detail
