#include "model/schedule.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <fracflow/error.hpp>
#include <iterator>

namespace fracflow {
namespace {

void check_increasing(std::span<const double> times) {
  for (std::size_t k = 0; k < times.size(); ++k) {
    if (std::isfinite(times[k]) && (k == 0 || times[k] > times[k - 1])) continue;
    throw InputError(
        fmt::format("a schedule has the time {} in place {}; give finite times that increase",
                    times[k], k + 1));
  }
}

}  // namespace

Field scheduled(std::vector<double> times, std::vector<double> values) {
  if (times.empty() || times[0] != 0 || times.size() != values.size()) {
    throw InputError(
        fmt::format("a schedule has {} times and {} values; give a value for each time, from 0 on",
                    times.size(), values.size()));
  }
  check_increasing(times);
  std::vector<double> changes;
  for (std::size_t k = 1; k < times.size(); ++k) {
    if (values[k] != values[k - 1]) changes.push_back(times[k]);
  }
  using Rows = std::pair<std::vector<double>, std::vector<double>>;
  // A step that ends on a change has had the earlier value.
  Field field(
      [rows = std::make_shared<const Rows>(std::move(times), std::move(values))](const Site& site) {
        const auto next =
            std::ranges::lower_bound(rows->first, site.t * (1 - detail::time_rounding));
        return rows->second[site.t > 0 ? next - rows->first.begin() - 1 : 0];
      },
      true);
  field.set_changes(std::move(changes));
  return field;
}

namespace detail {

double value_at(const CheckedField& field, Site site, const Moment& moment) {
  const std::span<const double> changes = field.changes();
  const auto next = std::ranges::lower_bound(changes, moment.time * (1 - time_rounding));
  const bool on_change = next != changes.end() && *next <= moment.time && *next > 0;
  site.t = on_change ? std::nextafter(*next, 0.0) : moment.time;
  return field(site);
}

double rate_at(const CheckedField& field, Site site, const Moment& moment) {
  const std::span<const double> changes = field.changes();
  auto change = std::ranges::upper_bound(changes, moment.from * (1 + time_rounding));
  const auto last = std::ranges::lower_bound(changes, moment.to * (1 - time_rounding));
  if (change >= last) return value_at(field, site, moment);
  double volume = 0;
  for (double from = moment.from;; from = *change++) {
    const double to = change == last ? moment.to : *change;
    volume += (to - from) * value_at(field, site, {from, to, to});
    if (change == last) return volume / (moment.to - moment.from);
  }
}

void merge_changes(std::vector<double>& times, const Field& field) {
  if (field.changes().empty()) return;
  check_increasing(field.changes());
  std::vector<double> both;
  std::ranges::set_union(times, field.changes(), std::back_inserter(both));
  times = std::move(both);
}

std::vector<double> changes_of(const Problem& problem) {
  std::vector<double> times;
  merge_changes(times, problem.rock.source);
  for (const Fracture& fracture : problem.fractures)
    merge_changes(times, fracture.coefficients.source);
  for (const Boundary& boundary : problem.boundaries) merge_changes(times, boundary.value);
  for (const Well& well : problem.wells) merge_changes(times, well.value);
  return times;
}

TimeDependence time_dependence_of(const Field& field) {
  if (!field.varies_in_time()) return TimeDependence::none;
  return field.changes().empty() ? TimeDependence::free : TimeDependence::scheduled;
}

TimeDependence time_dependence_of(const Problem& problem) {
  TimeDependence freest = time_dependence_of(problem.rock.source);
  const auto add = [&](const Field& field) {
    freest = std::max(freest, time_dependence_of(field));
  };
  for (const Fracture& fracture : problem.fractures) add(fracture.coefficients.source);
  for (const Boundary& boundary : problem.boundaries) add(boundary.value);
  for (const Well& well : problem.wells) add(well.value);
  return freest;
}

}  // namespace detail
}  // namespace fracflow
