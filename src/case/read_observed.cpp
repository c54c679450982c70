/// Measured data, and the units in which the report shows it and the results.

#include <fmt/format.h>

#include "case/reading.hpp"
#include "formats/decode.hpp"
#include "formats/limits.hpp"
#include "formats/value_table.hpp"
#include "formats/words.hpp"

namespace fracflow::detail {
namespace {

Quantity quantity_named(const CaseInput& input, const Setting& of) {
  std::vector<std::string> labels;
  for (const Quantity& quantity : quantities_of(input)) {
    labels.push_back(quantity.label());
    if (of && of.text() == labels.back()) return quantity;
  }
  if (labels.empty()) of.refuse("the case has no boundary, well or probe of one point; add one");
  for (const Probe& probe : input.probes) {
    if (of && of.text() == Quantity{Quantity::Kind::probe, probe.name}.label())
      of.refuse(
          "that probe has several points; add one with points = [[x, y]] for the measured one");
  }
  of.refuse(suggestion(of ? of.text() : "?????", labels));
}

std::optional<Stamp> start_of(const Setting& start) {
  if (!start) return std::nullopt;
  const std::optional<Stamp> stamp = parse_stamp(start.text());
  if (!stamp || (stamp->date && !stamp->starts_with_year()) || !stamp->seconds({}))
    start.refuse("give the date and time of day of time 0, like \"2024-03-05 08:00:00\"");
  return stamp;
}

void read_readings(const Reading& reading, const Setting& entry, Observation& observation) {
  const Setting file = entry["file"];
  const bool heads = reading.result.conventions.heads;
  const std::filesystem::path path = reading.path_of(file);
  Notes& notes = reading.result.notes;
  const ValueTable table =
      ValueTable::of_log(read_input(path, limits::network_bytes), path.string(), notes);
  const WantedColumn wanted{entry["column"] ? entry["column"].text() : "",
                            observation.as_drawdown ? "drawdown" : observation.of.label(),
                            observation.of.measure(reading.result.conventions)};
  Readings readings = table.readings(wanted,
                                     observation.of.is_pressure()
                                         ? measure_of_key("pressure", Conventions{.heads = !heads})
                                         : wanted.measure,
                                     notes, start_of(entry["start"]));
  if (readings.in_other_measure) {
    // Only a change of level is a change of pressure, whatever the elevation.
    if (!observation.as_drawdown) {
      file.refuse(
          fmt::format("it holds {}, and the case {}; convert them, or give their fall, with "
                      "as = \"drawdown\"",
                      heads ? "pressures" : "heads", heads ? "heads" : "pressures"));
    }
    const double weight = reading.pascals_per_metre(file);
    for (double& value : readings.values) value = heads ? value / weight : value * weight;
  }
  observation.times = std::move(readings.times);
  observation.values = std::move(readings.values);
}

void warn_of_readings_outside(const Reading& reading, const Setting& file,
                              const std::vector<double>& times) {
  const double end = reading.result.times.back();
  const auto outside =
      std::ranges::count_if(times, [&](double t) { return t < 0 || t > end * (1 + 1e-9); });
  if (outside == 0) return;
  reading.result.notes.emplace_back(
      outside == std::ssize(times) ? Note::Kind::warning : Note::Kind::remark,
      fmt::format("{}: {} of the {} readings, from the time {:.6g} to {:.6g}, lie outside the run, "
                  "which ends at {:.6g}, and do not count",
                  file.origin(), outside, times.size(), times.front(), times.back(), end),
      Place::of(file.place()));
}

Observation observation_of(const Reading& reading, const Setting& entry) {
  entry.allow({"name", "of", "file", "column", "value", "as", "error", "start"});
  Observation observation{.of = quantity_named(reading.result, entry["of"]),
                          .origin = entry.place()};
  const Measure measure = observation.of.measure(reading.result.conventions);
  observation.as_drawdown = entry["as"] && entry["as"].choice({"value", "drawdown"}) == 1;
  if (observation.as_drawdown && !observation.of.is_pressure())
    entry["as"].refuse("only a pressure has a drawdown, so remove this key");
  if (entry["error"]) {
    observation.error = entry["error"].number(measure);
    if (observation.error <= 0) entry["error"].refuse("give one standard deviation, above 0");
  }
  if (!reading.result.is_transient()) {
    entry.forbid({"file", "column", "start"},
                 "a steady run has no times; give value, or add [time]");
    observation.times = {0};
    observation.values = {entry["value"].number(measure)};
    return observation;
  }
  entry.forbid({"value"}, "a run with [time] takes file, with a time and a value in each row");
  read_readings(reading, entry, observation);
  warn_of_readings_outside(reading, entry["file"], observation.times);
  return observation;
}

ShownUnit shown_unit(const Setting& setting, const char* in_si) {
  if (!setting) return {in_si};
  const Conversion to_si = conversion_of(setting.text(), setting.measure());
  if (!to_si.fault.empty()) setting.refuse(to_si.fault);
  return {setting.text(), to_si(1)};
}

}  // namespace

void read_observed(Reading& reading) {
  for (const Setting& entry : reading.root["observed"].items())
    reading.result.observed.push_back(observation_of(reading, entry));
}

void read_shown_units(Reading& reading) {
  const Setting table = reading.root["output"]["units"];
  table.allow({"pressure", "head", "time", "rate"});
  const Conventions& conventions = reading.result.conventions;
  reading.result.output.units = {
      .pressure = shown_unit(table[reading.pressure_key(table)], conventions.heads ? "m" : "Pa"),
      .time = shown_unit(table["time"], "s"),
      .rate = shown_unit(table["rate"], conventions.per_thickness ? "m²/s" : "m³/s"),
      .assumed = !table && !states_a_unit(reading.root.value())};
}

}  // namespace fracflow::detail
