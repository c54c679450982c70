#pragma once

#include "interface/cycle.hpp"
#include "stepping/layout.hpp"
#include "subdomain/condensation.hpp"

namespace fracflow::detail {

class Carrier;

/// The bodies of the nodes in graphs/time_step.cpp, which gives their order; `n` counts the rounds
/// from 0. A round is a step, or one of its stages.
class Stepper {
 public:
  virtual ~Stepper() = default;

  [[nodiscard]] virtual const Layout& layout() const = 0;
  /// The number of members.
  [[nodiscard]] virtual int size() const { return 1; }
  [[nodiscard]] virtual bool has_step(int n) const = 0;
  /// Whether `collect` changes the steady start, so that the next round must wait for it.
  [[nodiscard]] virtual bool adds_slugs() const { return false; }
  /// Whether a round may be known only when the one before has been collected.
  [[nodiscard]] virtual bool is_automatic() const { return false; }
  [[nodiscard]] virtual bool keeps_flow(int /*n*/) { return false; }
  /// Null unless the member has a tracer or heat.
  [[nodiscard]] virtual Carrier* carrier(int /*member*/) const { return nullptr; }
  /// Whether `collect` has given that a step to take. A TransportNode takes them in its own time.
  [[nodiscard]] virtual bool has_handed_over(int /*n*/, int /*member*/) { return false; }
  /// The step whose interface problem is being solved.
  [[nodiscard]] int step_in_hand() const { return in_hand_; }
  void next_step_in_hand() { ++in_hand_; }
  [[nodiscard]] virtual Condensation& rock(int n) = 0;
  [[nodiscard]] virtual Cycle& cycle(int member) = 0;

  virtual void plan(int n) = 0;
  virtual void forward(int n, int subdomain) = 0;
  virtual void reduce(int n, int node) = 0;
  virtual void assemble_fractures(int n, int member) = 0;
  /// Lets a member's scheme run up to its next request.
  virtual Phase iterate(int n, int member) = 0;
  virtual void expand(int n, int node) = 0;
  virtual void backward(int n, int subdomain) = 0;
  virtual void collect(int n) = 0;
  virtual void output(int n) = 0;

 protected:
  int in_hand_ = -1;
};

}  // namespace fracflow::detail
