#include <charconv>
#include <fracflow/error.hpp>
#include <utility>

namespace fracflow {

Place Place::of(std::string_view origin) {
  const std::string_view head = origin.substr(0, origin.find(": "));
  if (const std::size_t colon = head.rfind(':'); colon != std::string_view::npos) {
    long line = 0;
    const char* end = head.data() + head.size();
    if (std::from_chars(head.data() + colon + 1, end, line).ptr == end && line > 0)
      return {std::string(head.substr(0, colon)), line};
  }
  return {std::string(head)};
}

InputError::InputError(const std::string& message, Place place, Kind kind)
    : std::runtime_error(message),
      kind_(kind),
      place_(std::make_shared<const Place>(std::move(place))) {}

}  // namespace fracflow
