#include <fmt/format.h>

#include <algorithm>

#include "formats/json.hpp"
#include "formats/limits.hpp"
#include "formats/place.hpp"
#include "formats/words.hpp"
#include "network/columns.hpp"
#include "network/crs.hpp"
#include "network/parsers.hpp"

namespace fracflow::detail {
namespace {

/// Where the string or comment that starts at `k` ends; `k` itself if none starts there.
std::size_t end_of_json_text(std::string_view text, std::size_t k) {
  if (text[k] == '"') {
    for (++k; k < text.size() && text[k] != '"'; ++k) k += text[k] == '\\' ? 1 : 0;
    return k;
  }
  if (text.substr(k, 2) == "//") return std::min(text.find('\n', k), text.size());
  if (text.substr(k, 2) == "/*") return std::min(text.find("*/", k + 2), text.size()) + 1;
  return k;
}

/// In a pass of our own: with a callback, the library takes a time quadratic in a list's length.
void check_json_limits(std::string_view text, std::string_view file) {
  std::vector<int> members;
  for (std::size_t k = 0; k < text.size(); k = end_of_json_text(text, k) + 1) {
    const char c = text[k];
    if (c == '{' || c == '[') members.push_back(0);
    if ((c == '}' || c == ']') && !members.empty()) members.pop_back();
    const bool too_deep = std::ssize(members) > limits::nesting + 1;
    if (too_deep || (c == ':' && !members.empty() && ++members.back() > limits::attributes)) {
      fail_at(file, 1 + std::ranges::count(text.substr(0, k), '\n'),
              fmt::format("the JSON {}; export plain features",
                          too_deep ? fmt::format("is nested more than {} deep", limits::nesting)
                                   : fmt::format("has an object of more than {} members",
                                                 limits::attributes)));
    }
  }
}

Json parse_json(std::string_view text, std::string_view file) {
  check_json_limits(text, file);
  try {
    return Json::parse(text, nullptr, true, true);
  } catch (const Json::exception& fault) {
    const auto* syntax = dynamic_cast<const Json::parse_error*>(&fault);
    const std::string_view what = fault.what();
    fail_at(file,
            syntax != nullptr ? 1 + std::ranges::count(text.substr(0, syntax->byte), '\n') : 0,
            fmt::format("this is not valid JSON ({}); mend it, or export it again",
                        what.substr(what.find("] ") + 2, 200)));
  }
}

class GeoJsonReader {
 public:
  explicit GeoJsonReader(std::string_view file) : file_(file) {}

  MapLayer read(const Json& root) && {
    if (const Json& features = member(root, "features"); features.is_array()) {
      for (const Json& feature : features) add_feature(feature);
    } else {
      add_feature(root);
    }
    const Json& system = member(member(root, "crs"), "properties");
    const Json& name = member(system, member(system, "name").is_null() ? "code" : "name");
    layer_.crs = canonical_crs(text_of(name)).value_or("");
    layer_.may_be_degrees = system.is_null();
    return std::move(layer_);
  }

 private:
  /// In any letter case; null if it is absent.
  static const Json& member(const Json& object, std::string_view name) {
    static const Json null;
    for (auto item = object.begin(); object.is_object() && item != object.end(); ++item) {
      if (item.key().size() == name.size() && lower_case(item.key()) == name) return *item;
    }
    return null;
  }

  static std::string text_of(const Json& value) {
    return value.is_string() ? value.get<std::string>() : json_text(value);
  }

  static std::optional<std::string> id_from(const Json& value) {
    if (value.is_number()) return canonical_id(value.dump());
    if (value.is_string()) return value.get<std::string>();
    return std::nullopt;
  }

  [[noreturn]] void refuse(std::string_view fault) const {
    fail_at(file_, 0,
            fmt::format("feature {}, id {}, {}", layer_.features.size(),
                        in_quotes(layer_.features.back().id), fault));
  }

  void add_feature(const Json& json) {
    MapFeature& feature = layer_.features.emplace_back();
    feature.id = id_from(member(json, "id")).value_or(std::to_string(layer_.features.size()));
    if (const Json& properties = member(json, "properties"); properties.is_object())
      read_properties(properties, feature);
    const bool is_bare =
        !member(json, "coordinates").is_null() || !member(json, "geometries").is_null();
    add_geometry(is_bare ? json : member(json, "geometry"), feature.figures);
  }

  void read_properties(const Json& properties, MapFeature& feature) {
    for (const char* key : {"name", "fracture", "fracture_id", "fid", "id"})
      feature.id = id_from(member(properties, key)).value_or(feature.id);
    for (const auto& [name, value] : properties.items()) {
      const auto [found, is_new] = positions_.try_emplace(name, positions_.size());
      if (is_new) layer_.attributes.push_back(name);
      if (std::ssize(positions_) > limits::attributes)
        refuse(fmt::format("brings the properties to over {}; export fewer", limits::attributes));
      if (!value.is_null()) feature.values.emplace_back(found->second, text_of(value));
    }
  }

  void add_geometry(const Json& geometry, std::vector<Figure>& figures) const {
    if (geometry.empty()) return;
    const std::string type = lower_case(text_of(member(geometry, "type")));
    if (type == "geometrycollection") {
      for (const Json& part : member(geometry, "geometries")) add_geometry(part, figures);
      return;
    }
    const bool is_multiple = type.starts_with("multi");
    const std::string kind = type.substr(is_multiple ? 5 : 0);
    if (kind != "point" && kind != "linestring" && kind != "polygon") {
      refuse(fmt::format(
          "has the geometry {}; export fracture traces as LineString or MultiLineString",
          in_quotes(type)));
    }
    const Json& coordinates = member(geometry, "coordinates");
    if (!is_multiple) return add_figure(kind, coordinates, figures);
    for (const Json& part : coordinates) add_figure(kind, part, figures);
  }

  void add_figure(const std::string& kind, const Json& coordinates,
                  std::vector<Figure>& figures) const {
    if (coordinates.empty()) return;
    Figure& figure = figures.emplace_back(Figure{.has_z = true});
    if (kind == "point") {
      figure.kind = Figure::Kind::point;
      return add_position(coordinates, figure);
    }
    if (kind == "polygon") {
      figure.kind = Figure::Kind::polygon;
      figure.holes = static_cast<int>(coordinates.size() - 1);
    }
    for (const Json& position : kind == "polygon" ? coordinates.front() : coordinates)
      add_position(position, figure);
  }

  void add_position(const Json& position, Figure& figure) const {
    if (!position.is_array() || position.size() < 2)
      refuse(fmt::format("has the position {}; give [x, y]", in_quotes(json_text(position))));
    figure.has_z = figure.has_z && position.size() > 2 && position[2].is_number();
    figure.points.push_back({number_of(position[0], "x"), number_of(position[1], "y"),
                             figure.has_z ? number_of(position[2], "z") : 0});
  }

  [[nodiscard]] double number_of(const Json& value, std::string_view what) const {
    const std::optional<double> number =
        value.is_number() ? value.get<double>() : parse_number(trimmed(text_of(value)));
    if (!number || !std::isfinite(*number))
      refuse(fmt::format("has the {} {}; give a finite number", what, in_quotes(text_of(value))));
    return *number;
  }

  std::string_view file_;
  MapLayer layer_;
  std::map<std::string, std::size_t> positions_;
};

}  // namespace

MapLayer parse_geojson(std::string_view text, std::string_view file) {
  return GeoJsonReader(file).read(parse_json(text, file));
}

}  // namespace fracflow::detail
