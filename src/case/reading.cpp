#include "case/reading.hpp"

#include <fmt/format.h>

#include "formats/words.hpp"

namespace fracflow::detail {

std::filesystem::path Reading::path_of(const Setting& setting) const {
  std::string name = setting.text();
  std::error_code ignored;
  if (!std::filesystem::exists(folder / name, ignored)) std::ranges::replace(name, '\\', '/');
  std::filesystem::path path = folder / name;
  if (!std::filesystem::is_regular_file(path, ignored)) {
    setting.refuse(
        fmt::format("there is no file {}; paths are relative to the case file", path.string()));
  }
  meshes.named_files.insert(path);
  return path;
}

std::vector<const LabelledMesh::Group*> Reading::groups(const Setting& name, int least_dimension,
                                                        int most_dimension) const {
  if (!file_mesh) name.refuse("physical groups need mesh.file; without one, choose by place");
  const std::string wanted = name.text();
  std::vector<const LabelledMesh::Group*> found;
  std::vector<std::string> known;
  for (const bool exactly : {true, false}) {
    for (const LabelledMesh::Group& group : file_mesh->groups) {
      if (group.dimension < least_dimension || group.dimension > most_dimension) continue;
      if (exactly) known.push_back(group.name.empty() ? std::to_string(group.number) : group.name);
      const bool matches = exactly ? group.name == wanted && name.is(Value::Kind::text)
                           : wanted.ends_with('*')
                               ? group.name.starts_with(wanted.substr(0, wanted.size() - 1))
                               : std::to_string(group.number) == wanted ||
                                     lower_case(group.name) == lower_case(wanted);
      if (matches) found.push_back(&group);
    }
    if (!found.empty()) return found;
  }
  if (file_mesh->groups_are_entities) {
    name.refuse(fmt::format(
        "no element of the mesh is in a physical group, as happens when Gmsh saves all elements in "
        "version 2.2; save it as 4.1 or without Mesh.SaveAll, or choose by entity: {}",
        suggestion(wanted, known)));
  }
  name.refuse(fmt::format("the mesh has no such group of dimension {}; {}", most_dimension,
                          suggestion(wanted, known)));
}

std::function<bool(const Point&)> Reading::place_filter(const Setting& entry) const {
  if (!entry["within"] && !entry["where"]) return {};
  const std::optional<Box> window =
      entry["within"] ? std::optional(entry["within"].box(frame())) : std::nullopt;
  const Field condition = entry["where"] ? field(entry["where"], Range::finite) : Field(1.0);
  return [window, condition, tolerance = 10 * box.tolerance()](const Point& x) {
    return (!window || window->holds(x, tolerance)) && condition({x}) != 0;
  };
}

/// Names do not count: a fracture may be called "2a".
bool states_a_unit(const Value& value) {
  if (value.kind == Value::Kind::text) {
    const std::optional<Amount> amount = split_amount(value.text);
    return amount && is_unit(amount->unit);
  }
  for (std::size_t k = 0; k < value.items.size(); ++k) {
    const std::string key = k < value.keys.size() ? lower_case(value.keys[k]) : "";
    if (key == "units" && value.items[k].kind == Value::Kind::text) return true;
    const bool is_name =
        is_among(key, "title name ids id on region file layer columns column of given amends");
    if (!is_name && states_a_unit(value.items[k])) return true;
  }
  return false;
}

Field combined(const Field& a, const Field& b, const std::function<double(double, double)>& f) {
  Field result = a.is_constant() && b.is_constant()
                     ? Field(f(a({}), b({})))
                     : Field([a, b, f](const Site& site) { return f(a(site), b(site)); }, false);
  result.origin = a.origin;
  return result;
}

}  // namespace fracflow::detail
