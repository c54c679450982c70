#include "study/fit_errors.hpp"

#include <fmt/format.h>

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

}  // namespace

Notes state_errors(const std::vector<FreeParameter>& parameters, const std::vector<int>& inside,
                   const Uncertainty& found, double scatter, FitResult& result) {
  Notes warnings;
  const auto warn = [&](const std::string& text) {
    warnings.emplace_back(Note::Kind::warning, text);
  };
  for (const FittedParameter& fitted : result.parameters) {
    if (fitted.bound != FittedParameter::Bound::none) warn(bound_warning(fitted));
  }
  std::vector<bool> is_warned_of(inside.size());
  for (const std::vector<int>& members : found.inseparable) {
    std::vector<std::string> keys;
    for (const int k : members) {
      keys.push_back(parameters[inside[k]].key);
      is_warned_of[k] = true;
    }
    warn(inseparable_warning(std::move(keys)));
  }
  for (int k = 0; k < count_of(inside); ++k) {
    FittedParameter& fitted = result.parameters[inside[k]];
    const double error =
        std::isinf(found.standard_errors[k]) ? HUGE_VAL : scatter * found.standard_errors[k];
    fitted.standard_error = error * parameters[inside[k]].unit_at(fitted.value);
    for (int i = 0; i < count_of(inside); ++i)
      result.correlation[inside[k]][inside[i]] = found.correlation[k][i];
    if (error > 1 && !is_warned_of[k])
      warn(fmt::format("the readings {} {}; fix it, or add readings that depend on it",
                       std::isinf(error) ? "do not depend on" : "hardly determine", fitted.key));
  }
  return warnings;
}

}  // namespace fracflow::detail
