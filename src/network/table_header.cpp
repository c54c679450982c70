#include "network/table_header.hpp"

#include <algorithm>
#include <array>
#include <map>

#include "formats/units.hpp"
#include "network/columns.hpp"

namespace fracflow::detail {
namespace {

/// East Asian keyboards give brackets of full width.
std::string with_plain_brackets(std::string name) {
  for (const auto& [wide, plain] : {std::pair("\uff08", "("), std::pair("\uff09", ")")}) {
    if (const std::size_t at = name.find(wide); at != std::string::npos)
      name.replace(at, std::string_view(wide).size(), plain);
  }
  return name;
}

std::ptrdiff_t count_coordinates(const std::vector<std::string>& names, bool in_degrees) {
  return std::ranges::count_if(
      names, [&](const std::string& name) { return coordinate_of(name, in_degrees).has_value(); });
}

}  // namespace

std::optional<Coordinate> coordinate_of(std::string_view name, bool in_degrees) {
  constexpr std::array words = std::to_array<std::array<std::string_view, 2>>({{"easting", "x"},
                                                                               {"northing", "y"},
                                                                               {"elevation", "z"},
                                                                               {"longitude", "x"},
                                                                               {"latitude", "y"},
                                                                               {"long", "x"},
                                                                               {"lon", "x"},
                                                                               {"lat", "y"}});
  std::string key = column_key(with_plain_brackets(std::string(name)));
  std::erase(key, '_');
  for (const auto& [word, letter] : std::span(words).first(in_degrees ? words.size() : 3)) {
    if (const std::size_t at = key.find(word); at != std::string::npos)
      key.replace(at, word.size(), letter);
  }
  for (int axis = 0; axis < 3; ++axis) {
    const std::size_t at = key.find("xyz"[axis]);
    if (at == std::string::npos || (at != 0 && at + 1 != key.size())) continue;
    const std::string rest = std::string(key).erase(at, 1);
    if (rest.empty() || rest == "pt" || rest == "point" || rest == "coord" || rest == "start" ||
        rest == "from" || rest == "begin")
      return Coordinate{0, axis};
    if (rest == "end" || rest == "to") return Coordinate{1, axis};
    if (rest.size() < 6 && rest.find_first_not_of("0123456789") == std::string::npos)
      return Coordinate{std::stoi(rest), axis};
  }
  return std::nullopt;
}

bool is_in_degrees(const std::vector<std::string>& names) {
  return count_points(names) == 0 &&
         count_coordinates(names, true) >= count_coordinates(names, false) + 2;
}

bool names_coordinates(const std::vector<std::string>& names) {
  return count_coordinates(names, true) >= 2;
}

std::size_t count_points(const std::vector<std::string>& names) {
  std::map<int, std::array<bool, 3>> points;
  for (const std::string& name : names) {
    if (const std::optional<Coordinate> at = coordinate_of(name, false))
      points[at->point][at->axis] = true;
  }
  return std::ranges::count_if(
      points, [](const auto& point) { return point.second[0] && point.second[1]; });
}

std::optional<std::size_t> id_column(const std::vector<std::string>& names) {
  std::optional<std::size_t> found;
  for (std::size_t k = 0; k < names.size(); ++k) {
    if (is_id_key(column_key(names[k])) && (!found || column_key(names[*found]) == "name"))
      found = k;
  }
  return found;
}

std::vector<std::string> column_names(const Row& header, const Row* units, std::size_t width) {
  Row plain = header;
  for (std::string& field : plain.fields) field = with_plain_brackets(field);
  std::vector<std::string> names = with_units_joined(plain, width).fields;
  if (units == nullptr) return names;
  // Between blanks, the empty unit of a leading id is lost.
  const std::string_view first = bare_unit(units->fields[0]);
  const bool lacks_first = units->fields.size() < names.size() && !coordinate_of(names[0], true) &&
                           first != "-" && is_unit(first);
  for (std::size_t k = 0; k < units->fields.size() && k < names.size(); ++k) {
    std::string& name = names[k + (lacks_first ? 1 : 0)];
    if (split_heading(name).unit.empty()) name = name_with_unit(name, units->fields[k]);
  }
  return names;
}

}  // namespace fracflow::detail
