#include "report/studies.hpp"

#include <fmt/format.h>

#include "model/well.hpp"
#include "report/curves.hpp"
#include "report/outlines.hpp"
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
  const Box box = bounding_box(input.mesh->nodes);
  Json json{{"of", result.of},
            {"kind", static_cast<int>(quantity.kind)},
            {"value", result.value},
            {"dimension", input.frame.dimension},
            {"axisNames", input.frame.axes},
            {"low", box.low},
            {"high", box.high},
            {"marks", Json::array()}};
  for (const Well& well : input.problem.wells)
    json["marks"].push_back({well.name, open_legs(well)[0].from});
  for (const Probe& probe : input.probes) {
    if (quantity == Quantity{Quantity::Kind::probe, probe.name})
      json["marks"].push_back({probe.name, probe.points[0]});
  }
  const std::vector<std::vector<Stroke>> outlines =
      outlines_of(grid, static_cast<int>(result.fractures.size()), box);
  // Of a very large network, those that matter least are left out.
  std::ptrdiff_t room = 150'000;
  for (const int f : ranking_of(result)) {
    const auto& [name, slope] = result.fractures[f];
    json["fractures"].push_back({{"name", name}, {"slope", slope}, {"strokes", outlines[f]}});
    if ((room -= 5 + std::ssize(outlines[f])) < 0) break;
  }
  data["sensitivity"] = std::move(json);
  return page_with(data);
}

}  // namespace fracflow::detail
