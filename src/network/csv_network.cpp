#include <fmt/core.h>

#include <algorithm>
#include <numbers>
#include <optional>

#include "formats/place.hpp"
#include "formats/table.hpp"
#include "formats/words.hpp"
#include "network/network_file.hpp"

namespace fracflow::io {
namespace {

constexpr std::size_t absent = std::string::npos;

struct Columns {
  std::size_t id = absent;
  /// For each point of a row, in order: the columns of x, y and z.
  std::map<int, std::array<std::size_t, 3>> points;
  std::map<std::string, std::size_t> properties;
  std::size_t count = 0;
};

struct Coordinate {
  int point;
  int axis;
};

/// From x, pt_x, x1, start_x, x_end, easting and their like.
std::optional<Coordinate> coordinate_of(std::string key) {
  std::erase(key, '_');
  for (const auto& [word, letter] :
       {std::pair("easting", "x"), std::pair("northing", "y"), std::pair("elevation", "z")}) {
    if (const std::size_t at = key.find(word); at != absent)
      key.replace(at, std::string_view(word).size(), letter);
  }
  for (int axis = 0; axis < 3; ++axis) {
    const std::size_t at = key.find("xyz"[axis]);
    if (at == absent || (at != 0 && at + 1 != key.size())) continue;
    const std::string rest = std::string(key).erase(at, 1);
    if (rest.empty() || rest == "pt" || rest == "point" || rest == "coord" || rest == "start" ||
        rest == "from" || rest == "begin")
      return Coordinate{0, axis};
    if (rest == "end" || rest == "to") return Coordinate{1, axis};
    if (rest.size() < 6 && rest.find_first_not_of("0123456789") == absent)
      return Coordinate{std::stoi(rest), axis};
  }
  return std::nullopt;
}

bool is_header(const Row& row) {
  return std::ranges::count_if(row.fields, [](const std::string& name) {
           return coordinate_of(column_key(name)).has_value();
         }) >= 2;
}

Columns named_columns(const TextTable& table, const Row& header, int dimension, Notes& notes) {
  Columns columns;
  columns.count = header.fields.size();
  std::vector<std::string> unused;
  for (std::size_t k = 0; k < header.fields.size(); ++k) {
    const std::string& name = header.fields[k];
    const auto take = [&](std::size_t& column) {
      if (column != absent)
        fail_at(table.file, header.line,
                fmt::format("the columns {} and {} mean the same; remove one",
                            in_quotes(header.fields[column]), in_quotes(name)));
      column = k;
    };
    const std::string key = column_key(name);
    const std::string property = property_key(name, table.file, header.line);
    if (const std::optional<Coordinate> at = coordinate_of(key); at && at->axis < dimension) {
      take(columns.points.try_emplace(at->point, std::array{absent, absent, absent})
               .first->second[at->axis]);
    } else if (!property.empty()) {
      take(columns.properties.try_emplace(property, absent).first->second);
    } else if (is_id_key(key) &&
               (columns.id == absent || column_key(header.fields[columns.id]) == "name")) {
      if (columns.id != absent) unused.push_back(in_quotes(header.fields[columns.id]));
      columns.id = k;
    } else if (!name.empty()) {
      unused.push_back(in_quotes(name));
    }
  }
  const auto complete = [&](const auto& point) {
    return std::count(point.second.begin(), point.second.begin() + dimension, absent) == 0;
  };
  if (columns.points.empty() || !std::ranges::all_of(columns.points, complete) ||
      (columns.points.size() == 1 && columns.id == absent)) {
    fail_at(table.file, header.line,
            fmt::format("the header lacks columns for a {}D network; name them like {}", dimension,
                        dimension == 2 ? "FID,START_X,START_Y,END_X,END_Y or FID,X,Y"
                                       : "FID,X,Y,Z or FID,X1,Y1,Z1,X2,..."));
  }
  if (!unused.empty())
    notes.push_back(
        fmt::format("{}:{}: columns not used: {}", table.file, header.line, joined(unused)));
  return columns;
}

/// Consecutive rows with one id are one fracture: its points, or its segments.
void add_row(FractureMap& fractures, const TextTable& table, const Row& row, const Columns& columns,
             int dimension) {
  if (row.fields.size() > columns.count) {
    fail_at(table.file, row.line,
            fmt::format("the row has {} values, where {} are expected; with commas between values, "
                        "write decimals with a point",
                        row.fields.size(), columns.count));
  }
  const auto is_blank = [&](std::size_t column) {
    return column >= row.fields.size() || row.fields[column].empty();
  };
  if (columns.id != absent && is_blank(columns.id))
    fail_at(table.file, row.line, "the row has no id; give it one");
  const std::string id = columns.id == absent ? std::to_string(fractures.size() + 1)
                                              : canonical_id(row.fields[columns.id]);
  if (fractures.empty() || fractures.back().id != id) fractures.push_back({id, {}, {}, row.line});
  MappedFracture& fracture = fractures.back();
  if (fracture.pieces.empty() || columns.points.size() > 1) fracture.pieces.emplace_back();
  std::vector<Point>& piece = fracture.pieces.back();
  for (const auto& [number, at] : columns.points) {
    if (columns.points.size() > 1 && std::ssize(piece) >= dimension &&
        std::ranges::all_of(at, is_blank))
      continue;
    Point& x = piece.emplace_back();
    for (int a = 0; a < dimension; ++a) x[a] = table.number(row, at[a], std::string(1, "xyz"[a]));
  }
  for (const auto& [key, column] : columns.properties) {
    if (is_blank(column)) continue;
    const double value = key == "exchange" && lower_case(row.fields[column]) == "inf"
                             ? detail::Box::far
                             : table.number(row, column, key);
    if (const double held = fracture.properties.try_emplace(key, value).first->second;
        held != value) {
      fail_at(
          table.file, row.line,
          fmt::format(
              "fracture {} has the {} {} here and {} above; give it one, or split it under two ids",
              in_quotes(id), key, value, held));
    }
  }
}

std::vector<double> numbers_of(const TextTable& table, const Row& row, std::size_t first = 0) {
  std::vector<double> values;
  for (std::size_t k = first; k < row.fields.size(); ++k)
    values.push_back(table.number(row, k, "a value"));
  return values;
}

/// PorePy puts the domain in the first row, where it looks like a fracture.
bool starts_with_box(const TextTable& table, const NetworkHints& hints) {
  if (hints.first_row != NetworkHints::FirstRow::unknown)
    return hints.first_row == NetworkHints::FirstRow::box;
  const std::vector<double> box = numbers_of(table, table.rows[0]);
  const auto inside = [&](const Row& row) {
    const std::vector<double> v = numbers_of(table, row);
    return v.size() == 4 && std::max(v[0], v[2]) >= box[0] && std::min(v[0], v[2]) <= box[2] &&
           std::max(v[1], v[3]) >= box[1] && std::min(v[1], v[3]) <= box[3];
  };
  if (table.rows.size() > 1 && box[0] < box[2] && box[1] < box[3] &&
      std::ranges::all_of(table.rows, inside)) {
    fail_at(table.file, table.rows[0].line,
            "the first row may be the domain's box or a fracture; in its [[fracture]] entry set "
            "first_row = \"box\" or \"fracture\"");
  }
  return false;
}

Columns unnamed_columns(const TextTable& table) {
  const std::size_t count = table.rows[0].fields.size();
  if (count == 3) return {0, {{0, {1, 2, absent}}}, {}, count};
  if (count == 4 && table.rows[0].ends_with_separator) {
    fail_at(table.file, table.rows[0].line,
            "the row has four values and an empty one, so it may be a segment, or one with an id "
            "that lacks a value; add a header");
  }
  if (count == 4) return {absent, {{0, {0, 1, absent}}, {1, {2, 3, absent}}}, {}, count};
  if (count == 5) return {0, {{0, {1, 2, absent}}, {1, {3, 4, absent}}}, {}, count};
  fail_at(table.file, table.rows[0].line,
          fmt::format("the row has {} values, and no header says what they are; for a 2D network "
                      "add one like FID,START_X,START_Y,END_X,END_Y,aperture",
                      count));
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

}  // namespace

FractureMap parse_csv_network(std::string_view text, std::string_view file,
                              const NetworkHints& hints, Notes& notes) {
  const TextTable table = parse_table(text, file);
  if (table.rows.empty()) return {};
  // A comment is a header only if it fits the rows.
  const auto header =
      std::find_if(table.heading.rbegin(), table.heading.rend(), [&](const Row& row) {
        return is_header(row) &&
               (!row.comment || (row.fields.size() == table.rows[0].fields.size() &&
                                 (hints.dimension == 2 || row.fields.size() != 6)));
      });
  const bool named = header != table.heading.rend();
  for (auto row = table.heading.rbegin(); row != header; ++row) {
    if (row->comment || row->fields.size() < 3) continue;
    // A row of units is fine; a first fracture with a fault in it, or a header unknown to us, is
    // not.
    const bool has_number = std::ranges::any_of(row->fields, [](const std::string& field) {
      return parse_number(field, true).has_value();
    });
    if (row->fields.size() == table.rows[0].fields.size() && (!named || has_number)) {
      fail_at(file, row->line,
              fmt::format("the line starting {} is neither numbers nor a known header; name the "
                          "columns like FID,START_X,START_Y,END_X,END_Y, or start the line with #",
                          in_quotes(joined(row->fields))));
    }
  }
  if (!named && hints.dimension == 3) return polygon_rows(table, hints);

  const Columns columns =
      named ? named_columns(table, *header, hints.dimension, notes) : unnamed_columns(table);
  const bool has_box = (!named && columns.count == 4 && starts_with_box(table, hints)) ||
                       hints.first_row == NetworkHints::FirstRow::box;
  FractureMap fractures;
  for (const Row& row : std::span(table.rows).subspan(has_box ? 1 : 0)) {
    if (!named || row.fields != header->fields)
      add_row(fractures, table, row, columns, hints.dimension);
  }
  return fractures;
}

}  // namespace fracflow::io
