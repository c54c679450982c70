#pragma once

/// Which of a file's columns give a fracture's coefficients, and in what units.

#include <string>
#include <string_view>
#include <vector>

#include "network/network_file.hpp"

namespace fracflow::detail {

struct FileColumn {
  std::string name{};
  /// Whether some of its values are numbers, and whether some are neither numbers nor blank.
  bool has_numbers = true;
  bool has_text = false;
  /// It holds geometry or ids, and so is not left over.
  bool taken = false;
  /// How many of its fields are like NA, and the first of them.
  long gaps = 0;
  std::string first_gap{};

  void count_in(std::string_view value);
};

struct FileColumns {
  /// A table was laid out for us. A map has attributes for other purposes, and FracMan conventions
  /// of its own.
  enum class Kind { table, map, fracman } kind = Kind::table;
  std::string_view file{};
  long line = 0;
  std::vector<FileColumn> columns{};
};

struct ColumnUse {
  std::string key;
  std::size_t column;
  Conversion convert;
};

/// The keys of a case file that a column may give.
[[nodiscard]] const std::vector<std::string>& column_keys();
/// Whether it belongs in the table `law`.
[[nodiscard]] bool is_law_key(std::string_view key);

/// As `hints.columns` says, or else by their names. Notes what is used and what is not, and throws
/// InputError.
[[nodiscard]] std::vector<ColumnUse> choose_columns(const FileColumns& source,
                                                    const NetworkHints& hints, Notes& notes);
/// The column that `hints.columns` names for the ids, if it names one. Throws InputError.
[[nodiscard]] std::optional<std::size_t> chosen_id_column(const FileColumns& source,
                                                          const NetworkHints& hints);

/// A column's name in lower case, without its unit and with underscores for spaces.
[[nodiscard]] std::string column_key(std::string_view name);
[[nodiscard]] bool is_id_key(std::string_view key);
/// "7" for "7.0", as spreadsheets write it.
[[nodiscard]] std::string canonical_id(std::string_view text);

}  // namespace fracflow::detail
