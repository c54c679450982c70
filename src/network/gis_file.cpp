/// Shapefiles and GeoPackages, which GDAL turns into GeoJSON for us.

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "formats/decode.hpp"
#include "formats/limits.hpp"
#include "formats/place.hpp"
#include "formats/words.hpp"
#include "network/crs.hpp"
#include "network/gdal.hpp"
#include "network/parsers.hpp"

namespace fracflow::detail {
namespace {

constexpr std::array shapefile_endings{".shx", ".dbf", ".prj", ".cpg"};

bool is_shapefile(std::string_view bytes) {
  return bytes.starts_with(std::string_view("\0\0\x27\x0a", 4));
}

bool is_database(std::string_view bytes) {
  return bytes.starts_with(std::string_view("SQLite format 3\0", 16));
}

/// `definition` stands in where the system has no code, since GeoJSON can name only codes.
MapLayer converted_layer(const Gdal& gdal, std::vector<std::string> source, const std::string& file,
                         std::string_view definition, Notes& notes) {
  source.insert(source.begin(), {"-preserve_fid", "-nlt", "CONVERT_TO_LINEAR", "-limit",
                                 std::to_string(limits::fractures + 1)});
  MapLayer layer =
      parse_geojson(decode_text(gdal.to_geojson(std::move(source)), file, notes), file);
  if (std::ssize(layer.features) > limits::fractures)
    fail_at(file, 0, fmt::format("the file has over {} features; thin the map", limits::fractures));
  if (layer.crs.empty()) layer.crs = canonical_crs(definition).value_or("");
  layer.may_be_degrees = false;
  return layer;
}

/// The file of the same name with this ending, in either letter case.
std::optional<std::string> shapefile_part(std::filesystem::path path, std::string_view ending) {
  std::error_code ignored;
  for (const std::string& spelling : {std::string(ending), upper_case(ending)}) {
    if (std::filesystem::is_regular_file(path.replace_extension(spelling), ignored))
      return read_input(path, limits::network_bytes);
  }
  return std::nullopt;
}

MapLayer read_shapefile(const std::filesystem::path& path, std::string_view bytes, Notes& notes) {
  const std::string file = path.string();
  const Gdal gdal(file, "reading a shapefile", "copy all of its files, or export it again");
  gdal.write("map.shp", bytes);
  std::string definition;
  for (const std::string ending : shapefile_endings) {
    const std::optional<std::string> part = shapefile_part(path, ending);
    if (part && ending == ".prj") definition = decode_text(*part, file, notes);
    if (part) gdal.write("map" + ending, ending == ".prj" ? definition : *part);
    if (!part && ending == ".dbf")
      notes.emplace_back(Note::Kind::remark,
                         file + ": there is no .dbf beside it, so its features have no attributes",
                         Place{file});
  }
  return converted_layer(gdal, {"map.shp"}, file, definition, notes);
}

/// The definition of each layer's system, by the layer's name.
std::map<std::string, std::string> geopackage_layers(const Gdal& gdal, const std::string& file) {
  const MapLayer rows = parse_geojson(
      gdal.to_geojson({"-sql",
                       "SELECT table_name AS name, definition FROM gpkg_geometry_columns LEFT JOIN "
                       "gpkg_spatial_ref_sys USING (srs_id) LIMIT 10000",
                       "map.gpkg"}),
      file);
  std::map<std::string, std::string> layers;
  for (const MapFeature& row : rows.features)
    layers[row.id] = row.values.size() > 1 ? row.values[1].second : "";
  return layers;
}

MapLayer read_geopackage(const std::filesystem::path& path, std::string_view bytes,
                         const std::string& wanted, Notes& notes) {
  const std::string file = path.string();
  // SQLite keeps an application's mark at byte 68.
  if (bytes.size() < 100 || bytes.substr(68, 2) != "GP")
    fail_at(file, 0, "this is a database, but not a GeoPackage; export the layer as one");
  const Gdal gdal(file, "reading a GeoPackage");
  gdal.write("map.gpkg", bytes);
  // While a GIS has it open, the newest edits are in a journal.
  if (std::error_code ignored; std::filesystem::is_regular_file(file + "-wal", ignored))
    gdal.write("map.gpkg-wal", read_input(file + "-wal", limits::network_bytes));

  const std::map<std::string, std::string> layers = geopackage_layers(gdal, file);
  std::vector<std::string> names;
  names.reserve(layers.size());
  for (const auto& layer : layers) names.push_back(layer.first);
  if (names.empty()) fail_at(file, 0, "the GeoPackage has no layer of features; export one");
  if (wanted.empty() && names.size() > 1) {
    fail_at(file, 0,
            fmt::format("the GeoPackage has the layers {}; choose one, like layer = {}",
                        joined(names).substr(0, 1000), in_quotes(names[0])));
  }
  const auto name =
      wanted.empty() ? names.begin() : std::ranges::find(names, lower_case(wanted), lower_case);
  if (name == names.end()) {
    fail_at(file, 0,
            fmt::format("the GeoPackage has no layer {}; {}", in_quotes(wanted),
                        suggestion(wanted, names)));
  }
  if (name->starts_with('-')) {
    fail_at(file, 0,
            fmt::format("GDAL would take the layer {} for an option; rename it", in_quotes(*name)));
  }
  return converted_layer(gdal, {"map.gpkg", *name}, file, layers.at(*name), notes);
}

}  // namespace

bool is_gis_file(std::string_view bytes) { return is_shapefile(bytes) || is_database(bytes); }

bool has_layers(std::string_view bytes) { return is_database(bytes); }

std::vector<std::filesystem::path> gis_companions(const std::filesystem::path& path) {
  std::vector<std::filesystem::path> paths{path.string() + "-wal"};
  for (const std::string ending : shapefile_endings) {
    for (const std::string& spelling : {ending, upper_case(ending)})
      paths.push_back(std::filesystem::path(path).replace_extension(spelling));
  }
  return paths;
}

MapLayer read_gis_file(const std::filesystem::path& path, std::string_view bytes,
                       const std::string& layer, Notes& notes) {
  return is_shapefile(bytes) ? read_shapefile(path, bytes, notes)
                             : read_geopackage(path, bytes, layer, notes);
}

}  // namespace fracflow::detail
