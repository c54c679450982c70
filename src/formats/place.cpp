#include "formats/place.hpp"

#include <fmt/core.h>

#include <fracflow/error.hpp>

namespace fracflow::io {

void fail_at(std::string_view file, long line, std::string_view message) {
  throw InputError(line > 0 ? fmt::format("{}:{}: {}", file, line, message)
                            : fmt::format("{}: {}", file, message));
}

}  // namespace fracflow::io
