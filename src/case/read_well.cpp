#include <fmt/format.h>

#include <numbers>

#include "case/reading.hpp"
#include "formats/decode.hpp"
#include "formats/limits.hpp"
#include "formats/value_table.hpp"
#include "model/well.hpp"

namespace fracflow::detail {
namespace {

std::vector<Point> path_in_file(const Reading& reading, const Setting& entry) {
  const Setting source = entry["path"];
  source.allow({"file"});
  if (!source["file"]) source["file"].refuse("name a file of x,y,z, or of md,inclination,azimuth");
  const std::filesystem::path file = reading.path_of(source["file"]);
  const ValueTable table(read_input(file, limits::network_bytes), file.string(),
                         reading.result.notes);
  std::vector<Point> path;
  if (table.is_survey(static_cast<bool>(entry["at"]))) {
    if (!entry["at"]) entry["at"].refuse("a survey starts from the well's head; give that point");
    path = path_of_survey(entry["at"].point(reading.frame()), table.survey());
  } else {
    entry.forbid({"at"}, "the path's file has the points, so remove this key");
    path = table.points();
  }
  reading.values_from_files.add(path);
  return path;
}

std::vector<std::array<double, 2>> open_intervals(const Setting& open) {
  std::vector<Setting> pairs = open.items();
  if (open && (pairs.empty() || !pairs[0].is(Value::Kind::list))) pairs = {open};
  std::vector<std::array<double, 2>> intervals;
  for (const Setting& pair : pairs) {
    const std::vector<Setting> ends = pair.items();
    if (ends.size() != 2) pair.refuse("give lengths along the path, as [[from, to], ...]");
    intervals.push_back({ends[0].number(), ends[1].number()});
  }
  return intervals;
}

void read_course(const Reading& reading, const Setting& entry, Well& well) {
  if (!entry["path"]) {
    well.at = entry["at"].point(reading.frame());
  } else if (reading.frame().dimension == 2) {
    refuse(well, "has a path, but the mesh is 2D; give it one point, with at");
  } else if (entry["path"].is(Value::Kind::table)) {
    well.path = path_in_file(reading, entry);
  } else {
    entry.forbid({"at"}, "the path has the points, so remove this key");
    well.path = entry["path"].points(reading.frame(), 2);
  }
  well.open = open_intervals(entry["open"]);
  well.in_both = !entry["in"] || entry["in"].choice({"rock", "fracture", "both"}) == 2;
  if (!*well.in_both) well.in = medium_of(entry["in"]);
}

std::optional<double> number_if_given(const Setting& setting) {
  return setting ? std::optional(setting.number()) : std::nullopt;
}

void read_bore(const Reading& reading, const Setting& entry, Well& well) {
  well.radius = entry["radius"] ? entry["radius"].positive() : 0;
  well.skin = number_if_given(entry["skin"]).value_or(0);
  well.loss = number_if_given(entry["loss"]).value_or(0);
  well.initial = number_if_given(entry["initial"]);
  if (entry.one_of({"storage", "casing_radius"}, false) != "casing_radius") {
    well.storage = number_if_given(entry["storage"]).value_or(0);
    return;
  }
  const Setting casing = entry["casing_radius"];
  if (reading.result.conventions.per_thickness)
    casing.refuse("in 2D the casing's volume needs the layer's; give mesh.thickness");
  well.storage =
      std::numbers::pi * std::pow(casing.positive(), 2) / reading.specific_weight(casing);
}

void read_control(const Reading& reading, const Setting& entry, Well& well) {
  const std::string kind = entry.one_of({"rate", reading.pressure_key(entry)});
  if (kind != "rate" && !entry["radius"])
    entry["radius"].refuse("a well with a pressure needs its radius");
  well.kind = kind == "rate" ? Well::Kind::rate : Well::Kind::pressure;
  well.value = reading.history(entry[kind]);
  well.min_pressure = number_if_given(entry[reading.pressure_key(entry, "min_pressure")]);
  well.max_pressure = number_if_given(entry[reading.pressure_key(entry, "max_pressure")]);
  well.max_rate = number_if_given(entry["max_rate"]);
}

/// A limit on the side to which the rate never drives the well suggests the wrong sign.
void warn_of_idle_limit(const Reading& reading, const Setting& entry, const Well& well) {
  if (well.min_pressure.has_value() == well.max_pressure.has_value()) return;
  const std::span<const double> changes = well.value.changes();
  if (!well.value.is_constant() && changes.empty()) return;
  std::vector<double> rates{well.value({.t = Box::far})};
  for (const double change : changes) rates.push_back(well.value({.t = change}));
  const auto [least, most] = std::ranges::minmax(rates);
  const bool is_low = well.min_pressure.has_value();
  if (is_low ? least < 0 || most == 0 : most > 0 || least == 0) return;
  reading.result.notes.emplace_back(
      Note::Kind::warning,
      fmt::format("{} only {}, so its {} never acts; a rate is positive where it injects, and "
                  "negative where it pumps",
                  describe(well), is_low ? "injects" : "pumps",
                  reading.pressure_key(entry, is_low ? "min_pressure" : "max_pressure")),
      Place::of(well.origin));
}

}  // namespace

void read_wells(Reading& reading) {
  Problem& problem = reading.result.problem;
  for (const Setting& entry : reading.root["well"].items()) {
    Well well{.name = entry["name"] ? entry["name"].text()
                                    : fmt::format("well {}", problem.wells.size() + 1),
              .origin = entry.place()};
    if (std::ranges::count(problem.wells, well.name, &Well::name) > 0 ||
        std::ranges::count(problem.boundaries, well.name, &Boundary::name) > 0) {
      entry["name"].refuse("another well or a boundary has this name; give each its own");
    }
    read_control(reading, entry, well);
    read_course(reading, entry, well);
    read_bore(reading, entry, well);
    well.concentration = inflow_value(reading, entry, "concentration");
    well.temperature = inflow_value(reading, entry, "temperature");
    check_well(well, reading.frame().dimension);
    warn_of_idle_limit(reading, entry, well);
    problem.wells.push_back(std::move(well));
  }
}

Hash wells_layout_key(const Reading& reading) {
  Hash hash;
  const CaseInput& input = reading.result;
  bool has_radius = false;
  for (const Well& well : input.problem.wells) {
    hash.add(is_open_to(well, Medium::rock)).add(is_open_to(well, Medium::fracture));
    hash.add(std::vector{well.at}).add(well.path).add(well.open).add(well.radius);
    hash.add(std::min(well.skin, 0.0)).add(well.loss > 0);
    has_radius = has_radius || (well.radius > 0 && is_open_to(well, Medium::rock));
  }
  for (const Fracture& fracture : input.problem.fractures)
    hash.add(!input.problem.wells.empty() && fracture.coefficients.law.kind() != Law::Kind::darcy);
  // The links depend on the rock's anisotropy, and so on which entry holds where.
  const std::vector<Setting> rocks = reading.root["rock"].items();
  const auto is_tensor = [](const Setting& rock) {
    return rock["conductivity"].is(Value::Kind::list) || rock["permeability"].is(Value::Kind::list);
  };
  if (!has_radius || std::ranges::none_of(rocks, is_tensor)) return hash;
  for (const Setting& rock : rocks) {
    for (const char* key : {"conductivity", "permeability", "region", "within", "where"})
      (rock[key] ? rock[key].value() : Value()).add_to(hash);
  }
  return hash;
}

}  // namespace fracflow::detail
