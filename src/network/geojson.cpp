#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "formats/json.hpp"
#include "formats/limits.hpp"
#include "formats/place.hpp"
#include "formats/words.hpp"
#include "network/network_file.hpp"

namespace fracflow::io {
namespace {

class GeoJsonReader {
 public:
  explicit GeoJsonReader(std::string_view file) : file_(file) {}

  void add_feature(const Json& feature) {
    MappedFracture& fracture = fractures_.emplace_back();
    fracture.id = id_from(member(feature, "id")).value_or(std::to_string(fractures_.size()));
    if (const Json& properties = member(feature, "properties"); properties.is_object())
      read_properties(properties, fracture);
    const Json& geometry =
        member(feature, "coordinates").is_null() ? member(feature, "geometry") : feature;
    const Json& coordinates = member(geometry, "coordinates");
    const std::string type = text_of(member(geometry, "type"));
    if (type == "linestring") {
      fracture.pieces.push_back(line_of(coordinates));
    } else if (type == "multilinestring" && coordinates.is_array() && !coordinates.empty()) {
      for (const Json& line : coordinates) fracture.pieces.push_back(line_of(line));
    } else {
      refuse(fmt::format(
          "has the geometry {}; export fracture traces as LineString or MultiLineString",
          type.empty() ? "null" : in_quotes(type)));
    }
  }

  FractureMap finish(Notes& notes) && {
    if (!unused_.empty())
      notes.push_back(fmt::format("{}: properties not used: {}", file_,
                                  joined({unused_.begin(), unused_.end()})));
    return std::move(fractures_);
  }

  /// In any letter case; null if it is absent.
  static const Json& member(const Json& object, std::string_view name) {
    static const Json null;
    for (auto item = object.begin(); object.is_object() && item != object.end(); ++item) {
      if (lower_case(item.key()) == name) return *item;
    }
    return null;
  }

 private:
  static std::string text_of(const Json& value) {
    return value.is_string() ? lower_case(value.get<std::string>()) : "";
  }

  static std::optional<std::string> id_from(const Json& value) {
    if (value.is_number()) return canonical_id(value.dump());
    if (value.is_string()) return value.get<std::string>();
    return std::nullopt;
  }

  [[noreturn]] void refuse(std::string_view fault) const {
    fail_at(file_, 0,
            fmt::format("feature {} (id {}) {}", fractures_.size(), in_quotes(fractures_.back().id),
                        fault));
  }

  [[nodiscard]] double number_of(const Json& value, std::string_view what) const {
    const std::optional<double> number =
        value.is_number() ? value.get<double>() : parse_number(trimmed(text_of(value)));
    if (!number || !std::isfinite(*number))
      refuse(fmt::format("has the {} {}; give a finite number", what, in_quotes(value.dump())));
    return *number;
  }

  void read_properties(const Json& properties, MappedFracture& fracture) {
    for (const char* key : {"name", "fracture", "fracture_id", "fid", "id"}) {
      fracture.id = id_from(member(properties, key)).value_or(fracture.id);
    }
    for (const auto& [name, value] : properties.items()) {
      const std::string key = property_key(name, file_, 0);
      if (key.empty() && !is_id_key(column_key(name))) unused_.insert(in_quotes(name));
      if (!key.empty() && !value.is_null()) fracture.properties[key] = number_of(value, key);
    }
  }

  [[nodiscard]] std::vector<Point> line_of(const Json& positions) const {
    std::vector<Point> points;
    for (const Json& position : positions) {
      if (!position.is_array() || position.size() < 2)
        refuse(fmt::format("has the position {}; give [x, y]", in_quotes(position.dump())));
      points.push_back({number_of(position[0], "x"), number_of(position[1], "y"), 0});
    }
    return points;
  }

  std::string_view file_;
  FractureMap fractures_;
  std::set<std::string> unused_;
};

}  // namespace

FractureMap parse_geojson(std::string_view text, std::string_view file, Notes& notes) {
  Json root;
  const auto within_limit = [&](int depth, Json::parse_event_t, const Json&) {
    if (depth > limits::nesting)
      fail_at(file, 0,
              fmt::format("the JSON is nested more than {} deep; export plain features",
                          limits::nesting));
    return true;
  };
  try {
    root = Json::parse(text, within_limit, true, true);
  } catch (const Json::exception& fault) {
    const auto* syntax = dynamic_cast<const Json::parse_error*>(&fault);
    const std::string_view what = fault.what();
    fail_at(file,
            syntax != nullptr ? 1 + std::ranges::count(text.substr(0, syntax->byte), '\n') : 0,
            fmt::format("this is not valid JSON ({}); mend it, or export it again",
                        what.substr(what.find("] ") + 2, 200)));
  }
  GeoJsonReader reader(file);
  const Json& features = GeoJsonReader::member(root, "features");
  if (!features.is_array()) reader.add_feature(root);
  for (std::size_t k = 0; features.is_array() && k < features.size(); ++k)
    reader.add_feature(features[k]);
  const std::string system = GeoJsonReader::member(root, "crs").dump();
  if (system.find("CRS84") != std::string::npos || system.find(":4326") != std::string::npos) {
    fail_at(file, 0,
            "the map is in longitude and latitude; export it in a projected system such as UTM");
  }
  return std::move(reader).finish(notes);
}

}  // namespace fracflow::io
