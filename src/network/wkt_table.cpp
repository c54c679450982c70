/// A table with a column of well-known text, as GIS programs and databases export it.

#include <fmt/format.h>

#include <algorithm>

#include "formats/limits.hpp"
#include "formats/place.hpp"
#include "formats/table.hpp"
#include "formats/words.hpp"
#include "network/columns.hpp"
#include "network/parsers.hpp"
#include "network/table_header.hpp"
#include "network/wkt.hpp"

namespace fracflow::detail {
namespace {

struct QuotedText {
  std::string text;
  /// The mark beside the geometry. 0 if that always stands alone.
  char separator = 0;
};

/// The geometry has commas and blanks of its own, and only some writers put it in quotes.
QuotedText with_geometry_quoted(std::string_view text) {
  QuotedText result;
  for (const std::string_view line : split(text, '\n')) {
    const std::string_view geometry = trimmed(line).starts_with('#') ? "" : find_wkt(line);
    if (geometry.empty()) {
      result.text.append(line).push_back('\n');
      continue;
    }
    const std::string_view before = line.substr(0, geometry.data() - line.data());
    const std::string_view after = line.substr(before.size() + geometry.size());
    const std::string_view quote = trimmed(before).ends_with('"') ? "" : "\"";
    result.text += fmt::format("{0}{1}{2}{1}{3}\n", before, quote, geometry, after);
    const std::size_t next = after.find_first_not_of(" \"");
    const std::size_t last = before.find_last_not_of(" \"");
    if (result.separator != 0 || (next == std::string_view::npos && last == next)) continue;
    const char mark = next != std::string_view::npos ? after[next] : before[last];
    result.separator = std::string_view(",;\t|").find(mark) != std::string_view::npos ? mark : ' ';
  }
  return result;
}

bool is_wkt(const std::string& field) { return !field.empty() && find_wkt(field) == field; }

bool has_wkt(const Row& row) { return std::ranges::any_of(row.fields, is_wkt); }

std::size_t geometry_column(const Row& row) {
  return std::ranges::find_if(row.fields, is_wkt) - row.fields.begin();
}

/// The row above the first geometry that names it, or else the last of the widest that could.
const Row* wkt_header(const TextTable& table, const Row& first) {
  const auto is_number = [](const std::string& field) { return parse_number(field).has_value(); };
  const std::size_t geometry = geometry_column(first);
  const Row* header = nullptr;
  for (const std::vector<Row>* rows : {&table.rows, &table.heading}) {
    for (const Row& row : *rows) {
      if (row.line >= first.line) break;
      if (row.fields.size() < first.fields.size() || std::ranges::any_of(row.fields, is_number))
        continue;
      const std::string key = column_key(row.fields[geometry]);
      if (key.find("wkt") != std::string::npos || key.find("geom") != std::string::npos)
        return &row;
      if (!row.comment && !is_row_of_units(row) &&
          (header == nullptr || row.fields.size() >= header->fields.size()))
        header = &row;
    }
  }
  return header;
}

/// Coordinates in other columns are the geometry if they make a segment, or if this is a point.
bool has_own_coordinates(const Row& header, const Row& first) {
  const bool is_point =
      lower_case(first.fields[geometry_column(first)]).find("point") != std::string::npos;
  return count_points(header.fields) >= (is_point ? 1 : 2);
}

class WktTableReader {
 public:
  /// `first` is the first row that has a geometry. `header` may be null.
  WktTableReader(const TextTable& table, const Row* header, const Row& first)
      : table_(table), header_(header), first_(first), geometry_(geometry_column(first)) {}

  MapLayer read() && {
    const Row* row = header_ != nullptr ? read_header() : assume_header();
    if (std::ssize(layer_.attributes) > limits::attributes ||
        geometry_ >= layer_.attributes.size()) {
      fail_at(table_.file, layer_.line,
              fmt::format("the header names {} columns, and the geometry is in column {}; name "
                          "each column, up to {}",
                          layer_.attributes.size(), geometry_ + 1, limits::attributes));
    }
    layer_.attributes[geometry_].clear();
    layer_.decimal_comma = table_.decimal_comma;
    id_ = id_column(layer_.attributes);
    for (; row != table_.rows.data() + table_.rows.size(); ++row) {
      if (header_ == nullptr || row->fields != header_->fields) add(*row);
    }
    return std::move(layer_);
  }

 private:
  /// Each returns the first row of features.
  const Row* read_header() {
    const Row* next = &*std::ranges::upper_bound(table_.rows, header_->line, {}, &Row::line);
    const bool has_units = next != &first_ && is_row_of_units(*next);
    std::size_t width = 0;
    for (const Row& row : table_.rows) {
      if (has_wkt(row)) width = std::max(width, row.fields.size());
    }
    layer_.line = header_->line;
    layer_.attributes = column_names(*header_, has_units ? next : nullptr, width);
    return has_units ? next + 1 : next;
  }

  const Row* assume_header() {
    if (first_.fields.size() > geometry_ + 1 || geometry_ > 1) {
      fail_at(table_.file, first_.line,
              "no header says what the values beside the geometry are; add one like "
              "WKT,id,aperture");
    }
    layer_.attributes.assign(first_.fields.size(), "id");
    return &first_;
  }

  void add(const Row& row) {
    if (row.fields.size() > layer_.attributes.size()) {
      fail_at(table_.file, row.line,
              fmt::format("the row has {} values, where {} are expected; put text that has "
                          "separators in quotes",
                          row.fields.size(), layer_.attributes.size()));
    }
    MapFeature& feature = layer_.features.emplace_back();
    feature.id = std::to_string(layer_.features.size());
    feature.line = row.line;
    for (std::size_t k = 0; k < row.fields.size(); ++k) {
      if (row.fields[k].empty()) continue;
      if (k == id_) feature.id = canonical_id(row.fields[k]);
      if (k == geometry_) {
        read_geometry(row.fields[k], feature);
      } else {
        feature.values.emplace_back(k, row.fields[k]);
      }
    }
  }

  void read_geometry(const std::string& text, MapFeature& feature) {
    WktGeometry geometry = parse_wkt(text, table_.file, feature.line);
    feature.figures = std::move(geometry.figures);
    if (layer_.crs.empty()) layer_.crs = geometry.crs;
    if (geometry.crs.empty() || geometry.crs == layer_.crs) return;
    fail_at(table_.file, feature.line,
            fmt::format("the row is in {}, and those above in {}; export them in one system",
                        geometry.crs, layer_.crs));
  }

  const TextTable& table_;
  const Row* header_;
  const Row& first_;
  std::size_t geometry_;
  std::optional<std::size_t> id_;
  MapLayer layer_;
};

}  // namespace

std::optional<MapLayer> parse_wkt_table(std::string_view text, std::string_view file) {
  const auto has_geometry = [](std::string_view line) { return !find_wkt(line).empty(); };
  if (text.find('(') == std::string_view::npos ||
      std::ranges::none_of(split(text, '\n'), has_geometry))
    return std::nullopt;
  const QuotedText quoted = with_geometry_quoted(text);
  const TextTable table =
      split_table(quoted.text, file, quoted.separator != 0 ? quoted.separator : ',');
  const auto first = std::ranges::find_if(table.rows, has_wkt);
  if (first == table.rows.end()) return std::nullopt;
  const Row* header = wkt_header(table, *first);
  if (header != nullptr && has_own_coordinates(*header, *first)) return std::nullopt;
  return WktTableReader(table, header, *first).read();
}

}  // namespace fracflow::detail
