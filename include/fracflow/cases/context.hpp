#pragma once

#include <cstddef>
#include <fracflow/note.hpp>
#include <fracflow/options.hpp>
#include <functional>
#include <string>

namespace fracflow {

struct Progress {
  /// `prepared` comes when the input has been accepted, before any result is written. From then on
  /// a stop request keeps what is finished.
  enum class Stage { meshing, prepared, solving, step, member, trial };

  Stage stage = Stage::solving;
  /// One line, for people.
  std::string text{};
  /// Milestones are few. Of the others there may be thousands in a second.
  bool is_milestone = false;
  /// Of the steps, or of a sweep's members; 0 where they are not counted.
  std::size_t done = 0;
  std::size_t total = 0;
};

/// What the host lends to the work on a case. `note` and `progress` are called one at a time, but
/// from any thread.
struct Context {
  Runtime runtime{};
  /// Gets every kind of note and warning, once, with one line in place of many of a kind. Without
  /// it, their texts go to `runtime.note`.
  std::function<void(const Note&)> note{};
  std::function<void(const Progress&)> progress{};
};

/// `solve` runs from the finished mesh to the last step; `output` overlaps it.
struct Seconds {
  double mesh = 0;
  double solve = 0;
  double output = 0;
  double total = 0;
};

}  // namespace fracflow
