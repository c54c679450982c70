#pragma once

#include <map>
#include <memory>

#include "interface/iteration.hpp"
#include "stepping/layout.hpp"
#include "stepping/round.hpp"

namespace fracflow::detail {

/// Where the non-linear iteration of each round of a run has ended. A run of nearly the same
/// problem starts there, and so needs fewer iterations and factorisations.
class Trail {
 public:
  /// It stops growing at 200 MB. A step that is taken again replaces itself.
  void add(const std::shared_ptr<const Layout>& layout, const Round& round,
           const InterfaceState& solved);

  /// Moves `start` to the round's end, but for what `offset` foretells. Does nothing if the round
  /// is not on the trail.
  void lead(const Layout& layout, const Round& round, const Iterate& offset,
            InterfaceState& start) const;
  /// By how much another run's solution is off the trail; empty if the round is not on it.
  [[nodiscard]] Iterate offset_of(const Layout& layout, const Round& round,
                                  const Iterate& solved) const;

 private:
  struct Mark {
    Iterate iterate;
    Slopes slopes;
  };

  [[nodiscard]] const Mark* find(const Layout& layout, const Round& round) const;

  std::shared_ptr<const Layout> layout_;
  /// By the round's time and size.
  std::map<std::pair<double, double>, Mark> marks_;
  std::size_t bytes_ = 0;
};

}  // namespace fracflow::detail
