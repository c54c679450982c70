#pragma once

/// Where the domain, the fractures and the wells lie, for map.js.

#include "case/case.hpp"
#include "formats/json.hpp"
#include "results/sketch.hpp"

namespace fracflow::detail {

[[nodiscard]] Json map_json(const CaseInput& input, const Sketch& sketch);
/// Something with a name, as a well that is a point.
[[nodiscard]] Json mark_json(const std::string& name, const Point& at);

}  // namespace fracflow::detail
