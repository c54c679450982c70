#include "network/crs.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <stdexcept>

#include "formats/limits.hpp"
#include "formats/words.hpp"
#include "network/gdal.hpp"
#include "network/parsers.hpp"

namespace fracflow::detail {
namespace {

bool mentions_any(std::string_view text, std::string_view parts) {
  return std::ranges::any_of(words_of(parts), [&](std::string_view part) {
    return text.find(part) != std::string_view::npos;
  });
}

bool is_crs_definition(std::string_view lower) {
  const std::string_view first = trimmed(lower.substr(0, lower.find('[')));
  return lower.starts_with("+proj=") ||
         (lower.ends_with(']') &&
          std::ranges::count(
              words_of("projcs geogcs compd_cs projcrs geogcrs geodcrs compoundcrs boundcrs"),
              first) > 0);
}

/// The value of "+key=" in a PROJ string.
std::string_view proj_value(std::string_view lower, std::string_view key) {
  for (const std::string_view word : words_of(lower)) {
    if (word.starts_with(key)) return word.substr(key.size());
  }
  return {};
}

CrsTraits traits_of_proj(std::string_view lower) {
  const std::string_view method = proj_value(lower, "+proj=");
  CrsTraits traits{.mercator = method == "merc" || method == "webmerc"};
  if (const std::string_view unit = proj_value(lower, "+units="); unit != "m") traits.unit = unit;
  if (const std::string_view size = proj_value(lower, "+to_meter=");
      parse_number(size).value_or(1) != 1)
    traits.unit = fmt::format("{} m", size);
  return traits;
}

/// Of a projected system, in either version of well-known text.
CrsTraits traits_of_wkt(std::string_view text) {
  std::string lower = lower_case(text);
  // Heights, and the system that a datum is tied to, follow with units of their own.
  for (const char* next : {"vert_cs[", "vertcs[", "vertcrs[", "targetcrs["})
    lower.resize(std::min(lower.find(next), lower.size()));
  // The name and the number in the brackets that open after `at`.
  const auto members = [&](std::size_t at) {
    const std::string_view rest = at == std::string::npos ? "" : text.substr(at);
    std::vector<std::string_view> parts = split(rest.substr(0, rest.find(']')), '"');
    parts.resize(3);
    const std::vector<std::string_view> numbers = split(parts[2], ',');
    return std::pair(parts[1],
                     numbers.size() > 1 ? parse_number(trimmed(numbers[1])) : std::nullopt);
  };
  const std::string method =
      lower_case(members(std::min(lower.find("projection["), lower.find("method["))).first);
  CrsTraits traits{.mercator = method.starts_with("mercator") || method.starts_with("popular")};
  // That of the axes comes last.
  const auto [unit, metres] = members(lower.rfind("unit["));
  if (metres.value_or(1) != 1) traits.unit = unit;
  return traits;
}

/// Nothing for a code that is not a common one.
std::optional<CrsTraits> spelled_traits(std::string_view crs) {
  const std::optional<bool> geographic = is_spelled_geographic(crs);
  if (geographic.value_or(false)) return CrsTraits{.geographic = true};
  const std::string lower = lower_case(crs);
  if (geographic) return lower.starts_with('+') ? traits_of_proj(lower) : traits_of_wkt(crs);
  if (is_among(crs, "EPSG:3857 EPSG:3395 EPSG:3785 EPSG:900913 ESRI:102100"))
    return CrsTraits{.mercator = true};
  // The zones of UTM on WGS 84.
  const bool is_zone = crs.size() == 10 &&
                       (crs.starts_with("EPSG:326") || crs.starts_with("EPSG:327")) &&
                       crs.substr(8) >= "01" && crs.substr(8) <= "60";
  return is_zone ? std::optional(CrsTraits{}) : std::nullopt;
}

/// In features of a size that GDAL reads without being asked twice.
std::string as_geojson(const std::vector<Point*>& points) {
  constexpr std::size_t most_in_feature = 1000;
  std::vector<std::string> features;
  for (std::size_t first = 0; first < points.size(); first += most_in_feature) {
    std::vector<std::string> positions;
    for (std::size_t k = first; k < std::min(first + most_in_feature, points.size()); ++k)
      positions.push_back(fmt::format("[{:.17e},{:.17e}]", (*points[k])[0], (*points[k])[1]));
    features.push_back(fmt::format(
        R"({{"type":"Feature","properties":{{}},"geometry":{{"type":"MultiPoint","coordinates":[{}]}}}})",
        joined(positions, ",")));
  }
  return fmt::format(R"({{"type":"FeatureCollection","features":[{}]}})", joined(features, ",\n"));
}

}  // namespace

std::optional<std::string> canonical_crs(std::string_view text) {
  text = trimmed(text);
  if (text.empty() || std::ssize(text) > limits::crs_length || text.find('\0') != text.npos)
    return std::nullopt;
  if (is_crs_definition(lower_case(text))) return std::string(text);
  std::string name = upper_case(text);
  if (name == "WGS84" || name == "WGS 84") return "EPSG:4326";
  if (name.find_first_not_of("0123456789") == std::string::npos) name = "EPSG:" + name;
  // As in urn:ogc:def:crs:EPSG::3067 and .../def/crs/EPSG/0/3067, where a version comes between.
  std::ranges::replace(name, '/', ':');
  if (const std::size_t at = name.rfind("DEF:CRS:"); at != std::string::npos) name.erase(0, at + 8);
  const std::vector<std::string_view> parts = split(name, ':');
  const std::string_view code = trimmed(parts.back());
  const bool is_code =
      parts.size() > 1 && !code.empty() && code != "0" &&
      is_among(trimmed(parts[0]), "EPSG ESRI IGNF OGC") &&
      code.find_first_not_of("ABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789+_") == std::string_view::npos;
  return is_code ? std::optional(fmt::format("{}:{}", trimmed(parts[0]), code)) : std::nullopt;
}

bool could_be_degrees(const Box& extent) {
  return extent.low[0] >= -180 && extent.high[0] <= 360 && extent.low[1] >= -90 &&
         extent.high[1] <= 90;
}

std::string utm_zone_of(const Box& degrees) {
  const int zone = static_cast<int>(((degrees.low[0] + degrees.high[0]) / 2 + 180) / 6) % 60 + 1;
  return fmt::format("EPSG:{}", (degrees.low[1] + degrees.high[1] >= 0 ? 32600 : 32700) + zone);
}

std::optional<bool> is_spelled_geographic(std::string_view crs) {
  const std::string lower = lower_case(crs);
  if (lower.starts_with("+proj=")) return mentions_any(lower, "=longlat =latlong =lonlat =latlon");
  if (is_crs_definition(lower)) return !mentions_any(lower, "projcs[ projcrs[");
  // WGS 84 with and without heights, ETRS89, NAD83 and NAD27.
  if (lower.starts_with("ogc:crs") ||
      is_among(crs, "EPSG:4326 EPSG:4979 EPSG:4258 EPSG:4269 EPSG:4267"))
    return true;
  return std::nullopt;
}

std::optional<CrsTraits> look_up_crs(const std::string& crs) {
  if (std::optional<CrsTraits> known = spelled_traits(crs)) return known;
  try {
    // A shapefile is the one output that comes with its system's definition as text.
    const Gdal gdal(crs, "looking up a system");
    Point origin{};
    gdal.write("point.geojson", as_geojson({&origin}));
    gdal.run({"-f", "ESRI Shapefile", "-a_srs", crs, "point.shp", "point.geojson"});
    return spelled_traits(trimmed(gdal.read("point.prj")));
  } catch (const std::runtime_error&) {
    return std::nullopt;
  }
}

void project(FractureMap& fractures, const std::string& from, const std::string& to,
             std::string_view file) {
  std::vector<Point*> points;
  for (MappedFracture& fracture : fractures) {
    for (std::vector<Point>& piece : fracture.pieces) {
      for (Point& x : piece) points.push_back(&x);
    }
  }
  const Gdal gdal(file, fmt::format("projecting it from {} to {}", in_quotes(from), in_quotes(to)),
                  "check both systems, and that x is east and y north");
  gdal.write("points.geojson", as_geojson(points));
  std::vector<Point> moved;
  const MapLayer layer =
      parse_geojson(gdal.to_geojson({"-s_srs", from, "-t_srs", to, "points.geojson"}), file);
  for (const MapFeature& feature : layer.features) {
    for (const Figure& figure : feature.figures) moved.push_back(figure.points[0]);
  }
  if (moved.size() != points.size())
    gdal.refuse(fmt::format("{} of its {} points came back", moved.size(), points.size()));
  for (std::size_t k = 0; k < points.size(); ++k)
    *points[k] = {moved[k][0], moved[k][1], (*points[k])[2]};
}

}  // namespace fracflow::detail
