#include "network/shape_rows.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numbers>
#include <set>
#include <span>

#include "formats/place.hpp"
#include "formats/words.hpp"
#include "network/columns.hpp"

namespace fracflow::detail {
namespace {

/// Without the NaN that fills the short rows of a matrix.
std::size_t count_values(const Row& row) {
  std::size_t count = row.fields.size();
  while (count > 0 && lower_case(row.fields[count - 1]) == "nan") --count;
  return count;
}

bool could_be_ellipse(const std::vector<double>& v) {
  return v.size() == 9 && v[4] > 0 && v[3] >= v[4] && v[8] >= 6 && v[8] <= 1000 &&
         v[8] == std::round(v[8]) && std::abs(v[5]) <= 360 && std::abs(v[6]) <= 360 &&
         std::abs(v[7]) <= 180;
}

std::vector<Point> ellipse_in(const TextTable& table, const Row& row, const NetworkHints& hints) {
  const std::vector<double> v = numbers_of(table, row);
  const double corners = v.size() == 9 ? v[8] : 16;
  if (v.size() < 8 || v.size() > 9 || !(v[3] > 0 && v[4] > 0 && corners >= 3 && corners <= 1000)) {
    fail_at(table.file, row.line,
            "the row is no ellipse; give its centre, two semi-axes above 0, three angles, and from "
            "3 to 1000 corners");
  }
  const bool degrees = hints.layout == NetworkHints::Layout::ellipses_in_degrees;
  if (!degrees && std::max({std::abs(v[5]), std::abs(v[6]), std::abs(v[7])}) > 6.3) {
    fail_at(table.file, row.line,
            "the ellipse has an angle above 2 pi; if they are in degrees, set layout = "
            "\"ellipses-degrees\"");
  }
  const double unit = degrees ? std::numbers::pi / 180 : 1;
  return ellipse_polygon({v[0], v[1], v[2]}, v[3], v[4], unit * v[5], unit * v[6], unit * v[7],
                         static_cast<int>(corners));
}

}  // namespace

std::vector<double> numbers_of(const TextTable& table, const Row& row, std::size_t first) {
  std::vector<double> values;
  for (std::size_t k = first; k < row.fields.size(); ++k)
    values.push_back(table.number(row, k, "a value"));
  return values;
}

bool has_polyline_rows(const TextTable& table) {
  std::set<std::size_t> even_counts;
  bool in_threes = true;
  for (const Row& row : table.rows) {
    const std::size_t count = count_values(row);
    if (count >= 4 && count % 2 == 0) even_counts.insert(count);
    in_threes = in_threes && count % 3 == 0;
  }
  return even_counts.size() > 1 && !in_threes;
}

FractureMap polyline_rows(const TextTable& table, const NetworkHints& hints) {
  FractureMap fractures;
  const bool has_box = hints.first_row == NetworkHints::FirstRow::box;
  for (const Row& row : std::span(table.rows).subspan(has_box ? 1 : 0)) {
    std::vector<Point> points;
    for (std::size_t k = 0; k < count_values(row); k += 2)
      points.push_back({table.number(row, k, "x"), table.number(row, k + 1, "y"), 0});
    if (points.size() > 2 && points.back() == Point{} && points.end()[-2] == Point{})
      fail_at(table.file, row.line, "the row is filled up with zeros; leave those fields empty");
    fractures.push_back({std::to_string(fractures.size() + 1), {std::move(points)}, {}, row.line});
  }
  return fractures;
}

FractureMap polygon_rows(const TextTable& table, const NetworkHints& hints) {
  using Layout = NetworkHints::Layout;
  const std::span<const Row> rows =
      std::span(table.rows).subspan(table.rows[0].fields.size() == 6 ? 1 : 0);
  if (hints.layout == Layout::unknown && !rows.empty() &&
      std::ranges::all_of(rows, [&](const Row& row) {
        return row.fields.size() == 9 && could_be_ellipse(numbers_of(table, row));
      })) {
    fail_at(table.file, rows[0].line,
            "rows of nine values may be triangles or ellipses; in the [[fracture]] entry set "
            "layout = \"polygons\", \"ellipses\" or \"ellipses-degrees\"");
  }
  FractureMap fractures;
  for (const Row& row : rows) {
    const std::size_t count = row.fields.size();
    MappedFracture& fracture = fractures.emplace_back(
        MappedFracture{std::to_string(fractures.size() + 1), {{}}, {}, row.line});
    if (hints.layout >= Layout::ellipses || (count == 8 && hints.layout == Layout::unknown)) {
      fracture.pieces[0] = ellipse_in(table, row, hints);
      continue;
    }
    const bool has_ids = rows[0].fields.size() % 3 == 1;
    if (count < 9 || count % 3 != (has_ids ? 1 : 0)) {
      fail_at(
          table.file, row.line,
          fmt::format(
              "the row has {} values; for a 3D network give {}x,y,z for each of at least 3 corners",
              count, has_ids ? "an id, then " : ""));
    }
    if (has_ids) fracture.id = canonical_id(row.fields[0]);
    const std::vector<double> v = numbers_of(table, row, count % 3);
    for (std::size_t k = 0; k < v.size(); k += 3)
      fracture.pieces[0].push_back({v[k], v[k + 1], v[k + 2]});
  }
  return fractures;
}

}  // namespace fracflow::detail
