#pragma once

/// Features with attributes, as GIS programs keep them, whatever file they came in.

#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "network/network_file.hpp"

namespace fracflow::detail {

struct Figure {
  enum class Kind { point, line, polygon } kind = Kind::line;
  /// Of a polygon, its outer ring.
  std::vector<Point> points{};
  bool has_z = false;
  int holes = 0;
};

struct MapFeature {
  std::string id{};
  long line = 0;
  std::vector<Figure> figures{};
  /// Its attributes that are not null, each with its position in the layer's names.
  std::vector<std::pair<std::size_t, std::string>> values{};
};

struct MapLayer {
  std::vector<std::string> attributes{};
  /// The line that names them, if there is one.
  long line = 0;
  bool decimal_comma = false;
  std::vector<MapFeature> features{};
  /// As in NetworkFile.
  std::string crs{};
  bool may_be_degrees = false;
};

/// Its lines in 2D and its polygons in 3D, or its rings for an outline. What else it has is left
/// out, with a note. Throws InputError.
[[nodiscard]] NetworkFile network_of(MapLayer layer, std::string_view file,
                                     const NetworkHints& hints, Notes& notes);

}  // namespace fracflow::detail
