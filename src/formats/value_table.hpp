#pragma once

/// Tables of a value at points or at times, and of a well's path, with units in their headers.

#include <optional>
#include <string>
#include <vector>

#include "formats/dates.hpp"
#include "formats/frame.hpp"
#include "formats/notes.hpp"
#include "formats/survey.hpp"
#include "formats/table.hpp"
#include "formats/units.hpp"

namespace fracflow::detail {

/// The times increase from 0, and each value holds until the next.
struct Schedule {
  std::vector<double> times;
  std::vector<double> values;
};

/// Measurements, in the order of their times.
struct Readings {
  std::vector<double> times;
  std::vector<double> values;
  /// The heading's unit is of the other measure that was offered.
  bool in_other_measure = false;
};

struct PointValues {
  /// In the solver's coordinates.
  std::vector<Point> points;
  std::vector<double> values;
  std::vector<long> lines;
  /// If not, z is 0.
  bool has_z = false;
};

struct WantedColumn {
  /// The user's choice, or empty.
  std::string name;
  /// Of several columns, the one that is named as the case's key, or "value", needs no choosing.
  std::string key;
  Measure measure;
};

/// Columns go by their names if the header has x and y, or time, and else by their order. Values
/// are in SI. All of it throws InputError.
class ValueTable {
 public:
  ValueTable(std::string bytes, std::string_view file, Notes& notes);
  /// For `readings`: its times may be dates and times of day.
  [[nodiscard]] static ValueTable of_log(std::string bytes, std::string_view file, Notes& notes);

  /// Whether it looks like values at points, and not like a schedule.
  [[nodiscard]] bool has_points() const;
  [[nodiscard]] Schedule schedule(const WantedColumn& wanted) const;
  /// Rows without a value are skipped. Unless a column is named as wanted, the first is taken.
  /// Dates count from `start`.
  [[nodiscard]] Readings readings(const WantedColumn& wanted, const Measure& other, Notes& notes,
                                  const std::optional<Stamp>& start = {}) const;
  /// For `readings`: the times, and the column that is headed `name`, with or without a unit in
  /// brackets. No part of `name` is taken for a unit. Nothing if there are no such values.
  [[nodiscard]] std::optional<ValueTable> log_of(const std::string& name) const;
  [[nodiscard]] PointValues point_values(const WantedColumn& wanted, const Frame& frame,
                                         Notes& notes) const;

  /// Whether it is a well's survey and not its points; `by_default` if no header tells.
  [[nodiscard]] bool is_survey(bool by_default) const;
  [[nodiscard]] std::vector<SurveyStation> survey() const;
  /// In 3D, without values.
  [[nodiscard]] std::vector<Point> points() const;

 private:
  ValueTable(TextTable table, bool has_gaps);

  void read_header();
  /// Those of a stamp, or else that of the numbers.
  [[nodiscard]] std::vector<std::size_t> time_columns() const;
  [[nodiscard]] std::size_t column_of_readings(const WantedColumn& wanted, Notes& notes) const;
  /// The first column with one of these names, whatever its unit.
  [[nodiscard]] std::optional<std::size_t> find(const std::vector<std::string>& names) const;
  [[nodiscard]] std::size_t time_column() const;
  [[nodiscard]] std::string heading(std::size_t column) const;
  [[nodiscard]] std::vector<std::size_t> named_coordinates() const;
  [[nodiscard]] std::vector<std::size_t> named_survey_columns() const;
  /// `named`, if there are three, or else the only three of a table without a header.
  [[nodiscard]] std::vector<std::size_t> three_columns(std::vector<std::size_t> named) const;
  [[nodiscard]] std::vector<std::size_t> coordinates(int dimension) const;
  [[nodiscard]] std::size_t value_column(const WantedColumn& wanted,
                                         const std::vector<std::size_t>& taken) const;
  [[nodiscard]] std::vector<double> numbers(std::size_t column, std::string_view what,
                                            const Measure& measure) const;
  [[noreturn]] void refuse_layout(std::string_view message) const;

  TextTable table_;
  std::size_t width_ = 0;
  /// A heading for each column, or none.
  Row header_;
};

}  // namespace fracflow::detail
