#include "report/report.hpp"

#include <fmt/format.h>

#include <fracflow/cases/sweep.hpp>
#include <map>

#include "formats/json.hpp"
#include "formats/notes.hpp"
#include "report/curves.hpp"
#include "report/map.hpp"
#include "report/page.hpp"
#include "report/thinning.hpp"
#include "results/ensemble.hpp"
#include "results/steps_text.hpp"

namespace fracflow::detail {
namespace {

Json shadings_json(const Picture::Shadings& shadings) {
  Json json = Json::object();
  for (std::size_t k = 0; k < shadings.size(); ++k) {
    const auto& [low, high, top, levels, is_cut_off] = shadings[k];
    if (!levels.empty())
      json[Picture::names[k]] = {
          {"low", low}, {"high", high}, {"top", top}, {"levels", levels}, {"isCutOff", is_cut_off}};
  }
  return json;
}

/// The positions of up to `most`: first the last one and the ends of periods, and then others.
std::vector<std::size_t> pictures_kept(const std::vector<Picture>& pictures, std::size_t most) {
  std::vector<std::size_t> ends;
  std::vector<std::size_t> others;
  for (std::size_t n = 0; n < pictures.size(); ++n)
    (pictures[n].ends_period || n + 1 == pictures.size() ? ends : others).push_back(n);
  std::vector<std::size_t> kept;
  for (const std::vector<std::size_t>* group : {&ends, &others}) {
    for (const std::size_t k : thinned(group->size(), most - kept.size()))
      kept.push_back((*group)[k]);
  }
  std::ranges::sort(kept);
  return kept;
}

void add_pictures(Json& data, const CaseInput& input, const History& history,
                  const Camera& camera) {
  data["map"] = map_json(input, camera.sketch());
  for (const auto& [axes, level, width, height] : camera.slices()) {
    data["map"]["slices"].push_back(
        {{"axes", axes}, {"level", level}, {"width", width}, {"height", height}});
  }
  const std::vector<Picture>& pictures = history.pictures;
  std::size_t bytes = 1;
  for (const Picture& picture : pictures) {
    for (std::size_t k = 0; k < Picture::names.size(); ++k)
      bytes += picture.rock[k].levels.size() + picture.network[k].levels.size();
  }
  constexpr std::size_t most_bytes = 6'000'000;
  const std::size_t most = std::max<std::size_t>(2, pictures.size() * most_bytes / bytes);
  data["pictures"] = Json::array();
  for (const std::size_t n : pictures_kept(pictures, most)) {
    data["pictures"].push_back({{"time", pictures[n].time},
                                {"rock", shadings_json(pictures[n].rock)},
                                {"network", shadings_json(pictures[n].network)}});
  }
}

void add_transport(Json& data, const CaseInput& input, const History& history) {
  data["transport"] = Json::array();
  for (const Carried& carried : carried_in(input.problem)) {
    if (history.steps.empty()) return;
    const TransportReport& last = *(history.steps.back().*carried.report);
    Json json{{"name", carried.name},
              {"value", carried.value_name},
              {"kind", static_cast<int>(carried.quantity)},
              {"breakthroughs", breakthroughs_json(input, carried, history)},
              {"balance", {{"entered", last.entered}, {"left", last.left}}}};
    if (last.decayed != 0) json["balance"]["decayed"] = last.decayed;
    json["balance"]["change of what is stored"] = last.stored - last.initial;
    json["balance"]["imbalance, as a share"] = last.imbalance;
    data["transport"].push_back(std::move(json));
  }
}

void add_network_facts(Json& data, const CaseInput& input, const NetworkSurvey& network) {
  if (network.clusters == 0) return;
  Json& facts = data["facts"];
  // The box of one flat fracture has no volume.
  if (std::isfinite(network.intensity))
    facts[input.frame.dimension == 2 ? "intensity P21" : "intensity P32"] =
        fmt::format("{:.4g}", network.intensity);
  facts["clusters"] = network.clusters;
  facts["fractures left out"] = network.left_out.size();
  data["connects"] = Json::array({connections_text(network, input.problem),
                                  "sides of the box: " + joins_text(network.joined_sides, false)});
}

void add_steps(Json& data, const History& history) {
  data["steps"] = Json::array();
  for (const std::size_t n : thinned(history.steps.size(), 2000)) {
    const StepReport& step = history.steps[n];
    data["steps"].push_back({step.time, step.iterations, step.mass_imbalance});
  }
}

/// Those of one point are among the curves.
void add_probes(Json& data, const CaseInput& input, const History& history) {
  data["probes"] = Json::array();
  for (std::size_t p = 0; p < input.probes.size(); ++p) {
    const Probe& probe = input.probes[p];
    if (probe.points.size() == 1) continue;
    const std::size_t budget = std::max<std::size_t>(40'000 / input.probes.size(), 16);
    const bool in_time = probe.points.size() <= 8 && history.outputs.size() > 1;
    const std::vector<std::size_t> points =
        thinned(probe.points.size(), std::min<std::size_t>(500, budget / 2));
    Json json{{"name", probe.name},
              {"inTime", in_time},
              {"times", Json::array()},
              {"pressures", Json::array()}};
    for (const std::size_t k : points) json["arc"].push_back(probe.arc_lengths[k]);
    for (const std::size_t n :
         thinned(history.outputs.size(),
                 std::min<std::size_t>(budget / points.size(), in_time ? 1000 : 60))) {
      std::vector<double> pressures;
      pressures.reserve(points.size());
      for (const std::size_t k : points)
        pressures.push_back(history.probes[p][n * probe.points.size() + k]);
      json["times"].push_back(history.outputs[n].time);
      json["pressures"].push_back(pressures);
    }
    data["probes"].push_back(json);
  }
}

/// The fractures in which the non-linear resistance is greatest.
Json inertia_table(const Problem& problem, const std::vector<InertiaPeak>& peaks) {
  std::vector<std::tuple<double, double, std::string, double>> rows;
  rows.reserve(peaks.size());
  for (std::size_t f = 0; f < peaks.size(); ++f)
    rows.emplace_back(peaks[f].inertia, peaks[f].flow, problem.fractures[f].name, peaks[f].time);
  std::ranges::sort(rows, std::greater());
  rows.resize(std::min<std::size_t>(rows.size(), 8));
  return rows;
}

/// For each thread, a letter for each slice of time: its main activity, or a space.
Json timeline(const Trace& trace) {
  constexpr int slices = 1000;
  Json json{{"seconds", trace.timeline().end()},
            {"activities", activity_names},
            {"threads", Json::array()}};
  for (const auto& [thread, shares] : trace.timeline().sampled(slices)) {
    std::string letters;
    for (const auto& slice : shares) {
      const auto* most = std::ranges::max_element(slice);
      letters += *most > 0.25 ? static_cast<char>('0' + (most - slice.begin())) : ' ';
    }
    json["threads"].push_back(letters);
  }
  return json;
}

/// An ensemble's mesher has its say on every realisation.
Notes first_of_each_kind(const Notes& notes) {
  constexpr int most = 200;
  std::map<Note::Kind, int> counts;
  Notes kept;
  for (const Note& note : notes) {
    if (++counts[note.kind] <= most) kept.push_back(note);
    if (counts[note.kind] == most + 1)
      kept.emplace_back("there are more like that; `fracflow check` lists those of one member");
  }
  return kept;
}

/// Each distinct text once, with where it came up.
class Warnings {
 public:
  void add(const std::vector<std::string>& texts, const std::string& where) {
    for (const std::string& text : texts) {
      const auto [found, is_new] = positions_.emplace(text, list_.size());
      if (is_new) list_.push_back({{"text", text}, {"first", where}, {"count", 0}});
      Json& count = list_[found->second]["count"];
      count = count.get<int>() + 1;
    }
  }
  void add_those_of(const Notes& notes) {
    for (const Note& note : notes) {
      if (note.warns()) add({note.text}, "");
    }
  }
  /// The texts that are not yet among the warnings.
  [[nodiscard]] std::vector<std::string> others_of(const Notes& notes) const {
    std::vector<std::string> texts = texts_of(notes);
    std::erase_if(texts, [&](const std::string& text) { return positions_.contains(text); });
    return texts;
  }
  [[nodiscard]] const Json& list() const { return list_; }

 private:
  std::map<std::string, std::size_t> positions_;
  Json list_ = Json::array();
};

}  // namespace

std::string run_report(const CaseInput& input, const NetworkSurvey& network, const History& history,
                       const Outcome& outcome, const Camera& camera, const Trace& trace) {
  const Sizes& sizes = outcome.sizes;
  Json data{{"title", input.title},
            {"status", outcome.status},
            {"message", outcome.message},
            {"steady", !input.is_transient()}};
  data["facts"] = {{"rock cells", sizes.rock_cells},
                   {"fractures", input.problem.fractures.size()},
                   {"fracture cells", sizes.fracture_cells},
                   {"subdomains", sizes.subdomains},
                   {"steps", step_of_all(input, history.steps.size())},
                   {"solved in", fmt::format("{:.3g} s", outcome.seconds.solve)}};
  add_network_facts(data, input, network);
  add_pictures(data, input, history, camera);
  add_transport(data, input, history);
  add_steps(data, history);
  add_probes(data, input, history);
  data["units"] = units_json(input.output.units, input.conventions.heads);
  data["units"]["perThickness"] = input.conventions.per_thickness;
  data["curves"] = curves_json(input, history.series);
  data["flowLogs"] = flow_logs_json(input.problem, history.flow_logs);
  data["inertia"] = inertia_table(input.problem, history.peaks);
  data["inertiaSince"] = history.peaks_since;
  data["timeline"] = timeline(trace);
  Warnings warnings;
  const Notes notes = condensed(input.notes, "summary.json");
  warnings.add_those_of(notes);
  data["notes"] = warnings.others_of(notes);
  for (std::size_t n = 0; n < history.steps.size(); ++n)
    warnings.add(history.steps[n].warnings, fmt::format("step {}", n + 1));
  if (outcome.failed_step)
    warnings.add(outcome.failed_step->warnings, fmt::format("step {}", history.steps.size() + 1));
  data["warnings"] = warnings.list();
  return page_with(data);
}

std::string sweep_report(const std::string& title, const SweepResult& table, const Outcome& outcome,
                         const ShownUnits& units, const Conventions& conventions) {
  Json data{{"title", title}, {"status", outcome.status}, {"message", outcome.message}};
  data["facts"] = {{"members", table.rows.size()},
                   {"subdomain factorisations", outcome.work.subdomain_factorizations},
                   {"solved in", fmt::format("{:.3g} s", outcome.seconds.solve)}};
  data["sweep"] = {{"keys", table.keys}, {"columns", table.columns}, {"rows", Json::array()}};
  data["units"] = units_json(units, conventions.heads);
  for (const std::string& key : table.keys)
    data["sweep"]["keyUnits"].push_back(si_unit_of(measure_of_key(key, conventions)));
  Warnings warnings;
  warnings.add_those_of(first_of_each_kind(condensed(table.notes, "the section Notes")));
  data["notes"] =
      warnings.others_of(table.spreads.empty() ? table.notes : first_of_each_kind(table.notes));
  for (const SweepRow& row : table.rows) {
    const std::string member = fmt::format("member {}", data["sweep"]["rows"].size() + 1);
    if (!row.reason.empty()) warnings.add({row.reason}, member);
    warnings.add(texts_of(row.warnings), member);
    std::vector<double> results;
    for (const std::string& column : table.columns) {
      const auto found = row.quantities.find(column);
      results.push_back(found == row.quantities.end() ? std::numeric_limits<double>::quiet_NaN()
                                                      : found->second);
    }
    data["sweep"]["rows"].push_back({row.values, to_string(row.status), row.iterations, results});
  }
  if (const std::optional<Note> shortfall = shortfall_warning(table.spreads))
    warnings.add({shortfall->text}, "");
  data["sweep"]["levels"] = Spread::levels;
  for (const Spread& spread : table.spreads) {
    data["sweep"]["spreads"].push_back({{"values", spread.values},
                                        {"quantity", spread.quantity},
                                        {"members", spread.members},
                                        {"mean", spread.mean},
                                        {"percentiles", spread.percentiles},
                                        {"needed", spread.members_needed}});
  }
  data["warnings"] = warnings.list();
  return page_with(data);
}

}  // namespace fracflow::detail
