#include "case/read_map.hpp"

#include <fmt/core.h>

#include "formats/place.hpp"
#include "formats/words.hpp"
#include "network/columns.hpp"
#include "network/crs.hpp"
#include "network/overlap.hpp"

namespace fracflow::io {
namespace {

/// Names do not count: a fracture may be called "2a".
bool states_a_unit(const Value& value) {
  if (value.kind == Value::Kind::text) {
    const std::optional<Amount> amount = split_amount(value.text);
    return amount && is_unit(amount->unit);
  }
  for (std::size_t k = 0; k < value.items.size(); ++k) {
    const std::string key = k < value.keys.size() ? lower_case(value.keys[k]) : "";
    const bool is_name =
        std::ranges::count(words_of("title name ids id on region file layer columns"), key) > 0;
    if (!is_name && states_a_unit(value.items[k])) return true;
  }
  return false;
}

CaseUnits units_of(const Reading& reading) {
  const Setting fluid = reading.root["fluid"];
  CaseUnits units{states_a_unit(reading.root.value()), static_cast<bool>(fluid["viscosity"])};
  for (const Setting& entry : reading.root["fracture"].items())
    units.has_law = units.has_law || entry["law"];
  if (!fluid["density"]) return units;
  units.density = fluid["density"].number();
  units.gravity = detail::norm(reading.result.problem.weight) / units.density;
  return units;
}

std::map<std::string, std::string> columns_in(const Setting& table) {
  std::vector<std::string> keys = column_keys();
  keys.emplace_back("id");
  table.allow(keys);
  std::map<std::string, std::string> columns;
  for (const std::string& key : keys) {
    if (table[key]) columns[key] = table[key].text();
  }
  return columns;
}

NetworkHints hints_of(const Reading& reading, const Setting& entry) {
  NetworkHints hints{.dimension = reading.frame().dimension, .units = units_of(reading)};
  if (entry["first_row"])
    hints.first_row =
        static_cast<NetworkHints::FirstRow>(1 + entry["first_row"].choice({"box", "fracture"}));
  if (entry["layout"])
    hints.layout = static_cast<NetworkHints::Layout>(
        1 + entry["layout"].choice({"polylines", "polygons", "ellipses", "ellipses-degrees"}));
  if (hints.layout == NetworkHints::Layout::polylines && hints.dimension == 3)
    entry["layout"].refuse("polylines are for a 2D mesh; use polygons");
  if (entry["columns"]) hints.columns = columns_in(entry["columns"]);
  if (entry["layer"]) hints.layer = entry["layer"].text();
  return hints;
}

/// "x 0 to 10, y 2 to 3"
std::string extent_text(const detail::Box& box, int dimension) {
  std::vector<std::string> ranges(dimension);
  for (int a = 0; a < dimension; ++a)
    ranges[a] = fmt::format("{} {:.9g} to {:.9g}", "xyz"[a], box.low[a], box.high[a]);
  return joined(ranges);
}

class MapReader {
 public:
  MapReader(Reading& reading, const Setting& entry, const NetworkHints& hints)
      : reading_(reading),
        entry_(entry),
        hints_(hints),
        file_(reading.path_of(entry["file"]).string()),
        network_(read_network(file_, hints, reading.result.notes)),
        crs_(entry["crs"] ? crs_of(entry["crs"]) : network_.crs) {}

  FractureMap read() && {
    if (!network_.crs.empty() && crs_ != network_.crs) {
      note(Note::Kind::remark, fmt::format("the file names {}, but is taken to be in {}",
                                           in_quotes(network_.crs), in_quotes(crs_)));
    }
    if (!network_.unit.name.empty()) settle_unit();
    if (crs_.empty()) assume_degrees();
    if (!crs_.empty() && reading_.crs.empty()) check_is_flat();
    if (!crs_.empty() && !reading_.crs.empty() && crs_ != reading_.crs) to_mesh_system();
    if (!hints_.outline && !reaches_domain(network_.fractures)) refuse_as_outside();
    return std::move(network_.fractures);
  }

 private:
  void note(Note::Kind kind, std::string_view text) const {
    reading_.result.notes.push_back(note_at(kind, file_, 0, text));
  }

  [[nodiscard]] bool reaches_domain(const FractureMap& fractures) const {
    return any_within(fractures, hints_.dimension, reading_.box, reading_.outline);
  }

  [[nodiscard]] detail::Box extent() const { return extent_of(network_.fractures); }

  void settle_unit() {
    const CoordinateUnit& unit = network_.unit;
    if (!crs_.empty()) {
      fail_at(
          file_, 0,
          fmt::format("the coordinates are in {}, but a system has a unit of its own; give them "
                      "in that of {}, and remove the unit from the file",
                      in_quotes(unit.name), in_quotes(crs_)));
    }
    FractureMap converted = network_.fractures;
    for (MappedFracture& fracture : converted) {
      for (detail::Polygon& piece : fracture.pieces) {
        for (Point& x : piece)
          x = {unit.to_metres[0](x[0]), unit.to_metres[1](x[1]), unit.to_metres[2](x[2])};
      }
    }
    if (case_may_share_unit(converted)) {
      return note(Note::Kind::warning,
                  fmt::format("the coordinates are in {}, and are not converted, since the domain "
                              "seems to be in that unit too; if it is in metres, write a length of "
                              "the case with its unit, like size = \"5 m\"",
                              in_quotes(unit.name)));
    }
    network_.fractures = std::move(converted);
    note(Note::Kind::remark,
         fmt::format("the coordinates are converted from {} to metres", in_quotes(unit.name)));
  }

  /// A case that states no unit may be in any, and then only its domain shows which.
  [[nodiscard]] bool case_may_share_unit(const FractureMap& converted) const {
    if (hints_.units.si || hints_.outline || !reaches_domain(network_.fractures)) return false;
    return network_.unit.by_default ||
           likeness(extent(), reading_.box) > likeness(extent_of(converted), reading_.box);
  }

  void assume_degrees() {
    if (!network_.may_be_degrees || reading_.crs.empty() || !could_be_degrees(extent()) ||
        (!hints_.outline && reaches_domain(network_.fractures)))
      return;
    crs_ = "EPSG:4326";
    note(Note::Kind::remark, "the file names no system, so it is taken as longitude and latitude");
  }

  /// With no system to go to, coordinates stand as they are, and must be lengths.
  void check_is_flat() const {
    if (!could_be_degrees(extent())) return;
    const std::optional<bool> geographic = is_geographic(crs_);
    if (!geographic) {
      note(Note::Kind::warning,
           fmt::format(
               "the coordinates could be degrees, and GDAL is not there or does not know {}; "
               "they are taken as lengths",
               in_quotes(crs_)));
    } else if (*geographic) {
      fail_at(
          file_, 0,
          fmt::format("the map is in longitude and latitude ({}); to have it projected, name the "
                      "mesh's system, like mesh.crs = \"{}\", its zone of UTM",
                      in_quotes(crs_), utm_zone_of(extent())));
    }
  }

  void to_mesh_system() {
    if (!could_be_degrees(extent()) && is_spelled_geographic(crs_).value_or(false)) {
      fail_at(file_, 0,
              fmt::format("{} is in longitude and latitude, but the map spans {}; check that "
                          "longitude comes first, or give its true system as crs",
                          in_quotes(crs_), extent_text(extent(), 2)));
    }
    project(network_.fractures, crs_, reading_.crs, file_);
    projected_ = true;
    note(Note::Kind::remark,
         fmt::format("projected from {} to {}", in_quotes(crs_), in_quotes(reading_.crs)));
  }

  [[noreturn]] void refuse_as_outside() const {
    std::string remedy = "check that both have one origin, unit and order of axes";
    if (projected_) {
      remedy = fmt::format("that is after projecting them from {}, so check that and mesh.crs",
                           in_quotes(crs_));
    } else if (crs_.empty() && could_be_degrees(extent()) && !could_be_degrees(reading_.box)) {
      remedy = "they look like longitude and latitude, so give";
      if (reading_.crs.empty()) {
        remedy += fmt::format(" the mesh's system, like mesh.crs = \"{}\"{}", utm_zone_of(extent()),
                              network_.may_be_degrees ? "" : ", and");
      }
      if (!network_.may_be_degrees) remedy += " this entry crs = \"EPSG:4326\"";
    } else if (!crs_.empty() && reading_.crs.empty()) {
      remedy =
          fmt::format("they are in {}, so if the mesh is in another system, name it in mesh.crs",
                      in_quotes(crs_));
    }
    entry_["file"].refuse(
        fmt::format("none of its fractures lies in the domain: they span {}, and the domain {}; {}",
                    extent_text(extent(), hints_.dimension),
                    extent_text(reading_.box, hints_.dimension), remedy));
  }

  Reading& reading_;
  const Setting& entry_;
  const NetworkHints& hints_;
  std::string file_;
  NetworkFile network_;
  std::string crs_;
  bool projected_ = false;
};

}  // namespace

std::string crs_of(const Setting& setting) {
  const std::optional<std::string> crs = canonical_crs(setting.text());
  if (!crs) setting.refuse("give a code like \"EPSG:32612\", a PROJ string, or well-known text");
  return *crs;
}

FractureMap read_map(Reading& reading, const Setting& entry) {
  return MapReader(reading, entry, hints_of(reading, entry)).read();
}

detail::Polygon read_outline(Reading& reading, const Setting& table) {
  table.allow({"file", "layer", "crs", "id"});
  NetworkHints hints{.columns = std::map<std::string, std::string>(), .outline = true};
  if (table["layer"]) hints.layer = table["layer"].text();
  const FractureMap rings = MapReader(reading, table, hints).read();
  std::vector<std::string> names;
  names.reserve(rings.size());
  for (const MappedFracture& ring : rings) names.push_back(ring.name());
  if (!table["id"] && rings.size() > 1) {
    table["file"].refuse(
        fmt::format("it holds {} polygons, and a domain is one; choose it with id: {}",
                    rings.size(), suggestion("?????", names)));
  }
  const auto name = table["id"] ? std::ranges::find(names, table["id"].text()) : names.begin();
  if (name == names.end())
    table["id"].refuse("the file has no such polygon; " + suggestion(table["id"].text(), names));
  const MappedFracture& ring = rings[name - names.begin()];
  if (ring.pieces.size() > 1)
    table["file"].refuse("its outline is in several parts; give the corners of one ring, in order");
  return ring.pieces[0];
}

}  // namespace fracflow::io
