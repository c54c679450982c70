#include "case/read_map.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <deque>
#include <fracflow/error.hpp>

#include "formats/place.hpp"
#include "formats/words.hpp"
#include "network/columns.hpp"
#include "network/crs.hpp"
#include "network/overlap.hpp"

namespace fracflow::detail {

/// Reading a map or looking up a system may take several runs of GDAL, which a sweep's members
/// share.
struct MapStore {
  struct Map {
    /// These two are all that the rest depends on.
    Hash key;
    CaseUnits units;
    FractureMap fractures;
    Notes notes;
    bool crs_in_metres;
  };

  /// The last few.
  std::deque<Map> maps;
  std::map<std::string, CrsTraits> systems;
};

namespace {

MapStore& map_store_of(const Reading& reading) {
  std::shared_ptr<MapStore>& store = reading.meshes.maps;
  if (!store) store = std::make_shared<MapStore>();
  return *store;
}

CaseUnits units_of(const Reading& reading) {
  const Setting fluid = reading.root["fluid"];
  CaseUnits units{states_a_unit(reading.root.value()), static_cast<bool>(fluid["viscosity"])};
  for (const Setting& entry : reading.root["fracture"].items())
    units.has_law = units.has_law || entry["law"];
  units.as_in_file = !reading.crs_in_metres;
  units.heads = reading.result.conventions.heads;
  if (!fluid["density"]) return units;
  units.density = fluid["density"].number();
  units.gravity = norm(reading.result.problem.weight) / units.density;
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
std::string extent_text(const Box& box, int dimension) {
  std::vector<std::string> ranges(dimension);
  for (int a = 0; a < dimension; ++a)
    ranges[a] = fmt::format("{} {:.9g} to {:.9g}", "xyz"[a], box.low[a], box.high[a]);
  return joined(ranges);
}

std::string crs_of(const Setting& setting) {
  const std::optional<std::string> crs = canonical_crs(setting.text());
  if (!crs) setting.refuse("give a code like \"EPSG:32612\", a PROJ string, or well-known text");
  return *crs;
}

/// Of the system that the mesh is in. `subject` starts the message, and names the system.
void check_lengths(Reading& reading, const CrsTraits& traits, const Place& place,
                   std::string_view subject) {
  constexpr std::string_view remedy =
      "have maps projected to a system in true metres, such as a zone of UTM: name it in "
      "mesh.crs, and give the domain in it";
  Notes& notes = reading.result.notes;
  if (traits.mercator) {
    notes.emplace_back(
        Note::Kind::warning,
        fmt::format("{}, a Mercator system, whose lengths are not true: they grow as "
                    "1 / cos(latitude); {}",
                    subject, remedy),
        place);
  }
  if (traits.unit.empty()) return;
  const std::string fault = fmt::format("{}, whose unit is {}", subject, in_quotes(traits.unit));
  if (states_a_unit(reading.root.value())) {
    throw InputError(
        fmt::format("{}, but a case that states units is in metres; {}", fault, remedy), place);
  }
  notes.emplace_back(Note::Kind::warning,
                     fmt::format("{}; neither coordinates nor columns are converted, so all of the "
                                 "case must be in that unit; if it is in SI, {}",
                                 fault, remedy),
                     place);
}

class MapReader {
 public:
  MapReader(Reading& reading, const Setting& entry, const NetworkHints& hints)
      : reading_(reading),
        entry_(entry),
        hints_(hints),
        file_(reading.path_of(entry["file"]).string()),
        first_note_(std::ssize(reading.result.notes)),
        network_(read_network(file_, hints, reading.result.notes)),
        crs_(entry["crs"] ? crs_of(entry["crs"]) : network_.crs) {}

  FractureMap read() && {
    reading_.meshes.named_files.insert(network_.companions.begin(), network_.companions.end());
    if (!network_.unit.name.empty()) settle_unit();
    if (!crs_.empty() && reading_.crs.empty()) check_own_system();
    if (!network_.crs.empty() && crs_ != network_.crs) {
      note(Note::Kind::remark, fmt::format("the file names {}, but is taken to be in {}",
                                           in_quotes(network_.crs), in_quotes(crs_)));
    }
    if (crs_.empty()) assume_degrees();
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

  [[nodiscard]] Box extent() const { return extent_of(network_.fractures); }

  /// For coordinates that stay in their unit, which is known only once the file has been read.
  void read_with_columns_unconverted() {
    Notes& notes = reading_.result.notes;
    notes.erase(notes.begin() + first_note_, notes.end());
    NetworkHints hints = hints_;
    hints.units.as_in_file = true;
    network_ = read_network(file_, hints, notes);
  }

  void settle_unit() {
    const CoordinateUnit unit = network_.unit;
    if (!crs_.empty()) {
      fail_at(
          file_, 0,
          fmt::format("the coordinates are in {}, but a system has a unit of its own; give them "
                      "in that of {}, and remove the unit from the file",
                      in_quotes(unit.name), in_quotes(crs_)));
    }
    FractureMap converted = network_.fractures;
    for (MappedFracture& fracture : converted) {
      for (Polygon& piece : fracture.pieces) {
        for (Point& x : piece)
          x = {unit.to_metres[0](x[0]), unit.to_metres[1](x[1]), unit.to_metres[2](x[2])};
      }
    }
    if (case_may_share_unit(converted)) {
      read_with_columns_unconverted();
      return note(
          Note::Kind::warning,
          fmt::format("the coordinates are in {}, and are not converted, nor are the "
                      "columns, since the case seems to be in the file's units; if it is in "
                      "SI, write a length of the case with its unit, like size = \"5 m\"",
                      in_quotes(unit.name)));
    }
    network_.fractures = std::move(converted);
    note(Note::Kind::remark,
         fmt::format("the coordinates are converted from {} to metres", in_quotes(unit.name)));
  }

  /// A case that states no unit may be in any, and then only its domain shows which.
  [[nodiscard]] bool case_may_share_unit(const FractureMap& converted) const {
    if (!reading_.crs_in_metres) return true;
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
  void check_own_system() {
    const std::optional<CrsTraits> traits = look_up_crs(crs_);
    if (traits && !traits->geographic) {
      if (!traits->unit.empty() && !hints_.units.si) read_with_columns_unconverted();
      if (hints_.outline) reading_.crs_in_metres = traits->unit.empty();
      return check_lengths(reading_, *traits, {file_},
                           fmt::format("{}: the map is in {}", file_, in_quotes(crs_)));
    }
    if (!could_be_degrees(extent())) return;
    if (!traits) {
      note(Note::Kind::warning,
           fmt::format(
               "the coordinates could be degrees, and GDAL is not there or does not know {}; "
               "they are taken as lengths",
               in_quotes(crs_)));
    } else {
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
    if (hints_.dimension == 2 || !reading_.crs_in_metres) return;
    if (const std::string unit = look_up_crs(crs_).value_or(CrsTraits{}).unit; !unit.empty()) {
      note(Note::Kind::warning,
           fmt::format("x and y were in {}, and are now in metres, but z is kept; if it is in that "
                       "unit too, export the map with z in metres",
                       in_quotes(unit)));
    }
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
  std::ptrdiff_t first_note_;
  NetworkFile network_;
  std::string crs_;
  bool projected_ = false;
};

Hash map_key_of(const Reading& reading, const Setting& entry, const NetworkHints& hints) {
  Hash hash;
  hash.add(std::string_view(reading.path_of(entry["file"]).native()));
  for (const char* key : {"first_row", "layout", "columns", "layer", "crs"})
    (entry[key] ? entry[key].value() : Value()).add_to(hash.add(static_cast<bool>(entry[key])));
  hash.add(hints.dimension).add(hints.outline).add(states_a_unit(reading.root.value()));
  hash.add(std::vector{reading.box.low, reading.box.high}).add(reading.outline);
  return hash.add(std::string_view(reading.crs)).add(reading.crs_in_metres);
}

/// Reads it, unless an earlier variant of the case has done just that.
FractureMap stored_map(Reading& reading, const Setting& entry, const NetworkHints& hints) {
  constexpr std::size_t most_kept = 16;
  std::deque<MapStore::Map>& maps = map_store_of(reading).maps;
  Notes& notes = reading.result.notes;
  const Hash key = map_key_of(reading, entry, hints);
  for (const MapStore::Map& map : maps) {
    if (map.key != key || map.units != hints.units) continue;
    notes.insert(notes.end(), map.notes.begin(), map.notes.end());
    reading.crs_in_metres = map.crs_in_metres;
    return map.fractures;
  }
  const std::ptrdiff_t first_note = std::ssize(notes);
  FractureMap fractures = MapReader(reading, entry, hints).read();
  if (maps.size() == most_kept) maps.pop_front();
  maps.push_back({key, hints.units, fractures, Notes(notes.begin() + first_note, notes.end()),
                  reading.crs_in_metres});
  return fractures;
}

}  // namespace

void read_mesh_crs(Reading& reading, const Setting& setting) {
  reading.crs = crs_of(setting);
  std::map<std::string, CrsTraits>& systems = map_store_of(reading).systems;
  if (!systems.contains(reading.crs))
    systems[reading.crs] = look_up_crs(reading.crs).value_or(CrsTraits{});
  const CrsTraits& traits = systems[reading.crs];
  if (traits.geographic) {
    setting.refuse(
        "that is longitude and latitude, and a mesh needs lengths; give a projected system, such "
        "as a zone of UTM");
  }
  check_lengths(reading, traits, Place::of(setting.place()),
                fmt::format("{} is {}", setting.origin(), in_quotes(reading.crs)));
  reading.crs_in_metres = traits.unit.empty();
}

FractureMap read_map(Reading& reading, const Setting& entry) {
  return stored_map(reading, entry, hints_of(reading, entry));
}

Polygon read_outline(Reading& reading, const Setting& table) {
  table.allow({"file", "layer", "crs", "id"});
  NetworkHints hints{.columns = std::map<std::string, std::string>(), .outline = true};
  if (table["layer"]) hints.layer = table["layer"].text();
  const FractureMap rings = stored_map(reading, table, hints);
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

}  // namespace fracflow::detail
