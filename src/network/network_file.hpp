#pragma once

/// Fracture maps, in the layouts of docs/input-files.md.

#include <array>
#include <filesystem>
#include <functional>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "formats/notes.hpp"
#include "formats/units.hpp"
#include "mesh/point.hpp"

namespace fracflow::detail {

struct MappedFracture {
  std::string id;
  /// Polylines in 2D, flat polygons in 3D.
  std::vector<std::vector<Point>> pieces;
  /// Its own coefficients, by their keys in a case file.
  std::map<std::string, double> properties;
  long line = 0;
  /// Counts from 1 among fractures that share an id, and is 0 for one that is alone.
  int part = 0;

  /// "id", or "id#part".
  [[nodiscard]] std::string name() const;
};

using FractureMap = std::vector<MappedFracture>;

[[nodiscard]] Box extent_of(const FractureMap& fractures);

/// What the case says, where that decides what a column's unit means.
struct CaseUnits {
  /// Some value of it has a unit, so its bare numbers are SI.
  bool si = false;
  bool has_viscosity = false;
  bool has_law = false;
  /// 0 where it has none.
  double density = 0;
  double gravity = 0;
  /// The file's coordinates stay in another unit than the metre, so its columns keep theirs too.
  bool as_in_file = false;
  /// Its pressures are heads.
  bool heads = false;

  bool operator==(const CaseUnits&) const = default;
};

/// What a file cannot say of itself.
struct NetworkHints {
  int dimension = 2;
  enum class FirstRow { unknown, box, fracture } first_row = FirstRow::unknown;
  enum class Layout {
    unknown,
    polylines,
    polygons,
    ellipses,
    ellipses_in_degrees
  } layout = Layout::unknown;
  /// The column for each key, "id" among them. Without it, columns count by their names.
  std::optional<std::map<std::string, std::string>> columns{};
  /// Of a GeoPackage.
  std::string layer{};
  CaseUnits units{};
  /// Closed rings are wanted in place of fractures, each as the one piece of a MappedFracture.
  bool outline = false;
  /// The bytes of another file in the same folder, if it is there.
  std::function<std::optional<std::string>(const std::string& name)> beside{};
};

/// The unit that a file states for its coordinates, where that is not the metre.
struct CoordinateUnit {
  std::string name{};
  std::array<Conversion, 3> to_metres{};
  /// A .fab states one whether or not its user thought of it; a table's header was chosen.
  bool by_default = false;
};

/// The coordinates are as the file has them.
struct NetworkFile {
  FractureMap fractures{};
  /// The system that it names, as `canonical_crs` spells it, or empty.
  std::string crs{};
  /// GeoJSON that names no system should be in longitude and latitude, but often is not.
  bool may_be_degrees = false;
  CoordinateUnit unit{};
  /// The other files that count, if they are there.
  std::vector<std::filesystem::path> companions{};
};

/// The format is told from the contents. Throws InputError, and std::runtime_error if a GIS file
/// needs GDAL and that cannot be run.
[[nodiscard]] NetworkFile read_network(const std::filesystem::path& path, NetworkHints hints,
                                       Notes& notes);
/// The same for the formats that are text. Throws InputError.
[[nodiscard]] NetworkFile parse_network(std::string bytes, std::string_view file,
                                        const NetworkHints& hints, Notes& notes);

/// A regular polygon on an ellipse that is turned by `twist` in the x-y plane, and then tilted by
/// `dip` about the horizontal line at the angle `strike` from the x axis.
[[nodiscard]] std::vector<Point> ellipse_polygon(const Point& centre, double major, double minor,
                                                 double twist, double strike, double dip,
                                                 int corners);

}  // namespace fracflow::detail
