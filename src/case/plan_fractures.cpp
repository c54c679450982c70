#include <fmt/core.h>

#include <set>

#include "case/reading.hpp"
#include "formats/limits.hpp"
#include "formats/words.hpp"

namespace fracflow::io {
namespace {

FractureMap file_map(Reading& reading, const Setting& entry, const std::filesystem::path& path) {
  NetworkHints hints{.dimension = reading.frame().dimension};
  if (entry["first_row"])
    hints.first_row =
        static_cast<NetworkHints::FirstRow>(1 + entry["first_row"].choice({"box", "fracture"}));
  if (entry["layout"])
    hints.layout = static_cast<NetworkHints::Layout>(
        1 + entry["layout"].choice({"polygons", "ellipses", "ellipses-degrees"}));
  return parse_network(read_input(path, limits::network_bytes), path.string(), hints,
                       reading.result.notes);
}

std::set<std::string> chosen_ids(const Setting& entry, const FractureMap& map) {
  std::set<std::string> known;
  for (const MappedFracture& fracture : map) known.insert(fracture.id);
  if (!entry["ids"]) return known;
  std::set<std::string> chosen;
  for (const Setting& id : entry["ids"].items()) {
    if (!known.contains(id.text()))
      id.refuse("the network has no such id; " +
                suggestion(id.text(), {known.begin(), known.end()}));
    chosen.insert(id.text());
  }
  return chosen;
}

class Planner {
 public:
  explicit Planner(Reading& reading) : reading_(reading) {}

  void add(const Setting& entry) {
    const std::string source = entry.one_of({"points", "file", "random", "region"});
    const std::string name = entry["name"] ? entry["name"].text() : "";
    ++position_;
    if (source != "file") entry.forbid({"first_row", "layout"}, "this goes with file");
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
      const std::filesystem::path path = reading_.path_of(entry["file"]);
      const auto [found, is_new] = maps_.try_emplace(path);
      if (is_new) found->second = file_map(reading_, entry, path);
      add_map(entry, name, found->second, path.string());
    }
  }

  std::vector<PlannedFracture> finish() && { return std::move(fractures_); }

 private:
  PlannedFracture& plan(std::string name, const Setting& entry) {
    // Only a name that the user gave is worth refusing.
    if (!entry["name"] && names_.contains(name)) name = fmt::format("{}:{}", position_, name);
    if (!names_.insert(name).second)
      entry["name"].refuse("another fracture has this name; give each its own");
    return fractures_.emplace_back(PlannedFracture{name, entry.place(), {}, nullptr, {entry}, {}});
  }

  /// An entry that takes a fracture again overrides its coefficients.
  bool overrides(const std::string& source, const std::string& id, const Setting& entry) {
    const auto [found, is_new] = planned_.try_emplace({source, id}, fractures_.size());
    if (!is_new) fractures_[found->second].layers.push_back(entry);
    return !is_new;
  }

  void add_groups(const Setting& entry, const std::string& name) {
    const int dimension = reading_.frame().dimension - 1;
    std::vector<const LabelledMesh::Group*> groups;
    for (const Setting& region : entry["region"].items())
      std::ranges::copy(reading_.groups(region, dimension, dimension), std::back_inserter(groups));
    for (const LabelledMesh::Group* group : groups) {
      const std::string id = group->name.empty() ? std::to_string(group->number) : group->name;
      if (overrides("", std::to_string(group->number), entry)) continue;
      plan(name.empty()         ? id
           : groups.size() == 1 ? name
                                : fmt::format("{}:{}", name, id),
           entry)
          .group = group;
    }
  }

  void add_map(const Setting& entry, const std::string& name, const FractureMap& map,
               const std::string& source) {
    const std::set<std::string> chosen = chosen_ids(entry, map);
    std::set<std::string> in_columns;
    for (const MappedFracture& mapped : map) {
      if (!chosen.contains(mapped.id) || (entry["file"] && overrides(source, mapped.id, entry)))
        continue;
      PlannedFracture& fracture =
          plan(name.empty() ? mapped.id : fmt::format("{}:{}", name, mapped.id), entry);
      fracture.pieces = mapped.pieces;
      fracture.origin = mapped.line > 0 ? fmt::format("{}:{}", source, mapped.line) : source;
      Value columns;
      columns.place = fmt::format("{}: fracture '{}'", fracture.origin, mapped.id);
      for (const auto& [key, number] : mapped.properties) {
        const bool of_law = key == "beta" || key == "inertial_coefficient" || key == "omega" ||
                            key == "c" || key == "r";
        (of_law ? columns.at("law", columns.place) : columns).at(key, "") = {
            Value::Kind::number, number, {}, {}, {}, columns.place};
        if ((of_law ? entry["law"] : entry)[key]) in_columns.insert(key);
        if (of_law && !entry["law"] && unused_.insert(key).second) {
          reading_.result.notes.push_back(fmt::format(
              "{}: the column {} counts only where an entry's law has it; this entry has no law",
              entry.place(), key));
        }
      }
      fracture.columns = std::make_shared<const Value>(std::move(columns));
      fracture.layers.emplace_back(*fracture.columns);
    }
    if (in_columns.empty()) return;
    reading_.result.notes.push_back(
        fmt::format("{}: the file's own values of {} override this entry's", entry.place(),
                    joined({in_columns.begin(), in_columns.end()})));
  }

  Reading& reading_;
  int position_ = 0;
  std::vector<PlannedFracture> fractures_;
  std::set<std::string> names_;
  std::set<std::string> unused_;
  std::map<std::filesystem::path, FractureMap> maps_;
  std::map<std::pair<std::string, std::string>, std::size_t> planned_;
};

}  // namespace

std::vector<PlannedFracture> plan_fractures(Reading& reading) {
  Planner planner(reading);
  for (const Setting& entry : reading.root["fracture"].items()) planner.add(entry);
  return std::move(planner).finish();
}

}  // namespace fracflow::io
