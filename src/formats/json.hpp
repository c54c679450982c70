#pragma once

#include <nlohmann/json.hpp>
#include <string>

namespace fracflow::detail {

using Json = nlohmann::ordered_json;

/// Bytes that are not UTF-8, as a command line may have them, become replacement characters.
[[nodiscard]] inline std::string json_text(const Json& json, int indent = -1) {
  return json.dump(indent, ' ', false, Json::error_handler_t::replace);
}

}  // namespace fracflow::detail
