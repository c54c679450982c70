#include <fmt/format.h>

#include <fracflow/simulation.hpp>

#include "case/reading.hpp"
#include "formats/limits.hpp"
#include "model/schedule.hpp"

namespace fracflow::detail {

namespace {

/// A first time of 0 is passed over.
std::vector<double> increasing_times(const Setting& list) {
  std::vector<double> times;
  for (const Setting& item : list.items()) {
    if (times.empty() && item.number() == 0) continue;
    if (item.number() <= (times.empty() ? 0 : times.back()))
      item.refuse("give times that increase from 0");
    times.push_back(item.number());
  }
  return times;
}

void read_steps(const Setting& table, std::vector<double>& times, TimeOptions& options) {
  if (table.one_of({"end", "times"}) == "times") {
    table.forbid({"steps"}, "this goes with end, not with times");
    times = increasing_times(table["times"]);
    if (times.empty()) table["times"].refuse("give the time at which each step ends");
  } else if (table["steps"] && !table["steps"].says("auto")) {
    times = uniform_times(table["end"].positive(), table["steps"].whole(1, limits::steps));
  } else {
    times = {table["end"].positive()};
    options.automatic = true;
  }
}

void read_output_times(Reading& reading, const Setting& list) {
  if (!reading.result.is_transient())
    list.refuse("a steady run has no times; add [time], or remove this");
  std::vector<double>& times = reading.result.options.time.output_times = increasing_times(list);
  if (times.empty()) list.refuse("give times after 0 at which results are wanted");
  const double end = reading.result.times.back();
  const auto late = std::ranges::upper_bound(times, end * (1 + time_rounding));
  if (late == times.end()) return;
  reading.result.notes.emplace_back(
      Note::Kind::warning,
      fmt::format("{}: the run ends at {}, so there are no results from the time {} on; give a "
                  "later time.end to get them",
                  list.origin(), end, *late),
      Place::of(list.place()));
}

}  // namespace

void read_time(Reading& reading) {
  const Setting table = reading.root["time"];
  TimeOptions& options = reading.result.options.time;
  table.allow({"end", "steps", "times", "tolerance", "order", "start", "flow"});
  if (!table) {
    reading.result.times = {steady};
    return;
  }
  read_steps(table, reading.result.times, options);
  if (!options.automatic)
    table.forbid({"tolerance"},
                 "this is for automatic steps; give end without steps, or remove it");
  if (table["tolerance"]) options.tolerance = table["tolerance"].number();
  if (options.tolerance < 1e-8 || options.tolerance >= 1)
    table["tolerance"].refuse("give a number from 1e-8 to below 1");
  if (table["order"]) options.order = table["order"].whole(1, 2);
  options.steady_start = table["start"] && table["start"].choice({"initial", "steady"}) == 1;
  options.steady_flow = table["flow"] && table["flow"].choice({"transient", "steady"}) == 1;
  if (options.steady_flow)
    table.forbid({"start", "order"}, "this is for a transient flow; remove it, or flow");
}

double first_time(const Reading& reading) {
  const auto& input = reading.result;
  if (!input.is_transient()) return steady;
  const double end = input.times.back();
  const std::vector<double> changes = changes_of(input.problem);
  double first = input.options.time.automatic ? steady : input.times.front();
  const auto ask_after = [&](const std::vector<double>& times, double change, double least) {
    const auto found = std::ranges::upper_bound(times, change * (1 + 1e-9));
    if (found != times.end() && *found <= end)
      first = std::min(first, std::max(*found - change, least));
  };
  const auto ask = [&](const std::vector<double>& times) {
    ask_after(times, 0, 0);
    // A reading may follow a change closely by chance.
    for (const double change : changes) ask_after(times, change, default_first_share * end);
  };
  ask(input.options.time.output_times);
  for (const Observation& observation : input.observed) ask(observation.times);
  return first != steady ? first : default_first_share * end;
}

void read_solver(Reading& reading) {
  const Setting table = reading.root["solver"];
  Options& options = reading.result.options;
  table.allow({"scheme", "L_u", "L_p", "tolerance", "max_iterations", "operator", "inner",
               "subdomains", "cuts"});
  if (table["scheme"])
    options.scheme = static_cast<Scheme>(table["scheme"].choice({"moldd", "itldd", "newton"}));
  if (table["operator"])
    options.rock_operator =
        static_cast<Operator>(table["operator"].choice({"basis", "matrix-free"}));
  if (table["cuts"])
    options.cuts = static_cast<Cuts>(table["cuts"].choice({"auto", "eliminated", "iterated"}));
  if (table["inner"])
    options.inner = static_cast<Inner>(table["inner"].choice({"direct", "gmres", "minres"}));
  for (const auto& [key, L] : {std::pair("L_u", &options.L_u), std::pair("L_p", &options.L_p)}) {
    if (!table[key] || table[key].says("auto")) continue;
    if (table[key].number() < 0)
      table[key].refuse("give a number that is not negative, or \"auto\"");
    *L = table[key].number();
  }
  if (table["tolerance"]) options.tolerance = table["tolerance"].positive();
  if (options.tolerance >= 1) table["tolerance"].refuse("give a number between 0 and 1");
  if (table["max_iterations"]) options.max_iterations = table["max_iterations"].whole(1);
  if (table["subdomains"] && !table["subdomains"].says("auto"))
    options.subdomains = table["subdomains"].whole(1);
}

void read_probes(Reading& reading) {
  std::vector<Probe>& probes = reading.result.probes;
  for (const Setting& entry : reading.root["probe"].items()) {
    Probe probe{
        .name = entry["name"].text(), .in = medium_of(entry["in"]), .origin = entry.place()};
    if (std::ranges::count(probes, probe.name, &Probe::name) > 0)
      entry["name"].refuse("another probe has this name; give each its own");
    if (entry.one_of({"from", "points"}) == "points") {
      entry.forbid({"to", "samples"}, "this goes with from, not with points");
      probe.points = entry["points"].points(reading.frame(), 1);
    } else {
      const Point from = entry["from"].point(reading.frame());
      const Point to = entry["to"].point(reading.frame());
      const int last =
          (entry["samples"] ? entry["samples"].whole(2, limits::probe_samples) : 100) - 1;
      for (int k = 0; k <= last; ++k)
        probe.points.push_back(k == last ? to : from + static_cast<double>(k) / last * (to - from));
    }
    probe.arc_lengths = {0};
    for (std::size_t k = 1; k < probe.points.size(); ++k) {
      probe.arc_lengths.push_back(entry["points"] ? probe.arc_lengths.back() +
                                                        norm(probe.points[k] - probe.points[k - 1])
                                                  : norm(probe.points[k] - probe.points[0]));
    }
    probes.push_back(std::move(probe));
  }
}

void read_output(Reading& reading) {
  const Setting table = reading.root["output"];
  OutputSettings& output = reading.result.output;
  table.allow({"fields", "every", "report", "checkpoint_every", "units", "times", "compare"});
  if (reading.result.options.time.automatic) output.every = 0;
  if (table["times"]) {
    read_output_times(reading, table["times"]);
    output.every = std::numeric_limits<int>::max();
  }
  if (table["fields"]) output.fields = table["fields"].boolean();
  if (table["report"]) output.report = table["report"].boolean();
  if (table["every"]) output.every = table["every"].whole(1);
  if (table["checkpoint_every"]) output.checkpoint_every = table["checkpoint_every"].whole(1);
}

}  // namespace fracflow::detail
