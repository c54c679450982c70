#pragma once

#include <map>

#include "stepping/adjoint_load.hpp"
#include "stepping/round.hpp"

namespace fracflow::detail {

/// What the adjoint needs of a run. The rock is linear, so nothing of its states is kept.
class Tape {
 public:
  struct Entry {
    Round round;
    /// The number of its step.
    int step;
    Vector flows;
    /// InterfaceForcing::diagonal
    Vector diagonal;
    /// For each cell: its unknown, less its old pressure.
    Vector rises;
    /// As the round has left them.
    std::vector<WellControl> wells;
  };

  /// A step that is taken again replaces itself. Throws InputError if the memory runs out.
  void add_round(const Round& round, const State& old, const State& solved,
                 const InterfaceForcing& forcing);
  /// It may run beside that.
  void add_load(const Solution& step, const ObjectiveSlopes& slopes);

  [[nodiscard]] const std::vector<Entry>& entries() const { return entries_; }
  /// That of its step, if it ends one; else an empty one.
  [[nodiscard]] const AdjointLoad& load_of(const Entry& entry) const;

 private:
  std::vector<Entry> entries_;
  std::map<int, AdjointLoad> loads_;
  AdjointLoad no_load_;
  /// Since the memory was last looked at.
  double unchecked_bytes_ = 0;
};

}  // namespace fracflow::detail
