#pragma once

/// What the names at the head of a table say.

#include <optional>
#include <string>
#include <vector>

#include "formats/heading.hpp"

namespace fracflow::detail {

struct Coordinate {
  /// Which of a row's points.
  int point;
  int axis;
};

/// From x, pt_x, x1, start_x, x_end, easting and their like, or else from lon1, end_latitude and
/// theirs.
[[nodiscard]] std::optional<Coordinate> coordinate_of(std::string_view name, bool in_degrees);
/// Whether the names have longitude and latitude, and no x and y.
[[nodiscard]] bool is_in_degrees(const std::vector<std::string>& names);
[[nodiscard]] bool names_coordinates(const std::vector<std::string>& names);
/// How many points have both an x and a y.
[[nodiscard]] std::size_t count_points(const std::vector<std::string>& names);

/// The first of fid, id, fracture_id and fracture, or else name.
[[nodiscard]] std::optional<std::size_t> id_column(const std::vector<std::string>& names);

/// Each with its unit in brackets, also where blanks or a row of `units` had set that apart.
/// `width` is that of the rows.
[[nodiscard]] std::vector<std::string> column_names(const Row& header, const Row* units,
                                                    std::size_t width);

}  // namespace fracflow::detail
