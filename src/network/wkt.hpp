#pragma once

/// Geometry as well-known text: LINESTRING (0 10, 30 18).

#include <string>
#include <string_view>
#include <vector>

#include "network/map_layer.hpp"

namespace fracflow::detail {

/// The first geometry in a line of text, to its last bracket; empty if there is none.
[[nodiscard]] std::string_view find_wkt(std::string_view line);

struct WktGeometry {
  std::vector<Figure> figures;
  /// From PostGIS's prefix "SRID=3067;", or empty.
  std::string crs;
};

/// Throws InputError, which names `file` and `line`.
[[nodiscard]] WktGeometry parse_wkt(std::string_view text, std::string_view file, long line);

}  // namespace fracflow::detail
