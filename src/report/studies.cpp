#include "report/studies.hpp"

#include <fmt/format.h>

#include "report/curves.hpp"
#include "report/map.hpp"
#include "report/page.hpp"
#include "report/thinning.hpp"
#include "results/sensitivity_files.hpp"
#include "results/study_folder.hpp"
#include "results/upscale_files.hpp"

namespace fracflow::detail {

std::string fit_report(const CaseInput& input, const Series& series, const FitResult& fit,
                       const std::vector<double>& rmse_by_iteration) {
  Json data = study_page(input, status_text(fit.status), fit.message, fit.notes);
  data["facts"] = {{"RMSE", fmt::format("{:.4g}", fit.rmse)},
                   {"iterations", fit.iterations},
                   {"trials", fit.trials},
                   {"fitted in", fmt::format("{:.3g} s", fit.seconds.total)}};
  Json json{{"correlation", fit.correlation},
            {"rmse", rmse_by_iteration},
            {"curves", curves_json(input, series)}};
  for (const auto& [key, start, value, error, bound, unit] : fit.parameters) {
    json["parameters"].push_back({{"key", key},
                                  {"unit", unit},
                                  {"start", start},
                                  {"value", value},
                                  {"error", error},
                                  {"onBound", bound != FittedParameter::Bound::none}});
  }
  for (std::size_t s = 0; s < input.observed.size(); ++s) {
    const Observation& observation = input.observed[s];
    Json& own = json["residuals"].emplace_back(Json{{"of", observation.of.label()},
                                                    {"kind", static_cast<int>(observation.of.kind)},
                                                    {"drawdown", observation.as_drawdown}});
    for (const std::size_t k : thinned_early_too(observation.times.size(), 400)) {
      own["times"].push_back(observation.times[k]);
      own["values"].push_back(fit.residuals[s][k]);
    }
  }
  data["fit"] = std::move(json);
  return page_with(data);
}

std::string upscale_report(const CaseInput& input, const UpscaleResult& block) {
  Json data = study_page(input, status_text(block.status), block.message, block.notes);
  data["facts"] = {{"rock cells", input.mesh->cell_count()},
                   {"fractures", input.problem.fractures.size()},
                   {"solved in", fmt::format("{:.3g} s", block.seconds.solve)}};
  data["upscale"] = upscale_json(block);
  return page_with(data);
}

std::string sensitivity_report(const CaseInput& input, const Quantity& quantity,
                               const SensitivityResult& result, const Mesh& grid) {
  Json data = study_page(input, status_text(result.status), result.message, result.notes);
  data["facts"] = {{"fractures", result.fractures.size()},
                   {"solved in", fmt::format("{:.3g} s", result.seconds.solve)}};
  std::vector<int> ranking = ranking_of(result);
  const Sketch sketch(grid, ranking);
  Json json{{"of", result.of},         {"kind", static_cast<int>(quantity.kind)},
            {"value", result.value},   {"map", map_json(input, sketch)},
            {"slopes", Json::array()}, {"fractures", Json::array()}};
  for (const Probe& probe : input.probes) {
    if (quantity == Quantity{Quantity::Kind::probe, probe.name})
      json["map"]["wells"].push_back(mark_json(probe.name, probe.points[0]));
  }
  std::vector<int> drawn = sketch.mesh().regions;
  drawn.erase(std::unique(drawn.begin(), drawn.end()), drawn.end());
  for (const int f : drawn) json["slopes"].push_back(result.fractures[f].transmissivity);
  double total = 0;
  for (const auto& [name, slope] : result.fractures) total += std::abs(slope);
  json["total"] = total;
  ranking.resize(std::min<std::size_t>(ranking.size(), 500));
  for (const int f : ranking) {
    const auto& [name, slope] = result.fractures[f];
    json["fractures"].push_back({{"name", name}, {"slope", slope}});
  }
  data["sensitivity"] = std::move(json);
  return page_with(data);
}

}  // namespace fracflow::detail
