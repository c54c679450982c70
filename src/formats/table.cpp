#include "formats/table.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "formats/dates.hpp"
#include "formats/place.hpp"
#include "formats/words.hpp"

namespace fracflow::detail {
namespace {

struct Line {
  long number;
  std::string_view text;
  bool comment;
};

/// A spreadsheet's mark of a failed cell is a faulty value, and must not hide its row.
bool is_comment(std::string_view line) {
  constexpr std::array failures{"#DIV/0!", "#N/A", "#NAME?", "#NUM!", "#REF!", "#VALUE!"};
  line.remove_prefix(std::min(line.find_first_not_of(" \t\""), line.size()));
  return (line.starts_with('#') || line.starts_with('%') || line.starts_with("//")) &&
         std::ranges::none_of(failures, [&](const char* mark) { return line.starts_with(mark); });
}

/// `line` starts `text`. With the lines that a quoted field at its end runs on into; a quote that
/// is never closed is taken as text.
std::string_view with_quoted_lines(std::string_view line, std::string_view text) {
  if (std::ranges::count(line, '"') % 2 == 0) return line;
  const std::size_t open = line.rfind('"');
  const std::size_t close = text.find('"', line.size());
  if (close == std::string_view::npos) return line;
  const std::size_t beside = open > 0 ? open - 1 : close + 1;
  const bool is_field =
      beside < text.size() && std::string_view(",;\t").find(text[beside]) != std::string_view::npos;
  return is_field ? text.substr(0, text.find('\n', close)) : line;
}

std::vector<Line> lines_of(std::string_view text) {
  std::vector<Line> lines;
  for (long number = 1; !text.empty();) {
    std::string_view line = text.substr(0, text.find('\n'));
    const bool comment = is_comment(line);
    if (!comment) line = with_quoted_lines(line, text);
    text.remove_prefix(std::min(line.size() + 1, text.size()));
    lines.push_back(
        {number,
         comment ? line.substr(std::min(line.find_first_not_of(" \t\"#%/"), line.size())) : line,
         comment});
    number += 1 + std::ranges::count(line, '\n');
  }
  return lines;
}

std::vector<std::string> fields_of(std::string_view line, char separator) {
  std::vector<std::string> fields(1);
  bool in_quotes = false;
  for (std::size_t k = 0; k < line.size(); ++k) {
    const char c = line[k];
    const bool blank = c == ' ' || c == '\t';
    if (c == '"' && in_quotes && k + 1 < line.size() && line[k + 1] == '"') {
      fields.back() += line[k++];
    } else if (c == '"' && (in_quotes || fields.back().empty())) {
      in_quotes = !in_quotes;
    } else if (!in_quotes && c == '#' && k > 0 && (line[k - 1] == ' ' || line[k - 1] == '\t')) {
      break;
    } else if (!in_quotes &&
               (separator == ' ' ? blank && !fields.back().empty() : c == separator)) {
      fields.emplace_back();
    } else if (!blank || !fields.back().empty()) {
      fields.back() += c;
    }
  }
  for (std::string& field : fields) field = std::string(trimmed(field));
  while (!fields.empty() && fields.back().empty()) fields.pop_back();
  return fields;
}

std::ptrdiff_t count_numbers(const std::vector<std::string>& fields) {
  return std::ranges::count_if(
      fields, [](const std::string& field) { return parse_number(field, true).has_value(); });
}

using CountValues = std::ptrdiff_t (*)(const std::vector<std::string>&);

bool is_stamp(const std::string& field) { return parse_stamp(field).has_value(); }

/// A title may have a date too, so stamps count only beside a number.
std::ptrdiff_t count_numbers_and_stamps(const std::vector<std::string>& fields) {
  const std::ptrdiff_t numbers = count_numbers(fields);
  return numbers > 0 ? numbers + std::ranges::count_if(fields, is_stamp) : 0;
}

/// In "1, 2, 3" blanks leave numbers too, since "1," is one. But "1 2, 3 4" needs the blanks, and
/// so does "fault 1, 2, 3", unless a header has shown that commas part the columns.
bool commas_suffice(const std::vector<Line>& lines) {
  bool has_header = false;
  bool has_rows = false;
  const auto needs_blanks = [&](const std::string& field) {
    const std::vector<std::string> words = fields_of(field, ' ');
    return words.size() > 1 &&
           (count_numbers(words) > 1 || (!has_header && parse_number(words.back())));
  };
  for (std::size_t k = 0; k < lines.size(); k += has_rows ? 1 + lines.size() / 200 : 1) {
    const std::vector<std::string> fields = fields_of(lines[k].text, ',');
    const std::ptrdiff_t numbers = count_numbers(fields);
    has_header = has_header || (fields.size() > 2 && numbers == 0);
    if (lines[k].comment || fields.size() < 2) continue;
    if (std::ranges::any_of(fields, needs_blanks) && (numbers > 0 || has_rows)) return false;
    has_rows = has_rows || numbers >= 2;
  }
  return has_rows;
}

/// The one that leaves the fewest fields that are not numbers, among those that give rows of
/// numbers. Commas come last, since with any other separator they are decimal.
char choose_separator(const std::vector<Line>& lines, CountValues count_values) {
  char best = ',';
  double best_score = 0;
  for (const char separator : {';', '\t', '|', ' ', ','}) {
    double score = 0;
    for (std::size_t k = 0; k < lines.size(); k += 1 + lines.size() / 200) {
      const std::vector<std::string> fields = fields_of(lines[k].text, separator);
      const auto numbers = static_cast<double>(count_values(fields));
      if (!lines[k].comment && numbers >= 2)
        score += 1 + numbers / static_cast<double>(fields.size());
    }
    if (score <= best_score) continue;
    best = separator;
    best_score = score;
  }
  return (best == ' ' || best == '\t') && commas_suffice(lines) ? ',' : best;
}

/// Decimal commas beside points mean that one of the two separates thousands.
void check_decimal_marks(TextTable& table, char separator) {
  const auto first_with = [&](char mark) -> std::pair<long, std::string> {
    for (const Row& row : table.rows) {
      for (const std::string& field : row.fields) {
        if (field.find(mark) != std::string::npos && parse_number(field, true))
          return {row.line, field};
      }
    }
    return {};
  };
  const auto [comma_line, comma] = first_with(',');
  const auto [point_line, point] = first_with('.');
  table.decimal_comma = comma_line > 0;
  if (comma_line > 0 && point_line > 0) {
    fail_at(table.file, comma_line,
            fmt::format("{} has a comma, but {} on line {} has a point; use one decimal mark, and "
                        "no separator of thousands",
                        in_quotes(comma), in_quotes(point), point_line));
  }
  const auto could_be_thousands = [](const Row& row) {
    return std::ranges::all_of(row.fields, [](const std::string& field) {
      const std::size_t at = field.find(',');
      return at == std::string::npos || (at + 4 == field.size() && at <= 4 &&
                                         !field.starts_with("0") && !field.starts_with("-0"));
    });
  };
  if (comma_line > 0 && separator != ';' && std::ranges::all_of(table.rows, could_be_thousands)) {
    fail_at(table.file, comma_line,
            fmt::format("the comma in {} may be decimal, or separate thousands; write the numbers "
                        "with a decimal point and nothing else",
                        in_quotes(comma)));
  }
}

bool ends_with_empty_field(std::string_view line, char separator) {
  line = trimmed(line);
  const bool ends_every_value = separator == ',' && (line.find(", ") != std::string_view::npos ||
                                                     line.find(",\t") != std::string_view::npos);
  return line.ends_with(separator) && !ends_every_value;
}

TextTable table_of(std::string_view text, std::string_view file, CountValues count_values) {
  const std::vector<Line> lines = lines_of(text);
  const char separator = choose_separator(lines, count_values);
  TextTable table;
  table.file = file;
  for (const Line& line : lines) {
    Row row{line.number, fields_of(line.text, separator), line.comment,
            ends_with_empty_field(line.text, separator)};
    if (row.fields.empty()) continue;
    // A title may hold a number or two, but a row, even a faulty one, is largely numbers.
    const std::ptrdiff_t numbers = count_values(row.fields);
    const bool named = !table.heading.empty() && table.heading.back().fields.size() >=
                                                     std::max<std::size_t>(3, row.fields.size());
    if (!line.comment && (!table.rows.empty() ||
                          (numbers >= 2 && (named || 2 * numbers >= std::ssize(row.fields))))) {
      table.rows.push_back(std::move(row));
    } else if (table.rows.empty()) {
      table.heading.push_back(std::move(row));
    }
  }
  check_decimal_marks(table, separator);
  return table;
}

/// It has a time, and no value or a faulty one; as a header it would hide the units.
bool is_gap(const Row& row) {
  if (!row.comment && row.fields.size() > 1 && is_stamp(row.fields[0])) return true;
  const auto is_time = [](const std::string& field) {
    return is_stamp(field) || parse_number(field, true);
  };
  return !row.comment && is_time(row.fields[0]) &&
         (row.fields.size() > 1 || row.ends_with_separator) &&
         std::ranges::all_of(row.fields, [&](const std::string& field) {
           return field.empty() || marks_no_value(field) || is_time(field);
         });
}

}  // namespace

double TextTable::number(const Row& row, std::size_t column, std::string_view what) const {
  if (column >= row.fields.size() || row.fields[column].empty()) {
    fail_at(file, row.line,
            fmt::format("{} is missing from column {}; complete the row, or remove it", what,
                        column + 1));
  }
  const std::optional<double> value = parse_number(row.fields[column], decimal_comma);
  if (!value || !std::isfinite(*value)) {
    fail_at(
        file, row.line,
        fmt::format("{} is {}; give a finite number, with no unit and no separator of thousands",
                    what, in_quotes(row.fields[column])));
  }
  return *value;
}

TextTable parse_table(std::string_view text, std::string_view file) {
  return table_of(text, file, count_numbers);
}

TextTable parse_log(std::string_view text, std::string_view file) {
  TextTable table = table_of(text, file, count_numbers_and_stamps);
  std::vector<Row>& rows = table.rows;
  std::vector<Row>& heading = table.heading;
  const auto is_dated = [](const Row& row) { return std::ranges::any_of(row.fields, is_stamp); };
  const auto last = std::find_if(rows.rbegin(), rows.rend(),
                                 [](const Row& row) { return count_numbers(row.fields) > 0; });
  if (last != rows.rend() && (is_dated(*last) || is_dated(rows[rows.size() / 2]))) {
    // A logger puts its settings above the rows, and may put a last word under them.
    const auto is_setting = [&](const Row& row) {
      return !is_dated(row) || !(is_stamp(row.fields[0]) || parse_number(row.fields[0], true));
    };
    const auto first = std::ranges::find_if_not(rows, is_setting);
    if (first != rows.end()) {
      heading.insert(heading.end(), rows.begin(), first);
      rows.erase(rows.begin(), first);
    }
    while (!is_dated(rows.back()) && count_numbers(rows.back().fields) == 0) rows.pop_back();
  }
  const auto gaps = std::find_if_not(heading.rbegin(), heading.rend(), is_gap).base();
  rows.insert(rows.begin(), gaps, heading.end());
  heading.erase(gaps, heading.end());
  return table;
}

TextTable split_table(std::string_view text, std::string_view file, char separator) {
  TextTable table;
  table.file = file;
  for (const Line& line : lines_of(text)) {
    Row row{line.number, fields_of(line.text, separator), line.comment};
    if (!row.fields.empty()) (line.comment ? table.heading : table.rows).push_back(std::move(row));
  }
  check_decimal_marks(table, separator);
  return table;
}

}  // namespace fracflow::detail
