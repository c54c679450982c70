#pragma once

#include <string>
#include <string_view>

namespace fracflow::detail {

/// Throws InputError as "file:line: message"; a line of 0 is left out.
[[noreturn]] void fail_at(std::string_view file, long line, std::string_view message);

}  // namespace fracflow::detail
