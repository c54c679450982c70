#include <fmt/format.h>

#include <fracflow/error.hpp>
#include <set>

#include "case/read_map.hpp"
#include "case/reading.hpp"
#include "formats/words.hpp"
#include "network/columns.hpp"

namespace fracflow::detail {
namespace {

/// For each fracture, whether the entry takes it. An id takes all the parts that share it.
std::vector<bool> chosen_by(const Setting& entry, const FractureMap& map) {
  std::vector<bool> chosen(map.size(), !entry["ids"]);
  if (!entry["ids"]) return chosen;
  std::map<std::string, std::vector<std::size_t>> known;
  for (std::size_t k = 0; k < map.size(); ++k) {
    known[map[k].id].push_back(k);
    if (map[k].part > 0) known[map[k].name()].push_back(k);
  }
  for (const Setting& id : entry["ids"].items()) {
    const auto found = known.find(id.text());
    if (found == known.end()) {
      std::vector<std::string> names;
      names.reserve(known.size());
      for (const auto& pair : known) names.push_back(pair.first);
      id.refuse("the network has no such id; " + suggestion(id.text(), names));
    }
    for (const std::size_t k : found->second) chosen[k] = true;
  }
  return chosen;
}

bool says_the_same(const Setting& a, const Setting& b) {
  if (!a || !b) return false;
  std::array<Hash, 2> hashes;
  a.value().add_to(hashes[0]);
  b.value().add_to(hashes[1]);
  return hashes[0] == hashes[1];
}

class Planner {
 public:
  explicit Planner(Reading& reading) : reading_(reading) {}

  void add(const Setting& entry) {
    if (entry["amends"]) return amend(entry);
    const std::string source = entry.one_of({"points", "file", "random", "region"});
    const std::string name = entry["name"] ? entry["name"].text() : "";
    ++position_;
    if (source != "file")
      entry.forbid({"first_row", "layout", "columns", "layer", "crs"}, "this goes with file");
    if (source == "points" || source == "region")
      entry.forbid({"ids"}, "this goes with file or random");
    if (source == "points") {
      plan(name.empty() ? std::to_string(position_) : name, entry).pieces = {
          entry["points"].points(reading_.frame(), reading_.frame().dimension)};
    } else if (source == "region") {
      add_groups(entry, name);
    } else if (source == "random") {
      add_map(entry, name, read_random(reading_, entry["random"]), entry.place());
    } else {
      add_file(entry, name);
    }
  }

  std::vector<PlannedFracture> finish() && {
    warn_of_new_apertures();
    check_lie_on_given_mesh();
    return std::move(fractures_);
  }

 private:
  struct FileMap {
    /// The first entry that names the file says how it is read.
    Setting entry;
    FractureMap fractures;
  };

  PlannedFracture& plan(std::string name, const Setting& entry) {
    // Only a name that the user gave is worth refusing.
    if (!entry["name"] && names_.contains(name)) name = fmt::format("{}:{}", position_, name);
    if (!names_.insert(name).second)
      entry["name"].refuse("another fracture has this name; give each its own");
    return fractures_.emplace_back(PlannedFracture{name, entry.place(), {}, nullptr, {entry}, {}});
  }

  /// An entry that takes a fracture again overrides its coefficients.
  bool overrides(const void* original, const Setting& entry) {
    const auto [found, is_new] = planned_.try_emplace(original, fractures_.size());
    if (!is_new) fractures_[found->second].layers.push_back(entry);
    return !is_new;
  }

  /// The entry overrides the coefficients of earlier fractures, which it picks by name.
  void amend(const Setting& entry) {
    ++position_;
    entry.forbid({"points", "file", "random", "region", "ids", "first_row", "layout", "columns",
                  "layer", "crs"},
                 "an entry that amends a fracture gives only coefficients");
    for (const Setting& name : entry["amends"].items()) {
      const std::string wanted = name.text();
      const bool is_prefix = wanted.ends_with('*');
      bool found = false;
      for (std::size_t k = 0; k < fractures_.size(); ++k) {
        PlannedFracture& fracture = fractures_[k];
        if (is_prefix
                ? !fracture.name.starts_with(std::string_view(wanted).substr(0, wanted.size() - 1))
                : fracture.name != wanted)
          continue;
        found = true;
        fracture.layers.push_back(entry);
        if (entry["aperture"] && fracture.columns) new_apertures_.emplace_back(entry, k);
      }
      if (!found)
        name.refuse("no earlier fracture has this name; " +
                    suggestion(wanted, {names_.begin(), names_.end()}));
    }
  }

  /// A file's permeability often comes from its aperture, by the cubic law, but does not follow it.
  void warn_of_new_apertures() const {
    const Value* warned = nullptr;
    for (const auto& [entry, position] : new_apertures_) {
      const PlannedFracture& fracture = fractures_[position];
      if (warned == &entry.value() || fracture.columns->find("aperture") == nullptr) continue;
      const Value* holder = nullptr;
      std::string key;
      for (const Setting& layer : fracture.layers) {
        for (const char* other : {"transmissivity", "conductivity", "permeability"}) {
          if (!layer[other]) continue;
          holder = &layer.value();
          key = other;
        }
      }
      if (holder != fracture.columns.get()) continue;
      warned = &entry.value();
      reading_.result.notes.emplace_back(
          Note::Kind::warning,
          fmt::format(
              "{0} overrides the file's, but the file's {1} still holds, as for fracture "
              "'{2}', so the flow does not follow the cubic law; give {1} here too, or leave "
              "that column out with columns in the file's first entry",
              entry["aperture"].origin(), key, fracture.name),
          Place::of(entry["aperture"].place()));
    }
  }

  /// The mesh that was made for a case has its fractures as they were clipped and snapped.
  void check_lie_on_given_mesh() const {
    if (!reading_.root["mesh"]["given"]) return;
    std::set<std::string> groups;
    for (const LabelledMesh::Group& group : reading_.file_mesh->groups) groups.insert(group.name);
    for (const PlannedFracture& fracture : fractures_) {
      if (!groups.contains(fracture.name)) continue;
      try {
        for (const Polygon& piece : fracture.pieces)
          static_cast<void>(faces_on(reading_.file_mesh->mesh, piece));
      } catch (const InputError&) {
        throw InputError(
            fmt::format(
                "{0}: fracture '{1}' does not lie on faces of the given mesh, as happens when "
                "meshing has clipped or snapped it; take the mesh's group in place of its shape, "
                "with region = \"{1}\", or for a whole set with region = \"NAME:*\"",
                fracture.origin, fracture.name),
            Place::of(fracture.origin));
      }
    }
  }

  void add_groups(const Setting& entry, const std::string& name) {
    const int dimension = reading_.frame().dimension - 1;
    std::vector<const LabelledMesh::Group*> groups;
    for (const Setting& region : entry["region"].items())
      std::ranges::copy(reading_.groups(region, dimension, dimension), std::back_inserter(groups));
    for (const LabelledMesh::Group* group : groups) {
      const std::string id = group->name.empty() ? std::to_string(group->number) : group->name;
      if (overrides(group, entry)) continue;
      plan(name.empty()         ? id
           : groups.size() == 1 ? name
                                : fmt::format("{}:{}", name, id),
           entry)
          .group = group;
    }
  }

  void add_file(const Setting& entry, const std::string& name) {
    const std::filesystem::path path = reading_.path_of(entry["file"]);
    const std::pair key(path, entry["layer"] ? lower_case(entry["layer"].text()) : "");
    auto found = maps_.find(key);
    if (found == maps_.end())
      found = maps_.emplace(key, FileMap{entry, read_map(reading_, entry)}).first;
    const Setting& first = found->second.entry;
    for (const char* how : {"columns", "crs"}) {
      if (!entry[how] || says_the_same(entry[how], first[how])) continue;
      entry[how].refuse(
          fmt::format("the file is read once, as its first entry says ({}); give this key there",
                      first.place()));
    }
    add_map(entry, name, found->second.fractures, path.string());
  }

  void add_map(const Setting& entry, const std::string& name, const FractureMap& map,
               const std::string& source) {
    const std::vector<bool> chosen = chosen_by(entry, map);
    std::set<std::string> in_columns;
    for (const MappedFracture& mapped : map) {
      if (!chosen[&mapped - map.data()]) continue;
      if (entry["file"] && overrides(&mapped, entry)) {
        if (entry["aperture"]) new_apertures_.emplace_back(entry, planned_.at(&mapped));
        continue;
      }
      PlannedFracture& fracture =
          plan(name.empty() ? mapped.name() : fmt::format("{}:{}", name, mapped.name()), entry);
      fracture.pieces = mapped.pieces;
      fracture.origin = mapped.line > 0 ? fmt::format("{}:{}", source, mapped.line) : source;
      Value columns;
      columns.place = fmt::format("{}: fracture '{}'", fracture.origin, mapped.name());
      for (const auto& [key, number] : mapped.properties) {
        const bool of_law = is_law_key(key);
        (of_law ? columns.at("law", columns.place) : columns).at(key, "") = {
            Value::Kind::number, number, {}, {}, {}, columns.place};
        if ((of_law ? entry["law"] : entry)[key]) in_columns.insert(key);
      }
      fracture.columns = std::make_shared<const Value>(std::move(columns));
      fracture.layers.emplace_back(*fracture.columns);
    }
    if (in_columns.empty()) return;
    reading_.result.notes.emplace_back(
        Note::Kind::remark,
        fmt::format("{}: the file's own values of {} override this entry's", entry.place(),
                    joined({in_columns.begin(), in_columns.end()})),
        Place::of(entry.place()));
  }

  Reading& reading_;
  int position_ = 0;
  std::vector<PlannedFracture> fractures_;
  std::set<std::string> names_;
  /// Each entry that overrides an aperture, with the place in `fractures_`.
  std::vector<std::pair<Setting, std::size_t>> new_apertures_;
  /// By path and layer.
  std::map<std::pair<std::filesystem::path, std::string>, FileMap> maps_;
  /// The place in `fractures_` of each group of the mesh, and of each fracture in `maps_`.
  std::map<const void*, std::size_t> planned_;
};

}  // namespace

std::vector<PlannedFracture> plan_fractures(Reading& reading) {
  Planner planner(reading);
  for (const Setting& entry : reading.root["fracture"].items()) planner.add(entry);
  return std::move(planner).finish();
}

}  // namespace fracflow::detail
