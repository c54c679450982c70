#include "network/map_layer.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "formats/place.hpp"
#include "formats/words.hpp"
#include "network/columns.hpp"

namespace fracflow::detail {
namespace {

class LayerReader {
 public:
  LayerReader(MapLayer& layer, std::string_view file, const NetworkHints& hints, Notes& notes)
      : layer_(layer), file_(file), hints_(hints), notes_(notes) {}

  FractureMap read() && {
    FileColumns source{FileColumns::Kind::map, file_, layer_.line, columns()};
    id_column_ = chosen_id_column(source, hints_);
    if (id_column_) source.columns[*id_column_].taken = true;
    uses_ = choose_columns(source, hints_, notes_);
    if (!id_column_) replace_constant_id();
    for (MapFeature& feature : layer_.features) add(feature);
    if (fractures_.empty() && !remarks_.empty()) refuse_as_empty();
    for (const auto& [what, remark] : remarks_) {
      notes_.push_back(note_at(
          remark.kind, file_, 0,
          fmt::format("{} ({} in all, the first in {})", what, remark.count, remark.first)));
    }
    return std::move(fractures_);
  }

 private:
  /// One note stands for all the features that it holds for.
  struct Remark {
    Note::Kind kind;
    std::string first;
    long count = 0;
  };

  [[nodiscard]] std::vector<FileColumn> columns() const {
    std::vector<FileColumn> all;
    for (const std::string& name : layer_.attributes)
      all.push_back({name, false, false, !hints_.columns && is_id_key(column_key(name))});
    for (const MapFeature& feature : layer_.features) {
      for (const auto& [column, value] : feature.values) all[column].count_in(trimmed(value));
    }
    return all;
  }

  /// GIS programs give a new layer a field Id, and leave it at 0.
  void replace_constant_id() {
    std::vector<MapFeature>& all = layer_.features;
    if (all.size() < 2 || !parse_number(all[0].id) ||
        std::ranges::count(all, all[0].id, &MapFeature::id) < std::ssize(all))
      return;
    notes_.emplace_back(Note::Kind::remark,
                        fmt::format("{}: every feature has the id {}, so they are numbered from 1",
                                    file_, all[0].id),
                        Place{std::string(file_)});
    for (std::size_t k = 0; k < all.size(); ++k) all[k].id = std::to_string(k + 1);
  }

  [[nodiscard]] std::string label_of(const MapFeature& feature) const {
    return fmt::format("feature {}, id {}", &feature - layer_.features.data() + 1,
                       in_quotes(feature.id));
  }

  [[noreturn]] void refuse(const MapFeature& feature, std::string_view fault) const {
    fail_at(file_, feature.line, fmt::format("{}, {}", label_of(feature), fault));
  }

  [[noreturn]] void refuse_as_empty() const {
    const auto& [what, remark] = *remarks_.begin();
    fail_at(file_, 0,
            fmt::format("nothing is left of the file, since {} (as in {}); {}", what, remark.first,
                        hints_.outline          ? "give the outline as a Polygon, or a closed line"
                        : hints_.dimension == 2 ? "give fracture traces as LineString or "
                                                  "MultiLineString, and an outline as mesh.polygon"
                                                : "the mesh is 3D, so give polygons with z"));
  }

  void remark(const MapFeature& feature, Note::Kind kind, const std::string& what) {
    auto found = remarks_.find(what);
    if (found == remarks_.end())
      found = remarks_.emplace(what, Remark{kind, label_of(feature)}).first;
    ++found->second.count;
  }

  void add(MapFeature& feature) {
    if (id_column_) read_id(feature);
    if (feature.figures.empty())
      remark(feature, Note::Kind::remark, "features without geometry are left out");
    std::vector<std::vector<Point>> pieces;
    for (Figure& figure : feature.figures) {
      if (prepare(feature, figure)) pieces.push_back(std::move(figure.points));
    }
    if (hints_.outline) {
      for (const std::vector<Point>& ring : pieces)
        fractures_.push_back({feature.id, {ring}, {}, feature.line});
    } else if (!pieces.empty()) {
      fractures_.push_back({feature.id, std::move(pieces), properties_of(feature), feature.line});
    }
  }

  void read_id(MapFeature& feature) const {
    for (const auto& [column, value] : feature.values) {
      if (column != id_column_ || value.empty()) continue;
      feature.id = canonical_id(value);
      return;
    }
    refuse(feature, fmt::format("has no {}; give it one, or choose another column for the ids",
                                in_quotes(layer_.attributes[*id_column_])));
  }

  /// Makes a piece of it, or returns false.
  bool prepare(const MapFeature& feature, Figure& figure) {
    using Kind = Figure::Kind;
    std::vector<Point>& points = figure.points;
    if (hints_.dimension == 2) {
      for (Point& x : points) x[2] = 0;
    }
    const bool closed = points.size() > 1 && points.back() == points[0];
    const Kind wanted = hints_.outline || hints_.dimension == 3 ? Kind::polygon : Kind::line;
    if (hints_.outline && closed && figure.kind == Kind::line) figure.kind = Kind::polygon;
    if (figure.kind != wanted) {
      remark(feature, figure.kind == Kind::point ? Note::Kind::remark : Note::Kind::warning,
             figure.kind == Kind::point  ? "points are left out"
             : figure.kind == Kind::line ? "lines are left out"
                                         : "polygons are left out");
      return false;
    }
    if (wanted == Kind::polygon && closed) points.pop_back();
    if (points.size() < (wanted == Kind::line ? 2 : 3)) {
      remark(feature, Note::Kind::remark, "figures with too few points are left out");
      return false;
    }
    if (hints_.dimension == 3 && !figure.has_z)
      refuse(feature, "has no z, but the mesh is 3D; give a network of the mesh's dimension");
    if (figure.holes > 0 && !hints_.outline)
      refuse(feature, "has a hole; split it into polygons that have none");
    if (figure.holes > 0)
      remark(feature, Note::Kind::warning, "the holes of polygons are filled with rock");
    return true;
  }

  [[nodiscard]] std::map<std::string, double> properties_of(const MapFeature& feature) const {
    std::map<std::string, double> properties;
    for (const auto& [column, text] : feature.values) {
      for (const ColumnUse& use : uses_) {
        if (use.column != column || trimmed(text).empty() || marks_no_value(trimmed(text)))
          continue;
        const double value = use.convert(number_in(feature, use, trimmed(text)));
        const double held = properties.try_emplace(use.key, value).first->second;
        if (held != value && (hints_.units.has_law || !is_law_key(use.key))) {
          refuse(feature, fmt::format("has the {} {} and also {}; choose one with columns", use.key,
                                      held, value));
        }
        properties[use.key] = value;
      }
    }
    return properties;
  }

  [[nodiscard]] double number_in(const MapFeature& feature, const ColumnUse& use,
                                 std::string_view text) const {
    if (use.key == "exchange" && lower_case(text) == "inf") return Box::far;
    const std::optional<double> number = parse_number(text, layer_.decimal_comma);
    if (number && std::isfinite(*number)) return *number;
    refuse(feature, fmt::format("has the {} {}; give a finite number, or say with columns which "
                                "attributes to use",
                                layer_.attributes[use.column], in_quotes(text)));
  }

  MapLayer& layer_;
  std::string_view file_;
  const NetworkHints& hints_;
  Notes& notes_;
  std::optional<std::size_t> id_column_;
  std::vector<ColumnUse> uses_;
  std::map<std::string, Remark> remarks_;
  FractureMap fractures_;
};

}  // namespace

NetworkFile network_of(MapLayer layer, std::string_view file, const NetworkHints& hints,
                       Notes& notes) {
  return {LayerReader(layer, file, hints, notes).read(), layer.crs, layer.may_be_degrees};
}

}  // namespace fracflow::detail
