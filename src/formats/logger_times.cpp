#include "formats/logger_times.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "formats/place.hpp"
#include "formats/words.hpp"

namespace fracflow::detail {
namespace {

constexpr double seconds_of_day = 86400;

std::string stamp_text(const Row& row, const std::vector<std::size_t>& columns) {
  std::vector<std::string> parts;
  for (const std::size_t column : columns) {
    if (column < row.fields.size()) parts.push_back(row.fields[column]);
  }
  return joined(parts, " ");
}

/// It ends before the first date that does not exist in that order.
std::vector<double> times_in_order(const std::vector<Stamp>& stamps, Stamp::Order order,
                                   const std::optional<Stamp>& start) {
  std::vector<double> times;
  for (const Stamp& stamp : stamps) {
    std::optional<double> time = stamp.seconds(order);
    if (!time) break;
    // A clock without a date starts again at midnight.
    if (!stamp.date && !times.empty() && *time < times.back() - seconds_of_day / 2)
      *time += seconds_of_day * std::round((times.back() - *time) / seconds_of_day);
    times.push_back(*time);
  }
  if (times.empty()) return times;
  double zero = times[0];
  if (start && start->date && stamps[0].date) {
    zero = start->seconds(order).value_or(zero);
  } else if (start) {
    zero += start->clock.value_or(0) - stamps[0].clock.value_or(0);
  }
  for (double& time : times) time -= zero;
  return times;
}

}  // namespace

std::vector<std::size_t> stamp_columns(const Row& row) {
  for (std::size_t k = 0; k < row.fields.size(); ++k) {
    if (!parse_stamp(row.fields[k])) continue;
    // Blanks may have parted a date, a time of day and its AM or PM.
    std::vector<std::size_t> columns{k};
    while (columns.back() + 1 < row.fields.size() &&
           parse_stamp(stamp_text(row, columns) + ' ' + row.fields[columns.back() + 1]) &&
           !parse_number(row.fields[columns.back() + 1], true) &&
           !marks_no_value(row.fields[columns.back() + 1]) &&
           !row.fields[columns.back() + 1].empty())
      columns.push_back(columns.back() + 1);
    return columns;
  }
  return {};
}

std::vector<double> elapsed_times(const TextTable& table, const std::vector<std::size_t>& columns,
                                  const std::optional<Stamp>& start, Notes& notes) {
  const auto refuse = [&](const Row& row) {
    fail_at(table.file, row.line,
            fmt::format("the time is {}; write all times alike, as in 2024-03-05 08:00:00",
                        in_quotes(stamp_text(row, columns))));
  };
  std::vector<Stamp> stamps;
  for (const Row& row : table.rows) {
    const std::optional<Stamp> stamp = parse_stamp(stamp_text(row, columns));
    if (!stamp || (!stamps.empty() && stamp->date.has_value() != stamps[0].date.has_value()))
      refuse(row);
    stamps.push_back(stamp.value_or(Stamp()));
  }
  // The wrong order of day and month turns days into months.
  const auto badness = [](const std::vector<double>& times) {
    const double span = times.empty() ? 0 : std::abs(times.front()) + std::abs(times.back());
    return std::pair(-std::ssize(times), span);
  };
  std::vector<double> times = times_in_order(stamps, Stamp::Order::day_first, start);
  std::vector<double> other = times_in_order(stamps, Stamp::Order::month_first, start);
  const bool is_month_first = badness(other) < badness(times);
  if (is_month_first) std::swap(times, other);
  if (times.size() < stamps.size()) refuse(table.rows[times.size()]);
  const auto remark = [&](const std::string& text) {
    notes.push_back(note_at(Note::Kind::remark, table.file, table.rows[0].line, text));
  };
  if (other.size() == times.size() && other != times) {
    remark(fmt::format("the dates are read with the {} first, which gives the shorter record",
                       is_month_first ? "month" : "day"));
  }
  if (!start) {
    remark(fmt::format("time 0 is that of the first row, {}; start gives another",
                       in_quotes(stamp_text(table.rows[0], columns))));
  }
  return times;
}

}  // namespace fracflow::detail
