#pragma once

#include <optional>

#include "linalg/vector.hpp"
#include "results/series.hpp"

namespace fracflow::detail {

/// The readings that count in a fit, and their weights.
class FitReadings {
 public:
  /// They are those at which this run has a value. Throws InputError if there are fewer than
  /// `least`.
  FitReadings(const CaseInput& input, const Series& series, int least, Notes& notes);

  [[nodiscard]] int count() const { return count_of(counted_); }
  /// Whether every series has its error, so that the residuals should have the variance 1.
  [[nodiscard]] bool have_errors() const { return have_errors_; }
  [[nodiscard]] bool have_transport() const { return have_transport_; }
  /// Each over its series' error; nothing if the run lacks one.
  [[nodiscard]] std::optional<Vector> residuals(const CaseInput& input, const Series& series) const;
  /// The norm of the residuals that an error as large as the run's whole response would make.
  [[nodiscard]] double response(const CaseInput& input, const Series& series) const;
  /// As FitResult::rmse.
  [[nodiscard]] double rmse(const Vector& residuals) const;

 private:
  struct Position {
    int series;
    int reading;
  };

  std::vector<Position> counted_;
  /// For each series.
  Vector errors_;
  bool have_errors_ = true;
  bool have_one_unit_ = true;
  bool have_transport_ = false;
};

}  // namespace fracflow::detail
