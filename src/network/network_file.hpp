#pragma once

/// Fracture maps, in the layouts of docs/input-files.md.

#include <array>
#include <filesystem>
#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "formats/decode.hpp"
#include "mesh/point.hpp"

namespace fracflow::io {

struct MappedFracture {
  std::string id;
  /// Polylines in 2D, flat polygons in 3D.
  std::vector<std::vector<Point>> pieces;
  /// Its own coefficients, by their keys in a case file.
  std::map<std::string, double> properties;
  long line = 0;
};

using FractureMap = std::vector<MappedFracture>;

/// What a file without a header cannot say of itself.
struct NetworkHints {
  int dimension = 2;
  enum class FirstRow { unknown, box, fracture } first_row = FirstRow::unknown;
  enum class Layout { unknown, polygons, ellipses, ellipses_in_degrees } layout = Layout::unknown;
};

/// The format is told from the text. All of these throw InputError.
[[nodiscard]] FractureMap parse_network(std::string bytes, std::string_view file,
                                        const NetworkHints& hints, Notes& notes);

[[nodiscard]] FractureMap parse_csv_network(std::string_view text, std::string_view file,
                                            const NetworkHints& hints, Notes& notes);
[[nodiscard]] FractureMap parse_geojson(std::string_view text, std::string_view file, Notes& notes);
[[nodiscard]] FractureMap parse_fab(std::string_view text, std::string_view file, Notes& notes);

/// A column's name in lower case, without its unit and with underscores for spaces.
[[nodiscard]] std::string column_key(std::string_view name);
[[nodiscard]] bool is_id_key(std::string_view key);
/// The case-file key that a column gives, or nothing. Throws InputError for a unit with a prefix,
/// since values are taken as they stand.
[[nodiscard]] std::string property_key(std::string_view name, std::string_view file, long line);
/// "7" for "7.0", as spreadsheets write it.
[[nodiscard]] std::string canonical_id(std::string_view text);

/// A regular polygon on an ellipse that is turned by `twist` in the x-y plane, and then tilted by
/// `dip` about the horizontal line at the angle `strike` from the x axis.
[[nodiscard]] std::vector<Point> ellipse_polygon(const Point& centre, double major, double minor,
                                                 double twist, double strike, double dip,
                                                 int corners);

}  // namespace fracflow::io
