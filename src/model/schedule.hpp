#pragma once

#include <fracflow/problem.hpp>
#include <vector>

#include "model/checked_field.hpp"

namespace fracflow::detail {

/// Times this close, relative to their size, differ only by rounding.
inline constexpr double time_rounding = 1e-12;

/// If no time is asked for, automatic steps are accurate from this share of a run on.
inline constexpr double default_first_share = 1e-6;

/// When the data of a step, or of one of its stages, are read.
struct Moment {
  /// The whole step.
  double from = 0;
  double to = 0;
  double time = 0;
};

/// The value at `moment.time`; on a change, the earlier one.
[[nodiscard]] double value_at(const CheckedField& field, Site site, const Moment& moment);
/// The same, but in a step that holds changes the mean over the step, so that a rate or a source
/// delivers its exact volume.
[[nodiscard]] double rate_at(const CheckedField& field, Site site, const Moment& moment);

/// Adds the field's changes to an increasing list.
void merge_changes(std::vector<double>& times, const Field& field);
/// Those of all sources, boundaries and wells. Throws InputError.
[[nodiscard]] std::vector<double> changes_of(const Problem& problem);
/// Not at all, only by jumps at known times, or in any way.
enum class TimeDependence { none, scheduled, free };
[[nodiscard]] TimeDependence time_dependence_of(const Field& field);
/// The freest of all sources, boundaries and wells.
[[nodiscard]] TimeDependence time_dependence_of(const Problem& problem);
/// Data that vary freely show only where they are read, so automatic steps read them at least so
/// often in a run.
inline constexpr int fewest_readings = 200;

}  // namespace fracflow::detail
