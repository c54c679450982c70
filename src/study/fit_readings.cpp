#include "study/fit_readings.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "formats/place.hpp"

namespace fracflow::detail {
namespace {

/// How much a series changes; or if it does not, its size.
double range_of_readings(const Observation& observation) {
  const auto [least, greatest] = std::ranges::minmax(observation.values);
  return greatest > least ? greatest - least : greatest != 0 ? std::abs(greatest) : 1;
}

}  // namespace

FitReadings::FitReadings(const CaseInput& input, const Series& series, int least, Notes& notes) {
  const std::vector<Observation>& observed = input.observed;
  for (int s = 0; s < count_of(observed); ++s) {
    const Quantity& of = observed[s].of;
    const Vector residuals = residuals_of(input, series, observed[s]);
    for (int k = 0; k < count_of(residuals); ++k) {
      if (!std::isnan(residuals[k])) counted_.push_back({s, k});
    }
    have_errors_ = have_errors_ && observed[s].error > 0;
    have_one_unit_ = have_one_unit_ && (of.kind == observed[0].of.kind ||
                                        (of.is_pressure() && observed[0].of.is_pressure()));
    have_transport_ = have_transport_ || of.kind >= Quantity::Kind::concentration;
  }
  if (count() < least) {
    fail_at(input.file, 0,
            fmt::format("the run has a value at {} reading{}, and {} key{} free; free fewer, or "
                        "check the readings' times and the probes' places",
                        count(), count() == 1 ? "" : "s", least, least == 1 ? " is" : "s are"));
  }
  const bool are_alike =
      have_one_unit_ &&
      std::ranges::all_of(observed, [](const Observation& one) { return one.error == 0; });
  for (const Observation& observation : observed) {
    errors_.push_back(are_alike ? 1 : observation.error);
    if (errors_.back() > 0) continue;
    errors_.back() = range_of_readings(observation) / 100;
    notes.emplace_back(Note::Kind::remark,
                       fmt::format("{}: to weigh {} against the other series, its error is taken "
                                   "as {:.3g}, a hundredth of its range; error gives another",
                                   observation.origin, observation.of.label(), errors_.back()),
                       Place::of(observation.origin));
  }
}

std::optional<Vector> FitReadings::residuals(const CaseInput& input, const Series& series) const {
  std::vector<Vector> all;
  all.reserve(input.observed.size());
  for (const Observation& observation : input.observed)
    all.push_back(residuals_of(input, series, observation));
  Vector weighted;
  for (const auto [s, k] : counted_) {
    if (!std::isfinite(all[s][k])) return std::nullopt;
    weighted.push_back(all[s][k] / errors_[s]);
  }
  return weighted;
}

double FitReadings::response(const CaseInput& input, const Series& series) const {
  Vector sizes;
  for (const Observation& observation : input.observed) {
    const Curve curve = series.curve(input, observation.of);
    double& size = sizes.emplace_back();
    for (const double value : curve.values) size = std::fmax(size, std::abs(value - curve.initial));
  }
  double squares = 0;
  for (const auto [s, k] : counted_) squares += std::pow(sizes[s] / errors_[s], 2);
  return std::sqrt(squares);
}

double FitReadings::rmse(const Vector& residuals) const {
  double squares = 0;
  for (int k = 0; k < count(); ++k)
    squares += std::pow(residuals[k] * (have_one_unit_ ? errors_[counted_[k].series] : 1), 2);
  return std::sqrt(squares / count());
}

}  // namespace fracflow::detail
