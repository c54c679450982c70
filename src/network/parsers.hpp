#pragma once

/// The reader of each format, behind `read_network`. They take decoded text, and throw InputError.

#include "network/map_layer.hpp"
#include "network/network_file.hpp"

namespace fracflow::detail {

/// A table with coordinates in its columns.
[[nodiscard]] NetworkFile parse_csv_network(std::string_view text, std::string_view file,
                                            const NetworkHints& hints, Notes& notes);
[[nodiscard]] NetworkFile parse_fab(std::string_view text, std::string_view file,
                                    const NetworkHints& hints, Notes& notes);
/// polygons.dat, with aperture.dat and perm.dat if they are beside it.
[[nodiscard]] NetworkFile parse_dfnworks(std::string_view text, std::string_view file,
                                         const NetworkHints& hints, Notes& notes);

[[nodiscard]] MapLayer parse_geojson(std::string_view text, std::string_view file);
/// Nothing, unless the text is a table whose geometry is a column of well-known text.
[[nodiscard]] std::optional<MapLayer> parse_wkt_table(std::string_view text, std::string_view file);

/// Whether the bytes are those of a shapefile or a GeoPackage.
[[nodiscard]] bool is_gis_file(std::string_view bytes);
[[nodiscard]] bool has_layers(std::string_view bytes);
/// The names that the other parts of either may have.
[[nodiscard]] std::vector<std::filesystem::path> gis_companions(const std::filesystem::path& path);
/// Through GDAL, so it may also throw std::runtime_error.
[[nodiscard]] MapLayer read_gis_file(const std::filesystem::path& path, std::string_view bytes,
                                     const std::string& layer, Notes& notes);

}  // namespace fracflow::detail
