#include "results/summary.hpp"

#include <fmt/format.h>

#include <fracflow/cases/sweep.hpp>

#include "formats/json.hpp"
#include "results/ensemble.hpp"
#include "results/study_folder.hpp"
#include "results/sweep_table.hpp"
#include "results/transport_results.hpp"

namespace fracflow::detail {
namespace {

constexpr int summary_format = 1;

void add_carried_step(Json& json, const Problem& problem, const Carried& carried,
                      const StepReport& step) {
  const TransportReport& report = *(step.*carried.report);
  const std::vector<NamedOpening> openings = openings_of(problem, report);
  const std::vector<double> yields = yields_of(problem, carried, step);
  json[carried.value_name] = Json::object();
  for (std::size_t k = 0; k < openings.size(); ++k) {
    json[carried.value_name][openings[k].name] = openings[k].value;
    if (carried.is_heat() && openings[k].is_outlet())
      json["thermal_power"][openings[k].name] = yields[k];
  }
  json[std::string(carried.name) + "_imbalance"] = report.imbalance;
}

Json carried_json(const CaseInput& input, const Carried& carried, const History& history) {
  const TransportReport& last = *(history.steps.back().*carried.report);
  TransportReport worst = last;
  for (const StepReport& step : history.steps) {
    const TransportReport& report = *(step.*carried.report);
    worst.imbalance = std::max(worst.imbalance, report.imbalance);
    worst.least = std::min(worst.least, report.least);
    worst.greatest = std::max(worst.greatest, report.greatest);
  }
  Json json{{"initial", last.initial}, {"entered", last.entered},
            {"left", last.left},       {"decayed", last.decayed},
            {"stored", last.stored},   {"imbalance", worst.imbalance},
            {"least", worst.least},    {"greatest", worst.greatest},
            {"steps", last.steps},     {"breakthrough", Json::object()}};
  for (const Breakthrough& found : breakthroughs_of(input, carried, history)) {
    Json& own = json["breakthrough"][found.name] = {{"arrival_1", found.arrivals[0]},
                                                    {"arrival_10", found.arrivals[1]},
                                                    {"arrival_50", found.arrivals[2]},
                                                    {"peak", found.peak},
                                                    {"peak_time", found.peak_time}};
    if (found.opening >= 0) own[carried.is_heat() ? "thermal_power" : "recovered"] = found.yield;
  }
  return json;
}

using NamedValues = std::vector<std::pair<std::string, double>>;

/// Of each boundary entry and well. Entries of one name add up.
NamedValues outflows_of(const Problem& problem, const StepReport& step) {
  NamedValues flows;
  for (std::size_t b = 0; b < problem.boundaries.size(); ++b) {
    const std::string& name = problem.boundaries[b].name;
    const auto found = std::ranges::find(flows, name, &NamedValues::value_type::first);
    (found != flows.end() ? *found : flows.emplace_back(name, 0)).second +=
        step.boundary_outflow[b];
  }
  for (std::size_t w = 0; w < problem.wells.size(); ++w)
    flows.emplace_back(problem.wells[w].name, step.well_outflow[w]);
  return flows;
}

Json step_json(const Problem& problem, const StepReport& step) {
  Json json{{"time", step.time}, {"iterations", step.iterations}};
  if (step.status != Status::converged) {
    json["status"] = to_string(step.status);
  } else {
    json.update({{"error_estimate", step.error_estimate},
                 {"mass_imbalance", step.mass_imbalance},
                 {"outflow", Json::object()}});
    for (const auto& [name, flow] : outflows_of(problem, step)) json["outflow"][name] = flow;
    for (std::size_t w = 0; w < problem.wells.size(); ++w)
      json["well_pressure"][problem.wells[w].name] = step.well_pressure[w];
    for (const Carried& carried : carried_in(problem))
      add_carried_step(json, problem, carried, step);
  }
  if (!step.warnings.empty()) json["warnings"] = step.warnings;
  return json;
}

Json opening(const Outcome& outcome) {
  Json json{{"format", summary_format}, {"status", outcome.status}};
  if (!outcome.message.empty()) json["message"] = outcome.message;
  return json;
}

void add_costs(Json& json, const Outcome& outcome) {
  const auto& [mesh, solve, output, total] = outcome.seconds;
  json["work"] = work_json(outcome.work);
  json["seconds"] = {{"mesh", mesh}, {"solve", solve}, {"output", output}, {"total", total}};
}

}  // namespace

std::string summary_text(const CaseInput& input, const NetworkSurvey& network,
                         const History& history, const Outcome& outcome) {
  Json json = opening(outcome);
  json["cells"] = {{"rock", outcome.sizes.rock_cells}, {"fracture", outcome.sizes.fracture_cells}};
  json["subdomains"] = outcome.sizes.subdomains;
  json["interface_unknowns"] = outcome.sizes.interface_unknowns;
  json["cuts"] = outcome.sizes.cuts == Cuts::iterated ? "iterated" : "eliminated";
  Json& steps = json["steps"] = Json::array();
  const bool has_stages = input.options.time.automatic || input.options.time.order == 2;
  for (const StepReport& step : history.steps) {
    steps.push_back(step_json(input.problem, step));
    if (!has_stages) continue;
    // Unlike backward Euler's, these are not the outflows times the step's length.
    const StepReport volumes{.boundary_outflow = step.boundary_volume,
                             .well_outflow = step.well_volume};
    for (const auto& [name, volume] : outflows_of(input.problem, volumes))
      steps.back()["volume"][name] = volume;
  }
  if (outcome.failed_step) json["failed_step"] = step_json(input.problem, *outcome.failed_step);
  for (const Carried& carried : carried_in(input.problem)) {
    if (!history.steps.empty()) json[carried.name] = carried_json(input, carried, history);
  }
  for (const Observation& observation : input.observed) {
    const Misfit misfit = misfit_of(input, history.series, observation);
    json["observed"].push_back({{"of", misfit.of},
                                {"readings", misfit.readings},
                                {"rmse", misfit.rmse},
                                {"bias", misfit.bias}});
  }
  add_costs(json, outcome);
  json["network"] = {{"size", network.size},
                     {"meshed_size", network.meshed_size},
                     {"intensity", network.intensity},
                     {"clusters", network.clusters},
                     {"joined", network.joined_boundaries},
                     {"joined_sides", network.joined_sides},
                     {"left_out", network.left_out}};
  Json& names = json["fractures"] = Json::array();
  for (const Fracture& fracture : input.problem.fractures) names.push_back(fracture.name);
  json["notes"] = texts_of(input.notes);
  return json_text(json, 2) + '\n';
}

std::string probe_text(const CaseInput& input, const History& history, std::size_t probe) {
  const Probe& line = input.probes[probe];
  const std::vector<Carried> all = carried_in(input.problem);
  std::string text = "time,arc_length,x,y,z,pressure";
  for (const Carried& carried : all) text += fmt::format(",{}", carried.value_name);
  text += '\n';
  std::size_t first = 0;
  const double* pressure = history.probes[probe].data();
  for (const WrittenStep& output : history.outputs) {
    for (std::size_t k = 0; k < line.points.size(); ++k) {
      const Point x = input.frame.to_user(line.points[k]);
      text += fmt::format("{},{},{},{},{},{}", output.time, line.arc_lengths[k], x[0], x[1], x[2],
                          *pressure++);
      for (std::size_t c = 0; c < all.size(); ++c)
        text += fmt::format(",{}",
                            history.carried_at_probes[probe][first + c * line.points.size() + k]);
      text += '\n';
    }
    first += all.size() * line.points.size();
  }
  return text;
}

std::string sweep_summary_text(const SweepResult& sweep, const Outcome& outcome) {
  Json json = opening(outcome);
  json["members"] = sweep.rows.size();
  for (std::size_t k = 0; k < sweep.rows.size(); ++k) {
    const SweepRow& row = sweep.rows[k];
    if (row.reason.empty()) continue;
    json["failed_members"].push_back(
        {{"member", k + 1}, {"status", to_string(row.status)}, {"reason", row.reason}});
  }
  json["warnings"] = Json::array();
  for (const Notes& notes : {sweep.notes, warnings_of_members(sweep)}) {
    for (const Note& note : notes) {
      if (note.warns()) json["warnings"].push_back(note.text);
    }
  }
  if (const std::optional<Note> shortfall = shortfall_warning(sweep.spreads))
    json["warnings"].push_back(shortfall->text);
  add_costs(json, outcome);
  return json_text(json, 2) + '\n';
}

}  // namespace fracflow::detail
