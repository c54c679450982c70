/// [tracer] and [heat], and what boundaries and wells bring of them.

#include <fmt/format.h>

#include "case/reading.hpp"

namespace fracflow::detail {
namespace {

TransportScheme scheme_of(const Setting& table) {
  const Setting given = table["scheme"];
  return given ? static_cast<TransportScheme>(given.choice({"sharp", "upwind"}))
               : TransportScheme::sharp;
}

double not_negative(const Setting& setting) {
  if (setting.number() < 0) setting.refuse("give a number that is not negative");
  return setting.number();
}

TracerTransport tracer_of(const Reading& reading, const Setting& table) {
  table.allow({"initial", "diffusion", "dispersivity", "half_life", "scheme"});
  TracerTransport tracer{.scheme = scheme_of(table), .origin = table.place()};
  if (table["initial"]) tracer.initial = reading.field(table["initial"], Range::finite);
  if (table["diffusion"]) tracer.diffusion = not_negative(table["diffusion"]);
  if (table["half_life"]) tracer.half_life = table["half_life"].positive();
  if (const Setting given = table["dispersivity"]) {
    const std::vector<Setting> lengths = given.items();
    if (lengths.size() != 2) given.refuse("give two lengths, [along, across] the flow");
    tracer.dispersivity = {not_negative(lengths[0]), not_negative(lengths[1])};
  }
  return tracer;
}

HeatTransport heat_of(const Reading& reading, const Setting& table) {
  table.allow({"initial", "scheme"});
  if (!table["initial"]) table["initial"].refuse("give the temperature at time 0");
  HeatTransport heat{.initial = reading.field(table["initial"], Range::finite),
                     .scheme = scheme_of(table),
                     .origin = table.place()};
  if (const Setting capacity = reading.root["fluid"]["heat_capacity"])
    heat.fluid_heat_capacity = capacity.positive();
  return heat;
}

}  // namespace

void read_transport(Reading& reading) {
  Problem& problem = reading.result.problem;
  for (const char* name : {"tracer", "heat"}) {
    if (reading.root[name] && !reading.result.is_transient())
      reading.root[name].refuse(
          "transport needs [time]; give its end, with flow = \"steady\" if the flow does not "
          "change");
  }
  if (reading.root["tracer"]) problem.tracer = tracer_of(reading, reading.root["tracer"]);
  if (reading.root["heat"]) problem.heat = heat_of(reading, reading.root["heat"]);
  if (reading.result.options.time.steady_flow && !reading.result.has_transport())
    reading.root["time"]["flow"].refuse(
        "then nothing would change in time; add [tracer] or [heat], or remove [time]");
}

std::optional<Field> inflow_value(const Reading& reading, const Setting& entry,
                                  std::string_view key) {
  if (!entry[key]) return std::nullopt;
  const char* table = key == "temperature" ? "heat" : "tracer";
  if (!reading.root[table]) entry[key].refuse(fmt::format("add [{}], or remove this key", table));
  return reading.history(entry[key]);
}

}  // namespace fracflow::detail
