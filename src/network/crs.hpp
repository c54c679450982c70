#pragma once

/// Systems of coordinates, and the way from one to another.

#include <optional>
#include <string>
#include <string_view>

#include "network/network_file.hpp"

namespace fracflow::detail {

/// "EPSG:3067" for each way to write that code; a PROJ string or well-known text as it is. Nothing
/// for any other text, which GDAL might take for a file's name or an address.
[[nodiscard]] std::optional<std::string> canonical_crs(std::string_view text);

[[nodiscard]] bool could_be_degrees(const Box& extent);
/// The code of the zone of UTM, on WGS 84, that has the middle of such an extent.
[[nodiscard]] std::string utm_zone_of(const Box& degrees);

/// Whether it is in longitude and latitude; nothing for a code that is not a common one.
[[nodiscard]] std::optional<bool> is_spelled_geographic(std::string_view crs);

struct CrsTraits {
  bool geographic = false;
  /// The unit of a projected system, where that is not the metre.
  std::string unit{};
  /// Plain Mercator, which stretches lengths by 1 / cos(latitude).
  bool mercator = false;
};

/// Asks GDAL about a code that is not a common one. Nothing if there is no answer.
[[nodiscard]] std::optional<CrsTraits> look_up_crs(const std::string& crs);

/// Changes x and y, through GDAL. Errors name `file`.
void project(FractureMap& fractures, const std::string& from, const std::string& to,
             std::string_view file);

}  // namespace fracflow::detail
