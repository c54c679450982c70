#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace fracflow::detail {

struct Row {
  long line = 0;
  /// Trimmed and unquoted, without empty ones at the end.
  std::vector<std::string> fields;
  bool comment = false;
  /// An empty field follows. A writer that ends every value with ", " leaves none.
  bool ends_with_separator = false;
};

/// Rows of numbers, separated by commas, semicolons, tabs, bars or spaces.
struct TextTable {
  std::string file;
  /// The lines above the first row, which may be titles, comments or a header.
  std::vector<Row> heading;
  std::vector<Row> rows;
  bool decimal_comma = false;

  /// Throws InputError unless the field is there, and a finite number.
  [[nodiscard]] double number(const Row& row, std::size_t column, std::string_view what) const;
};

/// Comments start with #, % or //. Throws InputError.
[[nodiscard]] TextTable parse_table(std::string_view text, std::string_view file);
/// The same for measurements, whose rows may have dates and times of day, and gaps from the first
/// on.
[[nodiscard]] TextTable parse_log(std::string_view text, std::string_view file);
/// For rows that need not hold numbers: the comments come in `heading`, and all else in `rows`.
[[nodiscard]] TextTable split_table(std::string_view text, std::string_view file, char separator);

}  // namespace fracflow::detail
