#pragma once

#include <fmt/format.h>

#include <string>

#include "case/case.hpp"

namespace fracflow::detail {

/// "12 of 16", or "12" if the number of steps is not known.
[[nodiscard]] inline std::string step_of_all(const CaseInput& input, std::size_t step) {
  return input.options.time.automatic ? fmt::format("{}", step)
                                      : fmt::format("{} of {}", step, input.times.size());
}

}  // namespace fracflow::detail
