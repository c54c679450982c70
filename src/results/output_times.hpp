#pragma once

#include <vector>

#include "results/history.hpp"

namespace fracflow::detail {

/// Which of a run's solutions get their fields written, and which a picture in the report.
class OutputTimes {
 public:
  /// A run has about so many pictures at most, and so many more at the ends of its periods.
  static constexpr std::size_t most_pictures = 20;
  static constexpr std::size_t most_period_ends = 10;

  /// Both must outlive it. `history` holds the steps before the one that is asked about.
  OutputTimes(const CaseInput& input, const History& history);

  /// Its position in the case's output times, counting from 1; or 0.
  [[nodiscard]] int number_of(double time) const;
  [[nodiscard]] bool is_end(const Solution& solution) const;
  [[nodiscard]] bool is_output(const Solution& solution) const;
  [[nodiscard]] bool is_pictured(const Solution& solution) const;
  /// Whether it is the last step before a schedule changes, and pictured for that.
  [[nodiscard]] bool ends_period(const Solution& solution) const;

 private:
  /// Whether the step that ends then reaches a change of the data, or a time since the last change
  /// that is the first one asked for times a power of two.
  [[nodiscard]] bool is_milestone(double time) const;

  const CaseInput& input_;
  const History& history_;
  std::vector<double> changes_;
};

}  // namespace fracflow::detail
