#include "formats/heading.hpp"

#include <fmt/format.h>

#include "formats/units.hpp"
#include "formats/words.hpp"

namespace fracflow::detail {

std::string_view bare_unit(std::string_view field) {
  const Heading heading = split_heading(field);
  return heading.name.empty() ? heading.unit : field;
}

bool is_row_of_units(const Row& row) {
  std::ptrdiff_t balance = 0;
  for (const std::string& field : row.fields) {
    if (parse_number(field, true)) return false;
    if (!field.empty()) balance += is_unit(bare_unit(field)) ? 1 : -1;
  }
  return balance > 0;
}

Row with_units_joined(const Row& header, std::size_t width) {
  if (header.fields.size() <= width) return header;
  Row whole = header;
  whole.fields.clear();
  bool open = false;
  for (const std::string& field : header.fields) {
    if (!whole.fields.empty() && (open || field.starts_with('(') || field.starts_with('['))) {
      whole.fields.back() += ' ' + field;
    } else {
      whole.fields.push_back(field);
    }
    const std::string& last = whole.fields.back();
    open = last.find_first_of("([") != std::string::npos && !last.ends_with(')') &&
           !last.ends_with(']');
  }
  return whole;
}

std::string name_with_unit(const std::string& name, std::string_view field) {
  const std::string_view unit = bare_unit(field);
  const bool adds_nothing =
      name.empty() || unit.empty() || unit == "-" || unit == split_heading(name).unit;
  return adds_nothing ? name : fmt::format("{} ({})", name, unit);
}

}  // namespace fracflow::detail
