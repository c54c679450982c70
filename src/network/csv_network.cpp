#include <fmt/format.h>

#include <algorithm>
#include <optional>

#include "formats/place.hpp"
#include "formats/table.hpp"
#include "formats/words.hpp"
#include "network/columns.hpp"
#include "network/parsers.hpp"
#include "network/shape_rows.hpp"
#include "network/table_header.hpp"

namespace fracflow::detail {
namespace {

constexpr std::size_t absent = std::string::npos;

struct Columns {
  std::size_t id = absent;
  /// For each point of a row, in order: the columns of x, y and z.
  std::map<int, std::array<std::size_t, 3>> points;
  std::vector<ColumnUse> properties;
  std::size_t count = 0;
  /// Where this changes within one id, a new piece begins.
  std::size_t part = absent;
};

void find_coordinates(const FileColumns& source, bool in_degrees, int dimension, Columns& columns) {
  for (std::size_t k = 0; k < source.columns.size(); ++k) {
    const std::optional<Coordinate> at = coordinate_of(source.columns[k].name, in_degrees);
    if (!at || at->axis >= dimension) continue;
    std::size_t& column = columns.points.try_emplace(at->point, std::array{absent, absent, absent})
                              .first->second[at->axis];
    if (column != absent) {
      fail_at(
          source.file, source.line,
          fmt::format("the columns {} and {} mean the same; remove one",
                      in_quotes(source.columns[column].name), in_quotes(source.columns[k].name)));
    }
    column = k;
  }
}

std::string_view field_of(const Row& row, std::size_t column) {
  return column < row.fields.size() ? row.fields[column] : std::string_view();
}

/// The column with the first of these names that any has, whatever its underscores.
std::size_t column_among(const std::vector<std::string>& names, std::string_view wanted) {
  std::vector<std::string> keys(names.size());
  std::ranges::transform(names, keys.begin(), column_key);
  for (std::string& key : keys) std::erase(key, '_');
  for (const std::string_view word : words_of(wanted)) {
    if (const auto found = std::ranges::find(keys, word); found != keys.end())
      return found - keys.begin();
  }
  return absent;
}

void find_ids(const TextTable& table, const std::vector<std::string>& names, bool outline,
              Columns& columns) {
  columns.id = id_column(names).value_or(absent);
  if (columns.points.size() > 1) return;
  // Rows of one point cannot do without an id, so more names will serve.
  if (columns.id == absent) {
    columns.id =
        column_among(names,
                     "shapeid traceid lineid polylineid polygonid faultid fracid fractureid "
                     "featureid origfid traceno trace line polyline fault objectid ogcfid");
    columns.part = column_among(names, "partid part");
  }
  // In an outline, they may number the corners.
  if (outline && table.rows.size() > 1 &&
      field_of(table.rows[0], columns.id) != field_of(table.rows[1], columns.id))
    columns.id = absent;
}

void read_coordinate_unit(const FileColumns& source, std::size_t column, int axis,
                          NetworkFile& network) {
  const std::string& name = source.columns[column].name;
  const std::string_view unit = split_heading(name).unit;
  // The brackets may hold a remark: x (UTM), y (N).
  if (!is_unit(unit) || unit == "-" || lower_case(unit) == "n") return;
  if (const Conversion angle = conversion_of(unit, measure_of_key("dip", 2));
      axis < 2 && angle.fault.empty() && angle(1) == 1) {
    network.crs = "EPSG:4326";
    return;
  }
  const Conversion length = conversion_of(unit, measure_of_key("x", 2));
  Conversion& held = network.unit.to_metres[axis];
  if (!length.fault.empty())
    fail_at(source.file, source.line,
            fmt::format("in the column {}, {}", in_quotes(name), length.fault));
  held = length;
  if (length(1) != 1) network.unit.name = unit;
}

/// The columns of one axis must agree, but one of them may speak for all.
void read_coordinate_units(const FileColumns& source, const Columns& columns, int dimension,
                           NetworkFile& network) {
  for (int axis = 0; axis < dimension; ++axis) {
    std::optional<double> stated;
    for (const auto& [number, at] : columns.points) {
      const std::string& name = source.columns[at[axis]].name;
      read_coordinate_unit(source, at[axis], axis, network);
      if (!is_unit(split_heading(name).unit)) continue;
      const double factor = network.unit.to_metres[axis](1);
      if (stated.value_or(factor) != factor) {
        fail_at(
            source.file, source.line,
            fmt::format("the column {} has another unit than the {} before it; use one for both",
                        in_quotes(name), "xyz"[axis]));
      }
      stated = factor;
    }
  }
}

FileColumns columns_of(const TextTable& table, long line, const std::vector<std::string>& names) {
  FileColumns source{FileColumns::Kind::table, table.file, line};
  for (const std::string& name : names) source.columns.push_back({name, false});
  for (const Row& row : table.rows) {
    for (std::size_t k = 0; k < std::min(names.size(), row.fields.size()); ++k) {
      if (!source.columns[k].has_numbers || marks_no_value(row.fields[k]))
        source.columns[k].count_in(row.fields[k]);
    }
  }
  return source;
}

Columns named_columns(const TextTable& table, long line, const std::vector<std::string>& names,
                      const NetworkHints& hints, NetworkFile& network, Notes& notes) {
  const int dimension = hints.dimension;
  FileColumns source = columns_of(table, line, names);
  Columns columns;
  columns.count = names.size();
  const bool in_degrees = is_in_degrees(names);
  if (in_degrees) network.crs = "EPSG:4326";
  find_coordinates(source, in_degrees, dimension, columns);
  const bool has_point_rows = columns.points.size() == 1;
  find_ids(table, names, hints.outline, columns);
  columns.id = chosen_id_column(source, hints).value_or(columns.id);
  const auto complete = [&](const auto& point) {
    return std::count(point.second.begin(), point.second.begin() + dimension, absent) == 0;
  };
  if (columns.points.empty() || !std::ranges::all_of(columns.points, complete) ||
      (has_point_rows && columns.id == absent && !hints.outline)) {
    fail_at(table.file, line,
            fmt::format("the header lacks columns for a {}D network; name them like {}, or say "
                        "which has the ids, like columns = {{ id = \"NUMBER\" }}",
                        dimension,
                        dimension == 2 ? "FID,START_X,START_Y,END_X,END_Y or FID,X,Y"
                                       : "FID,X,Y,Z or FID,X1,Y1,Z1,X2,..."));
  }
  read_coordinate_units(source, columns, dimension, network);
  const auto take = [&](std::size_t column) {
    if (column != absent) source.columns[column].taken = true;
  };
  take(columns.id);
  take(columns.part);
  for (const auto& [number, at] : columns.points) std::ranges::for_each(at, take);
  columns.properties = choose_columns(source, hints, notes);
  return columns;
}

/// Consecutive rows with one id are one fracture: its points, or its segments.
void add_row(FractureMap& fractures, const TextTable& table, std::size_t index,
             const Columns& columns, int dimension) {
  const Row& row = table.rows[index];
  if (row.fields.size() > columns.count) {
    fail_at(table.file, row.line,
            fmt::format("the row has {} values, where {} are expected; with commas between values, "
                        "write decimals with a point",
                        row.fields.size(), columns.count));
  }
  const auto is_blank = [&](std::size_t column) { return field_of(row, column).empty(); };
  if (columns.id != absent && is_blank(columns.id))
    fail_at(table.file, row.line, "the row has no id; give it one");
  const bool has_point_rows = columns.points.size() == 1;
  const std::string id = columns.id != absent ? canonical_id(row.fields[columns.id])
                         : has_point_rows     ? "1"
                                              : std::to_string(fractures.size() + 1);
  if (fractures.empty() || fractures.back().id != id) fractures.push_back({id, {}, {}, row.line});
  MappedFracture& fracture = fractures.back();
  if (fracture.pieces.empty() || !has_point_rows ||
      field_of(row, columns.part) != field_of(table.rows[index - 1], columns.part))
    fracture.pieces.emplace_back();
  std::vector<Point>& piece = fracture.pieces.back();
  for (const auto& [number, at] : columns.points) {
    if (!has_point_rows && std::ssize(piece) >= dimension && std::ranges::all_of(at, is_blank))
      continue;
    Point& x = piece.emplace_back();
    for (int a = 0; a < dimension; ++a) x[a] = table.number(row, at[a], std::string(1, "xyz"[a]));
  }
  for (const auto& [key, column, convert] : columns.properties) {
    if (is_blank(column) || marks_no_value(row.fields[column])) continue;
    const double value = key == "exchange" && lower_case(row.fields[column]) == "inf"
                             ? Box::far
                             : convert(table.number(row, column, key));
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

Columns unnamed_corners(const TextTable& table) {
  const std::size_t count = table.rows[0].fields.size();
  if (count == 2) return {absent, {{0, {0, 1, absent}}}, {}, count};
  fail_at(table.file, table.rows[0].line,
          fmt::format("the row has {} values, and no header says what they are; for an outline "
                      "give x and y in each row, or add a header that names them",
                      count));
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
                      "add one like FID,START_X,START_Y,END_X,END_Y,aperture, or if each row is "
                      "x y x y ... of one trace, set layout = \"polylines\"",
                      count));
}

/// Null if there is none. Refuses a line between it and the rows that may have been meant as
/// either.
const Row* find_header(const TextTable& table, int dimension) {
  const std::size_t count = table.rows[0].fields.size();
  // A comment is a header only if it fits the rows.
  const auto header =
      std::find_if(table.heading.rbegin(), table.heading.rend(), [&](const Row& row) {
        return names_coordinates(row.fields) &&
               (!row.comment || (column_names(row, nullptr, count).size() == count &&
                                 (dimension == 2 || count != 6)));
      });
  const bool named = header != table.heading.rend();
  for (auto row = table.heading.rbegin(); row != header; ++row) {
    if (row->comment || (row->fields.size() < 3 && count > 2)) continue;
    // A row of units is fine; a first fracture with a fault in it, or a header unknown to us, is
    // not.
    const bool has_number = std::ranges::any_of(row->fields, [](const std::string& field) {
      return parse_number(field, true).has_value();
    });
    const bool is_half_a_point = count == 2 && row->fields.size() == 1 && has_number;
    if (is_half_a_point || (row->fields.size() == count && (!named || has_number))) {
      fail_at(table.file, row->line,
              fmt::format("the line starting {} is neither numbers nor a known header; name the "
                          "columns like {}, or start the line with #",
                          in_quotes(joined(row->fields)),
                          count == 2 ? "X,Y" : "FID,START_X,START_Y,END_X,END_Y"));
    }
  }
  return named ? &*header : nullptr;
}

/// In a table an id that comes again is more likely a slip, or a sorting, than a second part.
void check_ids(const FractureMap& fractures, std::string_view file) {
  std::map<std::string_view, long> first_line;
  for (const MappedFracture& fracture : fractures) {
    const auto [earlier, is_new] = first_line.emplace(fracture.id, fracture.line);
    if (is_new) continue;
    fail_at(file, fracture.line,
            fmt::format("the id {} is used again after line {}; give each fracture its own id, and "
                        "keep its rows together",
                        in_quotes(fracture.id), earlier->second));
  }
}

FractureMap unnamed_rows(const TextTable& table, const NetworkHints& hints, Notes& notes) {
  if (hints.columns && !hints.columns->empty()) {
    fail_at(table.file, table.rows[0].line,
            "the entry chooses columns, but no header names them; add one, or remove columns");
  }
  if (hints.dimension == 3) return polygon_rows(table, hints);
  if (hints.layout == NetworkHints::Layout::polylines) return polyline_rows(table, hints);
  if (!hints.outline && has_polyline_rows(table)) {
    notes.emplace_back(
        Note::Kind::remark,
        table.file + ": the rows differ in length, so each is x y x y ... of one trace",
        Place{table.file});
    return polyline_rows(table, hints);
  }
  const Columns columns = hints.outline ? unnamed_corners(table) : unnamed_columns(table);
  const bool has_box = (columns.count == 4 && starts_with_box(table, hints)) ||
                       hints.first_row == NetworkHints::FirstRow::box;
  FractureMap fractures;
  for (std::size_t k = has_box ? 1 : 0; k < table.rows.size(); ++k)
    add_row(fractures, table, k, columns, hints.dimension);
  return fractures;
}

NetworkFile named_rows(const TextTable& table, const Row& header, const NetworkHints& hints,
                       Notes& notes) {
  const Row* const end = table.heading.data() + table.heading.size();
  const Row* const units = std::find_if(&header + 1, end, is_row_of_units);
  std::size_t width = 0;
  for (const Row& row : table.rows) {
    if (row.fields != header.fields) width = std::max(width, row.fields.size());
  }
  NetworkFile network;
  const Columns columns =
      named_columns(table, header.line, column_names(header, units != end ? units : nullptr, width),
                    hints, network, notes);
  const bool has_box = hints.first_row == NetworkHints::FirstRow::box;
  for (std::size_t k = has_box ? 1 : 0; k < table.rows.size(); ++k) {
    if (table.rows[k].fields != header.fields)
      add_row(network.fractures, table, k, columns, hints.dimension);
  }
  return network;
}

}  // namespace

NetworkFile parse_csv_network(std::string_view text, std::string_view file,
                              const NetworkHints& hints, Notes& notes) {
  const TextTable table = parse_table(text, file);
  if (table.rows.empty()) return {};
  const Row* const header = find_header(table, hints.dimension);
  NetworkFile network = header != nullptr ? named_rows(table, *header, hints, notes)
                                          : NetworkFile{unnamed_rows(table, hints, notes)};
  check_ids(network.fractures, file);
  return network;
}

}  // namespace fracflow::detail
