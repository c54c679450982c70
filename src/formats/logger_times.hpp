#pragma once

/// The times of a table whose rows have dates or times of day.

#include <optional>
#include <vector>

#include "formats/dates.hpp"
#include "formats/notes.hpp"
#include "formats/table.hpp"

namespace fracflow::detail {

/// Those that make up a row's time: one, a date and a time of day, or none if it has no stamp.
[[nodiscard]] std::vector<std::size_t> stamp_columns(const Row& row);

/// Each row's seconds since `start`, or else since the first row. Throws InputError.
[[nodiscard]] std::vector<double> elapsed_times(const TextTable& table,
                                                const std::vector<std::size_t>& columns,
                                                const std::optional<Stamp>& start, Notes& notes);

}  // namespace fracflow::detail
