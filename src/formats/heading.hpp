#pragma once

/// The units in a table's header, and in a row of their own under it.

#include <string>
#include <string_view>

#include "formats/table.hpp"

namespace fracflow::detail {

/// "mm" from "[mm]", "(mm)" or "mm".
[[nodiscard]] std::string_view bare_unit(std::string_view field);
/// It has no number, and mostly units.
[[nodiscard]] bool is_row_of_units(const Row& row);
/// Where blanks separate the columns, they have also parted the units from their names, which
/// leaves the header with more fields than the rows' `width`.
[[nodiscard]] Row with_units_joined(const Row& header, std::size_t width);
/// "name (unit)", unless the `field` from a row of units adds nothing.
[[nodiscard]] std::string name_with_unit(const std::string& name, std::string_view field);

}  // namespace fracflow::detail
