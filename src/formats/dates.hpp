#pragma once

/// Dates and times of day, as loggers and spreadsheets write them.

#include <array>
#include <optional>
#include <string_view>

namespace fracflow::detail {

/// A date, a time of day, or both.
struct Stamp {
  /// Of a date that ends with its year.
  enum class Order { day_first, month_first };

  /// Its three numbers, as written.
  std::optional<std::array<int, 3>> date{};
  /// Seconds since midnight, less the zone's offset. It may be a time elapsed, of any length.
  std::optional<double> clock{};

  [[nodiscard]] bool starts_with_year() const { return date && (*date)[0] > 31; }
  /// Since 1970, or without a date since midnight. Nothing if there is no such day.
  [[nodiscard]] std::optional<double> seconds(Order order) const;
};

/// "2024-03-05T08:00:00.5+01:00", "5.3.2024 08:00", "3/5/24 8:00:00 AM", "5-Mar-24", "2024/03/05"
/// or "8:00".
[[nodiscard]] std::optional<Stamp> parse_stamp(std::string_view text);

}  // namespace fracflow::detail
