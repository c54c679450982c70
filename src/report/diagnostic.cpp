#include "report/diagnostic.hpp"

#include <algorithm>
#include <cmath>

namespace fracflow::detail {
namespace {

std::vector<FlowPeriod> periods_of(const std::vector<const Well*>& wells, double end) {
  std::vector<double> bounds{0, end};
  for (const Well* well : wells) {
    std::ranges::copy_if(well->value.changes(), std::back_inserter(bounds),
                         [&](double time) { return time > 0 && time < end; });
  }
  std::ranges::sort(bounds);
  bounds.erase(std::unique(bounds.begin(), bounds.end()), bounds.end());
  std::vector<FlowPeriod> periods;
  for (std::size_t k = 0; k + 1 < bounds.size(); ++k) {
    double rate = 0;
    for (const Well* well : wells)
      rate += well->value({well->at, std::lerp(bounds[k], bounds[k + 1], 1e-3)});
    if (periods.empty() && rate == 0) continue;
    if (periods.empty() || periods.back().rate != rate) periods.push_back({bounds[k], 0, rate});
    periods.back().end = bounds[k + 1];
  }
  return periods;
}

double change_of_rate(std::span<const FlowPeriod> periods, std::size_t k) {
  return periods[k].rate - (k > 0 ? periods[k - 1].rate : 0);
}

double superposition_time(std::span<const FlowPeriod> periods, double time) {
  double sum = 0;
  for (std::size_t k = 0; k < periods.size(); ++k)
    sum += change_of_rate(periods, k) * std::log(time - periods[k].start);
  return sum / change_of_rate(periods, periods.size() - 1);
}

}  // namespace

std::vector<FlowPeriod> flow_periods(const Problem& problem, const Quantity& of, double end) {
  std::vector<const Well*> pumped;
  for (const Well& well : problem.wells) {
    if (well.kind != Well::Kind::rate || periods_of({&well}, end).empty()) continue;
    if (of == Quantity{Quantity::Kind::well_pressure, well.name}) return periods_of({&well}, end);
    pumped.push_back(&well);
  }
  const std::vector<FlowPeriod> together = periods_of(pumped, end);
  // The rates of a doublet cancel.
  return together.empty() && !pumped.empty() ? periods_of({pumped[0]}, end) : together;
}

Diagnostic diagnose(const Curve& curve, std::span<const FlowPeriod> periods, double smoothing) {
  const FlowPeriod& period = periods.back();
  const auto first_after = [&](double time) {
    return std::ranges::upper_bound(curve.times, time * (1 + same_time)) - curve.times.begin();
  };
  const std::ptrdiff_t first = first_after(period.start);
  const std::ptrdiff_t count = first_after(period.end) - first;
  const double at_start = first > 0 ? curve.values[first - 1] : curve.initial;
  const double sign = std::copysign(1.0, change_of_rate(periods, periods.size() - 1));
  Diagnostic result;
  std::vector<double> x;
  for (std::ptrdiff_t k = first; k < first + count; ++k) {
    result.elapsed.push_back(curve.times[k] - period.start);
    result.change.push_back(sign * (curve.values[k] - at_start));
    x.push_back(superposition_time(periods, curve.times[k]));
  }
  const std::vector<double>& elapsed = result.elapsed;
  const std::vector<double>& y = result.change;
  const double apart = std::exp(smoothing);
  result.derivative.assign(count, NAN);
  for (std::ptrdiff_t k = 0; k < count; ++k) {
    const auto before = std::ranges::lower_bound(elapsed, elapsed[k] / apart) - elapsed.begin() - 1;
    const auto after = std::ranges::upper_bound(elapsed, elapsed[k] * apart) - elapsed.begin();
    if (before < 0 || after == count) continue;
    const double back = x[k] - x[before];
    const double forth = x[after] - x[k];
    // After a small cut in the rate, the superposition time turns round.
    if (back * forth <= 0) continue;
    result.derivative[k] =
        ((y[k] - y[before]) * forth / back + (y[after] - y[k]) * back / forth) / (back + forth);
  }
  return result;
}

}  // namespace fracflow::detail
