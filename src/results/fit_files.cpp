#include "results/fit_files.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "formats/escape.hpp"
#include "formats/words.hpp"
#include "results/study_folder.hpp"

namespace fracflow {
namespace detail {
namespace {

void move_paths(Value& value, const std::filesystem::path& from, const std::filesystem::path& to) {
  for (std::size_t k = 0; k < value.items.size(); ++k) {
    Value& item = value.items[k];
    move_paths(item, from, to);
    if (value.keys.empty() || lower_case(value.keys[k]) != "file" || item.kind != Value::Kind::text)
      continue;
    if (!std::filesystem::exists(from / item.text)) std::ranges::replace(item.text, '\\', '/');
    const std::filesystem::path path = item.text;
    if (path.is_absolute()) continue;
    // The file's own name stays, even that of a link, since random numbers depend on it.
    const std::filesystem::path home = std::filesystem::absolute(from / path).parent_path();
    item.text = (std::filesystem::proximate(home, std::filesystem::absolute(to)) / path.filename())
                    .lexically_normal()
                    .string();
  }
}

}  // namespace

std::string fit_text(const FitResult& fit, std::string_view status) {
  constexpr std::array bounds{"none", "low", "high"};
  Json json = study_head(status, fit.message);
  for (const FittedParameter& parameter : fit.parameters) {
    json["parameters"][parameter.key] = {{"value", parameter.value},
                                         {"standard_error", parameter.standard_error},
                                         {"start", parameter.start},
                                         {"bound", bounds[static_cast<int>(parameter.bound)]}};
  }
  json["correlation"] = fit.correlation;
  json["rmse"] = fit.rmse;
  for (const auto& [of, readings, rmse, bias] : fit.misfits)
    json["observed"].push_back(
        {{"of", of}, {"readings", readings}, {"rmse", rmse}, {"bias", bias}});
  json.update({{"iterations", fit.iterations},
               {"trials", fit.trials},
               {"failed_trials", fit.failed_trials}});
  return study_text(std::move(json), fit.notes, fit.work, fit.seconds);
}

std::string residuals_text(const CaseInput& input, const FitResult& fit) {
  std::string text = "of,time,measured,fitted,residual\n";
  for (std::size_t s = 0; s < input.observed.size(); ++s) {
    const Observation& observation = input.observed[s];
    const std::string of = csv_field(observation.of.label());
    for (std::size_t k = 0; k < observation.times.size(); ++k) {
      const double residual = fit.residuals[s][k];
      if (std::isnan(residual)) continue;
      text += fmt::format("{},{},{},{},{}\n", of, observation.times[k], observation.values[k],
                          observation.values[k] + residual, residual);
    }
  }
  return text;
}

std::string moved_case_text(const CaseSource& source, const std::filesystem::path& folder) {
  Value root = source.root;
  root.at("title", "") = {Value::Kind::text, 0, source.title(), {}, {}, {}};
  move_paths(root, source.file.parent_path(), folder);
  return toml_text(root);
}

}  // namespace detail

std::string to_string(const FitResult& result) {
  std::size_t width = 3;
  for (const FittedParameter& parameter : result.parameters)
    width = std::max(width, parameter.key.size());
  std::string text = fmt::format("{:{}}  {:>12}  {:>12}  {:>14}\n", "key", width, "start", "value",
                                 "standard error");
  for (const auto& [key, start, value, error, bound, unit] : result.parameters) {
    text += fmt::format("{:{}}  {:12.6g}  {:12.6g}  {:>14}{}\n", key, width, start, value,
                        bound != FittedParameter::Bound::none ? "on a bound"
                        : std::isnan(error)                   ? "unknown"
                                                              : fmt::format("{:.2g}", error),
                        unit.empty() ? "" : "  " + unit);
  }
  for (std::size_t s = 0; s < result.misfits.size(); ++s) {
    const Misfit& misfit = result.misfits[s];
    text += fmt::format("{}: RMSE {:.4g}{} over {} reading{}\n", misfit.of, misfit.rmse,
                        result.units.at(s).empty() ? "" : " " + result.units[s], misfit.readings,
                        misfit.readings == 1 ? "" : "s");
  }
  return text;
}

}  // namespace fracflow
