#include "study/fit_errors.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>

#include "formats/words.hpp"

namespace fracflow::detail {
namespace {

std::string bound_warning(const FittedParameter& parameter) {
  return fmt::format(
      "{} sits on its {} bound, {:.6g}, so it has no standard error; widen the bounds, or "
      "question the model",
      parameter.key, parameter.bound == FittedParameter::Bound::low ? "low" : "high",
      parameter.value);
}

std::string inseparable_warning(std::vector<std::string> keys) {
  const std::string last = keys.back();
  keys.pop_back();
  return fmt::format(
      "{} and {} cannot be told apart: a change of one is made up for by the other{}; fix one of "
      "them, or add readings of another kind",
      joined(keys), last, keys.size() > 1 ? "s" : "");
}

std::optional<Note> beyond_error_warning(const Observation& observation, const Misfit& misfit) {
  if (!(observation.error > 0 && misfit.rmse > 3 * observation.error)) return std::nullopt;
  return Note(Note::Kind::warning,
              fmt::format("{}: the fit misses {} by {:.3g} times its error; the model lacks "
                          "something, or the error is too small",
                          observation.origin, misfit.of, misfit.rmse / observation.error),
              Place::of(observation.origin));
}

}  // namespace

std::vector<int> unfixed_of(const FitResult& result, const Uncertainty& of_all) {
  std::vector<int> unfixed;
  for (int j = 0; j < count_of(result.parameters); ++j) {
    const auto has_it = [j](const std::vector<int>& set) { return std::ranges::count(set, j) > 0; };
    if (result.parameters[j].bound == FittedParameter::Bound::none ||
        std::isinf(of_all.standard_errors[j]) || std::ranges::any_of(of_all.inseparable, has_it))
      unfixed.push_back(j);
  }
  return unfixed;
}

Notes state_errors(const std::vector<FreeParameter>& parameters, const std::vector<int>& unfixed,
                   const Uncertainty& found, double scatter, FitResult& result) {
  Notes warnings;
  const auto warn = [&](const std::string& text) {
    warnings.emplace_back(Note::Kind::warning, text);
  };
  for (int j = 0; j < count_of(parameters); ++j) {
    if (std::ranges::count(unfixed, j) == 0) warn(bound_warning(result.parameters[j]));
  }
  std::vector<bool> is_warned_of(unfixed.size());
  for (const std::vector<int>& members : found.inseparable) {
    std::vector<std::string> keys;
    for (const int k : members) {
      keys.push_back(parameters[unfixed[k]].key);
      is_warned_of[k] = true;
    }
    warn(inseparable_warning(std::move(keys)));
  }
  for (int k = 0; k < count_of(unfixed); ++k) {
    FittedParameter& fitted = result.parameters[unfixed[k]];
    const double error =
        std::isinf(found.standard_errors[k]) ? HUGE_VAL : scatter * found.standard_errors[k];
    if (fitted.bound == FittedParameter::Bound::none)
      fitted.standard_error = error * parameters[unfixed[k]].unit_at(fitted.value);
    for (int i = 0; i < count_of(unfixed); ++i)
      result.correlation[unfixed[k]][unfixed[i]] = found.correlation[k][i];
    if (error > 1 && !is_warned_of[k])
      warn(fmt::format("the readings {} {}; fix it, or add readings that depend on it",
                       std::isinf(error) ? "do not depend on" : "hardly determine", fitted.key));
  }
  return warnings;
}

std::optional<Note> poor_fit_warning(const Observation& observation, const Misfit& misfit) {
  const std::vector<double>& values = observation.values;
  const double mean = std::accumulate(values.begin(), values.end(), 0.0) / count_of(values);
  double squares = 0;
  for (const double value : values) squares += std::pow(value - mean, 2);
  const double deviation = std::sqrt(squares / count_of(values));
  // Level readings are all noise, and a good fit is no nearer than their mean.
  if (deviation <= 1e-9 * std::abs(mean) ||
      !(misfit.rmse > std::max(1.2 * deviation, 2 * observation.error)))
    return beyond_error_warning(observation, misfit);
  return Note(Note::Kind::warning,
              fmt::format("{}: the fit does not explain {}: its RMSE is {:.3g}, and the readings' "
                          "standard deviation {:.3g}; start from other values, and check {}",
                          observation.origin, misfit.of, misfit.rmse, deviation,
                          observation.of.is_pressure()
                              ? "their times, and whether they need as = \"drawdown\""
                              : "their times and their sign"),
              Place::of(observation.origin));
}

}  // namespace fracflow::detail
