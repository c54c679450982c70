#pragma once

#include <filesystem>
#include <fracflow/cases/run.hpp>
#include <functional>
#include <string>
#include <string_view>
#include <vector>

namespace fracflow {

/// A numeric key that a fit may change. It starts from the case's value.
struct FreeKey {
  /// "KEY" or "KEY=LOW:HIGH". Throws InputError.
  [[nodiscard]] static FreeKey parse(std::string_view text);

  std::string key{};
  /// As Case::set takes them, so they may have units; or empty, for none.
  std::string low{};
  std::string high{};
};

struct FitSettings {
  std::vector<FreeKey> free{};
  /// The folder for fit.json, fitted.toml, residuals.csv and the report. If it is empty, the
  /// results are only returned.
  std::filesystem::path out{};
  /// Steps that lower the misfit.
  int max_iterations = 100;
  /// Gets the keys' values before each trial, one call at a time.
  std::function<void(const std::vector<double>& values)> observer{};
};

struct FittedParameter {
  enum class Bound { none, low, high };

  std::string key{};
  /// In the case's own units, which are SI if it states any.
  double start = 0;
  double value = 0;
  /// Linearised. Infinite if the readings do not determine the value; NaN on a bound, and where the
  /// fit has not come so far.
  double standard_error = 0;
  Bound bound = Bound::none;
  /// Empty for a pure number, and if the case states no unit.
  std::string unit{};
};

struct FitResult {
  /// Unless it converged, the rest is of the best point that was reached.
  Status status = Status::converged;
  std::string message{};
  /// In the order of FitSettings::free.
  std::vector<FittedParameter> parameters{};
  std::vector<std::vector<double>> correlation{};
  /// Over all readings: in their unit if they have the same, and else each over its series' error.
  double rmse = 0;
  /// For each [[observed]] entry. A residual is the run's value less the measured one, or NaN
  /// outside the run.
  std::vector<Misfit> misfits{};
  std::vector<std::vector<double>> residuals{};
  int iterations = 0;
  int trials = 0;
  /// Those that did not converge or were refused.
  int failed_trials = 0;
  /// The warnings tell of parameters that cannot be told apart, or sit on a bound.
  std::vector<Note> notes{};
  Work work{};
  Seconds seconds{};
  /// Of each of the misfits, as FittedParameter::unit.
  std::vector<std::string> units{};

  [[nodiscard]] bool converged() const { return status == Status::converged; }
  /// The case with the fitted values.
  [[nodiscard]] Case applied_to(Case input) const;
};

/// Finds the values of the free keys that fit the case's [[observed]] entries best, by least
/// squares. Throws InputError, if the settings are bad or the case cannot be run as it starts.
[[nodiscard]] FitResult fit(const Case& input, const FitSettings& settings,
                            const Context& context = {});

/// A table of the parameters, and the misfit.
[[nodiscard]] std::string to_string(const FitResult& result);

}  // namespace fracflow
