#pragma once

/// What the reports of runs and studies share.

#include "case/case.hpp"
#include "formats/json.hpp"

namespace fracflow::detail {

/// page.html, with its scripts and this data inside it.
[[nodiscard]] std::string page_with(const Json& data);
/// What any study's page starts from. Its notes are parted into warnings and the rest.
[[nodiscard]] Json study_page(const CaseInput& input, std::string_view status,
                              const std::string& message, const Notes& notes);

[[nodiscard]] Json units_json(const ShownUnits& units, bool heads);

}  // namespace fracflow::detail
