#include "formats/escape.hpp"

#include <fmt/format.h>

#include "formats/words.hpp"
#include "store/hash.hpp"

namespace fracflow::detail {

std::string csv_field(std::string_view text) {
  const bool formula = trimmed(text).find_first_of("=+-@") == 0 && !parse_number(text);
  if (!formula && text.find_first_of(",;\"\n\r\t") == std::string_view::npos)
    return std::string(text);
  std::string field = formula ? "\"'" : "\"";
  for (const char c : text) field.append(c == '"' ? 2 : 1, c);
  return field + '"';
}

std::string file_name_for(std::string_view text) {
  std::string name;
  for (const char c : text) {
    const auto byte = static_cast<unsigned char>(c);
    const bool unsafe = byte < ' ' || byte == 0x7f ||
                        std::string_view("/\\:*?\"<>|%").find(c) != std::string_view::npos ||
                        (c == '.' && name.empty());
    name += unsafe ? fmt::format("%{:02X}", byte) : std::string(1, c);
  }
  constexpr std::size_t longest = 200;
  return name.size() <= longest ? name : Hash().add(text).hex();
}

}  // namespace fracflow::detail
