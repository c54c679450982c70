#pragma once

#include <map>
#include <memory>
#include <set>

#include "interface/iteration.hpp"
#include "stepping/layout.hpp"
#include "stepping/round.hpp"

namespace fracflow::detail {

/// Where the non-linear iteration of each round of a run has ended, and on which factor. A run of
/// nearly the same problem starts there, and so needs few iterations and no factorisation.
class Trail {
 public:
  struct Mark {
    Iterate iterate;
    Slopes slopes;
    /// The factor, or null, and the rock that is in it.
    std::weak_ptr<const Condensation> rock;
    std::shared_ptr<const SharedFactor> factor;
  };

  /// It has room for 0.5 GB, or an eighth of the free memory if that is less.
  Trail();

  [[nodiscard]] bool empty() const { return marks_.empty(); }
  /// A step that is taken again replaces itself.
  void add(const std::shared_ptr<const Layout>& layout, const Round& round, Mark mark);

  /// If the round is on the trail, moves `start` to its end plus `offset`. Returns its factor, if
  /// that is for this rock.
  std::shared_ptr<const SharedFactor> move_onto(const Layout& layout, const Round& round,
                                                const std::shared_ptr<const Condensation>& rock,
                                                const Iterate& offset, InterfaceState& start) const;
  /// By how much another run's solution is off the trail; empty if the round is not on it.
  [[nodiscard]] Iterate offset_of(const Layout& layout, const Round& round,
                                  const Iterate& solved) const;

 private:
  [[nodiscard]] const Mark* find(const Layout& layout, const Round& round) const;

  std::shared_ptr<const Layout> layout_;
  /// By the round's time and size.
  std::map<std::pair<double, double>, Mark> marks_;
  std::set<std::shared_ptr<const SharedFactor>> counted_;
  double room_;
  std::size_t bytes_ = 0;
};

}  // namespace fracflow::detail
