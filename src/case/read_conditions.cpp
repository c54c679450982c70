#include <fmt/format.h>

#include "case/reading.hpp"
#include "formats/words.hpp"

namespace fracflow::detail {
namespace {

void read_choice(const Reading& reading, const Setting& on, Boundary& boundary) {
  const std::vector<std::string> sides{"xmin", "xmax", "ymin", "ymax", "zmin", "zmax", "all"};
  const int dimension = reading.frame().dimension;
  if (!on) on.refuse("give one of " + joined(sides) + ", or a physical name");
  const auto is_named = [&](const LabelledMesh::Group& group) {
    return group.dimension == dimension - 1 && group.name == on.text();
  };
  const bool is_side =
      std::ranges::any_of(sides, [&](const std::string& side) { return on.says(side); });
  if (!reading.file_mesh ||
      (is_side && std::ranges::none_of(reading.file_mesh->groups, is_named))) {
    const int side = on.choice(sides);
    const int axis = side < 6 ? reading.frame().axis_named(side / 2) : 0;
    if (axis >= dimension) on.refuse("the mesh is 2D; use xmin, xmax, ymin, ymax or all");
    boundary.on = side < 6 ? static_cast<Boundary::On>(2 * axis + side % 2) : Boundary::On::all;
    return;
  }
  boundary.on = Boundary::On::listed;
  std::vector<const LabelledMesh::Group*> groups = reading.groups(on, dimension - 2, dimension - 1);
  // Numbers repeat from one dimension to the next, and the faces are what is meant.
  if (on.is(Value::Kind::number)) groups = {groups.back()};
  for (const LabelledMesh::Group* group : groups) {
    if (std::ranges::count(group->members, -1) > 0)
      on.refuse("the group has nodes that no cell has; remove its loose elements from the mesh");
    std::vector<int>& list = group->dimension == dimension - 1 ? boundary.faces : boundary.ends;
    list.insert(list.end(), group->members.begin(), group->members.end());
  }
}

void read_condition(const Reading& reading, const Setting& entry, Boundary& boundary) {
  const std::string kind = entry.one_of({reading.pressure_key(entry), "flux", "rate"});
  boundary.kind = kind == "rate"   ? Boundary::Kind::rate
                  : kind == "flux" ? Boundary::Kind::flux
                                   : Boundary::Kind::pressure;
  boundary.value = reading.history(entry[kind]);
  if (boundary.kind != Boundary::Kind::pressure)
    entry.forbid({"conductance"}, "this goes with the pressure outside, not with a " + kind);
  if (entry["conductance"])
    boundary.conductance = reading.field(entry["conductance"], Range::positive_or_infinite);
  const Setting shared = entry[reading.pressure_key(entry, "shared_pressure")];
  boundary.shared_pressure = shared && shared.boolean();
  if (boundary.shared_pressure && boundary.kind != Boundary::Kind::rate)
    shared.refuse("this goes with a total rate, not with a " + kind);
}

}  // namespace

Medium medium_of(const Setting& setting) {
  return setting ? static_cast<Medium>(setting.choice({"rock", "fracture"})) : Medium::rock;
}

void read_boundaries(Reading& reading) {
  for (const Setting& entry : reading.root["boundary"].items()) {
    Boundary& boundary = reading.result.problem.boundaries.emplace_back();
    read_choice(reading, entry["on"], boundary);
    boundary.name = entry[entry["name"] ? "name" : "on"].text();
    boundary.origin = entry.place();
    boundary.where = reading.place_filter(entry);
    if (entry["applies_to"] && entry["applies_to"].choice({"rock", "fracture", "both"}) < 2)
      boundary.applies_to = medium_of(entry["applies_to"]);
    read_condition(reading, entry, boundary);
    boundary.concentration = inflow_value(reading, entry, "concentration");
    boundary.temperature = inflow_value(reading, entry, "temperature");
  }
}

}  // namespace fracflow::detail
