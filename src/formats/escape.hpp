#pragma once

/// Users' names must stay text wherever they are written.

#include <string>
#include <string_view>

namespace fracflow::detail {

/// A CSV field that no spreadsheet takes for a formula.
[[nodiscard]] std::string csv_field(std::string_view text);
/// A name for a file in one folder. Different texts give different names.
[[nodiscard]] std::string file_name_for(std::string_view text);

}  // namespace fracflow::detail
