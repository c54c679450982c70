#pragma once

#include <functional>
#include <memory>
#include <vector>

#include "subdomain/condensation.hpp"

namespace fracflow::detail {

/// The condensations made so far, one for each step size.
class Bases {
 public:
  explicit Bases(const Condensation::Context& context) : context_(context) {}

  /// Finds or starts one. Those of another rock are dropped, and so are all but the last four.
  /// In a run that knows its steps, `needed_later` spares some, and lets large ones go sooner.
  [[nodiscard]] std::shared_ptr<Condensation> get(
      const std::shared_ptr<const RockModel>& rock, double step_size,
      const std::function<bool(double step_size)>& needed_later = {});

  /// How many more than a run needs at once fit in memory.
  [[nodiscard]] int room() const { return room_; }
  void set_room(int room) { room_ = room; }

 private:
  Condensation::Context context_;
  /// The most recently used is last.
  std::vector<std::shared_ptr<Condensation>> kept_;
  int room_ = 0;
};

/// Steps of nearly one size must share a basis, whatever the rounding of their times. Returns the
/// size in `known` that matches, after adding it if there is none.
double canonical_step_size(Vector& known, double from, double to);

}  // namespace fracflow::detail
