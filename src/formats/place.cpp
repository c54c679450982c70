#include "formats/place.hpp"

#include <fmt/format.h>

#include <fracflow/error.hpp>

namespace fracflow::detail {

void fail_at(std::string_view file, long line, std::string_view message) {
  throw InputError(line > 0 ? fmt::format("{}:{}: {}", file, line, message)
                            : fmt::format("{}: {}", file, message),
                   {std::string(file), line});
}

}  // namespace fracflow::detail
