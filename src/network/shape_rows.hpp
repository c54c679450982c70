#pragma once

/// Tables without a header, in which each row is a whole trace, polygon or ellipse.

#include "formats/table.hpp"
#include "network/network_file.hpp"

namespace fracflow::detail {

[[nodiscard]] std::vector<double> numbers_of(const TextTable& table, const Row& row,
                                             std::size_t first = 0);

/// Rows of one length may be segments with further values, and rows of threes polygons in 3D.
[[nodiscard]] bool has_polyline_rows(const TextTable& table);
/// FracPaQ's layout: x y x y ... of one trace in each row.
[[nodiscard]] FractureMap polyline_rows(const TextTable& table, const NetworkHints& hints);
/// In 3D: the corners of a polygon in each row, or an ellipse.
[[nodiscard]] FractureMap polygon_rows(const TextTable& table, const NetworkHints& hints);

}  // namespace fracflow::detail
