#include "formats/value_table.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "formats/decode.hpp"
#include "formats/heading.hpp"
#include "formats/logger_times.hpp"
#include "formats/place.hpp"
#include "formats/words.hpp"

namespace fracflow::detail {
namespace {

bool is_number_field(const std::string& field) { return parse_number(field, true).has_value(); }

/// The unit of a heading without brackets, such as "k_mD", "rate_L_s", "time / h" or "days".
std::string trailing_unit(std::string_view heading, const Measure& measure) {
  std::string unsuitable;
  for (std::size_t start = 0; start < std::min<std::size_t>(heading.size(), 100); ++start) {
    if (start > 0 && std::string_view("_ /,").find(heading[start - 1]) == std::string_view::npos)
      continue;
    for (const char joint : {' ', '/'}) {
      std::string unit(heading.substr(start));
      std::ranges::replace(unit, '_', joint);
      if (!is_unit(unit)) continue;
      if (conversion_of(unit, measure).fault.empty()) return unit;
      // The h of k_h is more likely a subscript than an hour, and the p of p_psi not a poise.
      const bool is_name =
          unit.size() == 1 || (start == 0 && heading.find_first_of("_ ") != std::string_view::npos);
      if (unsuitable.empty() && !is_name) unsuitable = unit;
    }
    if (!unsuitable.empty()) break;
  }
  return unsuitable;
}

std::string unit_in(std::string_view heading, const Measure& measure) {
  const auto [name, unit] = split_heading(heading);
  if (!unit.empty()) return std::string(unit);
  // Over lengths, that is a survey's measured depth, and no millidarcy.
  const std::string_view depth = name.substr(0, name.find_first_of("_ "));
  const bool is_depth = lower_case(depth) == "md" && conversion_of("m", measure).fault.empty();
  return trailing_unit(is_depth ? name.substr(depth.size()) : name, measure);
}

/// "Date Time" or "timestamp", but not "timestamp (s)".
bool names_dates(std::string_view heading) {
  const std::string name = lower_case(heading);
  const auto is_in_name = [&](std::string_view word) { return name.find(word) != name.npos; };
  return std::ranges::any_of(words_of("date datum stamp"), is_in_name) &&
         unit_in(heading, measure_of_key("time", 3)).empty();
}

/// Rounded coordinates give a few such points, and a wrong choice of columns many.
void warn_of_repeated_points(const PointValues& table, std::string_view file, Notes& notes) {
  std::vector<std::size_t> order(table.points.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, {},
                           [&](std::size_t k) -> const Point& { return table.points[k]; });
  const auto twin = std::ranges::adjacent_find(order, [&](std::size_t a, std::size_t b) {
    return table.points[a] == table.points[b] && table.values[a] != table.values[b];
  });
  if (twin == order.end()) return;
  notes.emplace_back(Note::Kind::warning,
                     fmt::format("{}:{}: the point of line {} is given again with another value; "
                                 "wherever that happens, the first counts",
                                 file, table.lines[twin[1]], table.lines[twin[0]]),
                     Place{std::string(file), table.lines[twin[1]]});
}

}  // namespace

ValueTable::ValueTable(std::string bytes, std::string_view file, Notes& notes)
    : ValueTable(parse_table(decode_text(std::move(bytes), file, notes), file), false) {}

ValueTable ValueTable::of_log(std::string bytes, std::string_view file, Notes& notes) {
  return {parse_log(decode_text(std::move(bytes), file, notes), file), true};
}

ValueTable::ValueTable(TextTable table, bool has_gaps) : table_(std::move(table)) {
  const std::string& file = table_.file;
  if (table_.rows.empty() && has_gaps)
    fail_at(file, 0, "the file has no rows of numbers; give a time and a value in each");
  if (table_.rows.empty()) {
    fail_at(file, 0,
            "the file has no rows of numbers; give x,y,value for each point, or time,value for "
            "each change, with times as numbers that count from the start");
  }
  width_ = table_.rows[0].fields.size();
  if (has_gaps) {
    const auto first_whole = std::ranges::find_if(table_.rows, [](const Row& row) {
      return !row.ends_with_separator && row.fields.size() > 1;
    });
    if (first_whole != table_.rows.end()) width_ = first_whole->fields.size();
  }
  read_header();
  for (const Row& row : table_.rows) {
    if (row.fields.size() <= std::max(width_, header_.fields.size())) continue;
    fail_at(file, row.line,
            fmt::format("the row has {} fields, and line {} has {}; give each row the same columns",
                        row.fields.size(), table_.rows[0].line, width_));
  }
}

void ValueTable::read_header() {
  std::vector<Row> above;
  for (const Row& row : table_.heading) above.push_back(with_units_joined(row, width_));
  if (above.empty()) return;
  const Row& last = above.back();
  const bool is_like_row =
      is_number_field(last.fields[0]) ||
      (last.fields.size() == width_ && std::ranges::any_of(last.fields, is_number_field));
  if (is_like_row && !last.comment) {
    fail_at(table_.file, last.line,
            fmt::format("{} is neither a header nor a row of numbers; complete it, or remove it",
                        in_quotes(joined(last.fields))));
  }
  // A header's columns may be empty at first, and a remark may stand under it.
  const auto fits = [&](const Row& row) {
    return row.fields.size() == width_ || (!row.comment && row.fields.size() > width_);
  };
  auto found = std::find_if(above.rbegin(), above.rend(),
                            [&](const Row& row) { return !row.comment && fits(row); });
  if (found == above.rend()) found = std::find_if(above.rbegin(), above.rend(), fits);
  if (found == above.rend()) {
    if (std::ranges::none_of(last.fields, [](const std::string& field) {
          return is_unit(split_heading(field).unit);
        }))
      return;
    fail_at(table_.file, last.line,
            fmt::format("the header has {} names, and the rows have {} fields; name each column",
                        last.fields.size(), width_));
  }
  header_ = *found;
  // Loggers write the units in a row of their own.
  const auto names = std::next(found);
  if (names == above.rend() || names->fields.size() != header_.fields.size() ||
      !is_row_of_units(header_))
    return;
  for (std::size_t k = 0; k < header_.fields.size(); ++k)
    header_.fields[k] = name_with_unit(names->fields[k], found->fields[k]);
}

void ValueTable::refuse_layout(std::string_view message) const {
  fail_at(table_.file, header_.line > 0 ? header_.line : table_.rows[0].line, message);
}

std::optional<std::size_t> ValueTable::find(const std::vector<std::string>& names) const {
  for (const std::string& name : names) {
    const std::string wanted = lower_case(name);
    for (std::size_t k = 0; k < header_.fields.size(); ++k) {
      const std::string heading = lower_case(header_.fields[k]);
      const bool has_unit =
          heading.starts_with(wanted + '_') && is_unit(heading.substr(wanted.size() + 1));
      if (heading == wanted || split_heading(heading).name == wanted || has_unit) return k;
    }
  }
  return std::nullopt;
}

std::vector<std::size_t> ValueTable::named_coordinates() const {
  std::vector<std::size_t> columns;
  for (const std::optional<std::size_t> column :
       {find({"x", "easting"}), find({"y", "northing"}), find({"z", "elevation"})}) {
    if (column) columns.push_back(*column);
  }
  return columns;
}

bool ValueTable::has_points() const {
  return header_.fields.empty() ? width_ > 2 : named_coordinates().size() >= 2;
}

std::vector<std::size_t> ValueTable::coordinates(int dimension) const {
  std::vector<std::size_t> columns = named_coordinates();
  if (columns.size() == 2 && dimension == 3 && find({"z", "elevation"}))
    refuse_layout("the header lacks x or y; name the coordinates x, y and z");
  if (columns.size() >= 2) return columns;
  const bool is_flat = std::ranges::all_of(table_.rows, [&](const Row& row) {
    return row.fields.size() == 4 && row.fields[2] == table_.rows[0].fields[2];
  });
  // Four columns that are not flat may as well start with an id.
  const bool in_order = width_ == 3 || (width_ == 4 && (dimension == 3 || is_flat));
  if (!in_order || find({"time", "t", "id"}) || std::ranges::count(columns, width_ - 1) > 0) {
    refuse_layout(
        fmt::format("the {} columns are not plainly {}; give just those, or name them in a header",
                    width_, dimension == 2 ? "x,y,value" : "x,y,z,value"));
  }
  columns.resize(width_ - 1);
  std::iota(columns.begin(), columns.end(), 0);
  return columns;
}

std::size_t ValueTable::value_column(const WantedColumn& wanted,
                                     const std::vector<std::size_t>& taken) const {
  std::vector<std::size_t> others;
  std::vector<std::string> names;
  for (std::size_t k = 0; k < std::max(width_, header_.fields.size()); ++k) {
    if (std::ranges::count(taken, k) > 0) continue;
    // The row numbers of pandas and R have no name.
    if (k < header_.fields.size() && header_.fields[k].empty()) continue;
    const auto has_number = [k](const Row& row) {
      return k < row.fields.size() && is_number_field(row.fields[k]);
    };
    if (std::ranges::none_of(table_.rows, has_number)) continue;
    others.push_back(k);
    if (k < header_.fields.size()) names.emplace_back(split_heading(header_.fields[k]).name);
  }
  const std::optional<std::size_t> named =
      wanted.name.empty() ? find({wanted.key, "value"}) : find({wanted.name});
  if (named) return *named;
  if (wanted.name.empty() && others.size() == 1) return others[0];
  if (!wanted.name.empty())
    refuse_layout(fmt::format("no column is named {}; {}", in_quotes(wanted.name),
                              suggestion(wanted.name, names)));
  if (others.empty()) refuse_layout("there is no column of values; add one");
  refuse_layout(
      fmt::format("the values could be in any of {}; name the coordinates x, y, z or the time in "
                  "the header, and choose with {{ file = ..., column = \"name\" }}",
                  names.empty() ? "several columns" : in_quotes(joined(names))));
}

std::vector<double> ValueTable::numbers(std::size_t column, std::string_view what,
                                        const Measure& measure) const {
  const Conversion to_si = conversion_of(unit_in(heading(column), measure), measure);
  if (!to_si.fault.empty())
    refuse_layout(fmt::format("in the heading {}, {}", in_quotes(heading(column)), to_si.fault));
  std::vector<double> values;
  values.reserve(table_.rows.size());
  for (const Row& row : table_.rows) {
    values.push_back(to_si(table_.number(row, column, what)));
    // Squares of distances must not overflow.
    if (std::abs(values.back()) < 1e150) continue;
    fail_at(table_.file, row.line,
            fmt::format("{} is {}, which is too large; mend the row, or remove it", what,
                        in_quotes(row.fields[column])));
  }
  return values;
}

std::string ValueTable::heading(std::size_t column) const {
  return column < header_.fields.size() ? header_.fields[column] : "";
}

std::size_t ValueTable::time_column() const {
  const bool is_numbered = !header_.fields.empty() && header_.fields[0].empty();
  return find({"time", "t"}).value_or(is_numbered ? 1 : 0);
}

std::vector<std::size_t> ValueTable::time_columns() const {
  std::vector<std::size_t> columns = stamp_columns(table_.rows[table_.rows.size() / 2]);
  const std::optional<std::size_t> named = find({"time", "t"});
  const std::vector<std::string>& first = table_.rows[0].fields;
  const bool is_counted = named && *named < first.size() && is_number_field(first[*named]);
  if (columns.empty() || is_counted) columns = {time_column()};
  return columns;
}

std::size_t ValueTable::column_of_readings(const WantedColumn& wanted, Notes& notes) const {
  const std::vector<std::size_t> time = time_columns();
  std::size_t column = time.back() + 1;
  const bool has_choice = column < width_ && width_ > time.size() + 1;
  if (!wanted.name.empty() || find({wanted.key, "value"}) || !has_choice)
    return value_column(wanted, time);
  // Loggers follow the time with counters of their own.
  const auto is_counter = [&](std::size_t k) {
    const std::string name = lower_case(split_heading(heading(k)).name);
    return is_among(name, "ms seconds elapsed record scan");
  };
  while (column + 1 < width_ && is_counter(column)) ++column;
  const std::string title = heading(column);
  notes.push_back(note_at(Note::Kind::remark, table_.file, header_.line,
                          fmt::format("the values are those of column {}{}; column chooses another",
                                      column + 1, title.empty() ? "" : ", " + in_quotes(title))));
  return column;
}

std::optional<ValueTable> ValueTable::log_of(const std::string& name) const {
  const std::vector<std::string>& headings = header_.fields;
  auto found = std::ranges::find(headings, name);
  const bool is_bare = found != headings.end();
  if (!is_bare) {
    found = std::ranges::find(headings, name,
                              [](const std::string& text) { return split_heading(text).name; });
  }
  if (found == headings.end()) return std::nullopt;
  std::vector<std::size_t> columns = time_columns();
  columns.push_back(found - headings.begin());
  const auto narrowed = [&](const Row& row) {
    Row kept{row.line, {}};
    for (const std::size_t k : columns)
      kept.fields.push_back(k < row.fields.size() ? row.fields[k] : "");
    return kept;
  };
  TextTable log{table_.file, {narrowed(header_)}, {}, table_.decimal_comma};
  if (is_bare) log.heading[0].fields.back() = "value";
  for (const Row& row : table_.rows) log.rows.push_back(narrowed(row));
  if (std::ranges::all_of(log.rows, [](const Row& row) {
        return row.fields.back().empty() || marks_no_value(row.fields.back());
      }))
    return std::nullopt;
  return ValueTable(std::move(log), true);
}

Readings ValueTable::readings(const WantedColumn& wanted, const Measure& other, Notes& notes,
                              const std::optional<Stamp>& start) const {
  const std::size_t time = time_columns()[0];
  const std::size_t column = column_of_readings(wanted, notes);
  const std::string title = heading(column);
  const auto is_gap = [&](const Row& row) {
    constexpr double no_reading = -9999;
    return column >= row.fields.size() || row.fields[column].empty() ||
           marks_no_value(row.fields[column]) ||
           parse_number(row.fields[column], true) == no_reading;
  };
  ValueTable filled = *this;
  std::erase_if(filled.table_.rows, is_gap);
  if (filled.table_.rows.empty())
    refuse_layout("no row has a value; give a time and a value in each");
  std::vector<double> times;
  if (const Row& middle = table_.rows[table_.rows.size() / 2];
      time < middle.fields.size() && parse_stamp(middle.fields[time])) {
    const std::vector<double> all = elapsed_times(table_, time_columns(), start, notes);
    for (std::size_t k = 0; k < all.size(); ++k) {
      if (!is_gap(table_.rows[k])) times.push_back(all[k]);
    }
  } else if (names_dates(heading(time))) {
    refuse_layout(
        fmt::format("the column {} holds bare numbers, as a spreadsheet's days; save them as "
                    "dates, or count them from the start under a heading like 'time (days)'",
                    in_quotes(heading(time))));
  } else if (start) {
    refuse_layout("the times are numbers, which count from the start of the run; remove start");
  } else {
    times = filled.numbers(time, "the time", measure_of_key("time", 3));
  }
  const auto states = [&](const Measure& measure) {
    const std::string unit = unit_in(title, measure);
    return !unit.empty() && conversion_of(unit, measure).fault.empty();
  };
  const bool is_other = !states(wanted.measure) && states(other);
  // A concentration is in any unit of the user's.
  if (const Heading named = split_heading(title);
      wanted.measure.examples.empty() && !named.unit.empty() && !states(wanted.measure)) {
    notes.push_back(
        note_at(Note::Kind::remark, table_.file, header_.line,
                fmt::format("the values are taken as they are, so the case's must be in {} too",
                            in_quotes(named.unit))));
    filled.header_.fields[column].clear();
  }
  Readings result{std::move(times),
                  filled.numbers(column, "the value", is_other ? other : wanted.measure), is_other};
  if (const auto back = std::ranges::is_sorted_until(result.times); back != result.times.end()) {
    const Row& row = filled.table_.rows[back - result.times.begin()];
    fail_at(table_.file, row.line,
            fmt::format("the time is {}, before that of the row above; sort the rows, and count "
                        "all times from the start of the run",
                        in_quotes(row.fields[time])));
  }
  return result;
}

Schedule ValueTable::schedule(const WantedColumn& wanted) const {
  const std::size_t column = time_column();
  Schedule result{numbers(column, "the time", measure_of_key("time", 3)),
                  numbers(value_column(wanted, {column}), "the value", wanted.measure)};
  for (std::size_t k = 0; k < result.times.size(); ++k) {
    if (k == 0 ? result.times[0] == 0 : result.times[k] > result.times[k - 1]) continue;
    fail_at(table_.file, table_.rows[k].line,
            fmt::format(
                "the time is {}; {}", in_quotes(table_.rows[k].fields[column]),
                k == 0 ? "start with a row for time 0" : "give times that increase, each once"));
  }
  return result;
}

PointValues ValueTable::point_values(const WantedColumn& wanted, const Frame& frame,
                                     Notes& notes) const {
  const std::vector<std::size_t> columns = coordinates(frame.dimension);
  PointValues result{std::vector<Point>(table_.rows.size()),
                     numbers(value_column(wanted, columns), "the value", wanted.measure),
                     {},
                     columns.size() == 3 && frame.dimension == 3};
  for (std::size_t a = 0; a < columns.size(); ++a) {
    const std::vector<double> along = numbers(columns[a], "a coordinate", measure_of_key("x", 3));
    for (std::size_t k = 0; k < along.size(); ++k) result.points[k][a] = along[k];
  }
  if (columns.size() == 3) {
    for (Point& x : result.points) x = frame.to_solver(x);
  }
  for (const Row& row : table_.rows) result.lines.push_back(row.line);
  warn_of_repeated_points(result, table_.file, notes);
  return result;
}

std::vector<std::size_t> ValueTable::named_survey_columns() const {
  std::vector<std::size_t> columns;
  for (const std::optional<std::size_t> column :
       {find({"md", "measured depth", "measured_depth", "depth"}),
        find({"inclination", "incl", "inc"}), find({"azimuth", "azim", "azi", "az"})}) {
    if (column) columns.push_back(*column);
  }
  return columns;
}

std::vector<std::size_t> ValueTable::three_columns(std::vector<std::size_t> named) const {
  if (named.size() == 3) return named;
  if (header_.fields.empty() && width_ == 3) return {0, 1, 2};
  refuse_layout(
      "a well's path needs the columns x,y,z or md,inclination,azimuth; name them in a header");
}

bool ValueTable::is_survey(bool by_default) const {
  if (header_.fields.empty()) return by_default;
  return named_survey_columns().size() == 3 && (by_default || named_coordinates().size() < 3);
}

std::vector<Point> ValueTable::points() const {
  const std::vector<std::size_t> columns = three_columns(named_coordinates());
  std::vector<Point> result(table_.rows.size());
  for (std::size_t a = 0; a < 3; ++a) {
    const std::vector<double> values = numbers(columns[a], "a coordinate", measure_of_key("x", 3));
    for (std::size_t k = 0; k < values.size(); ++k) result[k][a] = values[k];
  }
  return result;
}

std::vector<SurveyStation> ValueTable::survey() const {
  const std::vector<std::size_t> columns = three_columns(named_survey_columns());
  const Measure angle = measure_of_key("dip", 3);
  const std::vector<double> depths = numbers(columns[0], "the depth", measure_of_key("x", 3));
  const std::vector<double> inclinations = numbers(columns[1], "the inclination", angle);
  const std::vector<double> azimuths = numbers(columns[2], "the azimuth", angle);
  std::vector<SurveyStation> stations;
  for (std::size_t k = 0; k < depths.size(); ++k) {
    const Row& row = table_.rows[k];
    if (depths[k] < (k == 0 ? 0 : depths[k - 1])) {
      fail_at(table_.file, row.line,
              fmt::format("the depth is {}; give lengths along the hole that increase from 0",
                          in_quotes(row.fields[columns[0]])));
    }
    if (inclinations[k] < 0 || inclinations[k] > 180) {
      fail_at(table_.file, row.line,
              fmt::format("the inclination is {}; give degrees from 0, straight down, to 180",
                          in_quotes(row.fields[columns[1]])));
    }
    stations.push_back({depths[k], inclinations[k], azimuths[k]});
  }
  return stations;
}

}  // namespace fracflow::detail
