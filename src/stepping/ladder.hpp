#pragma once

#include <array>
#include <optional>

#include "stepping/round.hpp"
#include "stepping/state.hpp"

namespace fracflow::detail {

/// What the stages of a step show. Each is the greatest over all pressures, so that the few cells
/// at a well count as much as the many around them.
struct StepChanges {
  /// τ² |∂²p/∂t²|
  double curvature = 0;
  /// Of p since the data last jumped.
  double response = 0;
  /// What the solver's own error may add to either.
  double noise = 0;
  /// τ |∂p/∂t| in each of the two stages.
  std::array<double, 2> slopes{};
};

[[nodiscard]] StepChanges measure_step(const State& start, const State& stage, const State& end,
                                       double gamma);
[[nodiscard]] std::shared_ptr<const Pressures> pressures_of(const State& state);

/// Chooses the sizes of automatic steps. Each size needs a basis, which costs as much as tens of
/// steps, so they come from a ladder whose rungs are far apart.
class Ladder {
 public:
  struct Choice {
    double length;
    double gamma;
    double size;
    /// Whether it takes all the time that is left.
    bool arrives;
  };
  enum class Verdict { accepted, rejected, too_abrupt };

  /// `horizon` is how soon after the last jump of the data the results must be accurate.
  /// A linear problem's steps are cheaper beside a basis, so its rungs are further apart.
  Ladder(double tolerance, int order, double horizon, bool is_linear);

  /// The pace just after a jump of the data.
  [[nodiscard]] Pace restarted(const Pace& pace, double now) const;
  [[nodiscard]] Choice choose(const Pace& pace, double now, double target, double longest) const;
  /// Brings `pace` up to date. A step that is too abrupt for the least size stands, and counts as
  /// a jump of the data.
  Verdict judge(Pace& pace, const Round& round, const StepChanges& changes) const;

  /// The number of the rung that uses the basis of this size, if one does.
  [[nodiscard]] std::optional<int> rung_of(const Pace& pace, double size) const;

 private:
  [[nodiscard]] double first_length() const;
  [[nodiscard]] double least_length(const Pace& pace, double now) const;

  double tolerance_;
  double horizon_;
  double gamma_;
  /// The error over τ² |∂²p/∂t²|.
  double error_constant_;
  /// From one rung to the next, the size doubles so many times.
  int stride_;
};

}  // namespace fracflow::detail
