#include "results/upscale_files.hpp"

#include <fmt/format.h>

#include <span>

#include "results/study_folder.hpp"

namespace fracflow {
namespace detail {
namespace {

std::string line_of_numbers(std::span<const double> numbers) {
  std::string text;
  for (const double number : numbers) text += fmt::format("{:>14}", fmt::format("{:.6g}", number));
  return text + '\n';
}

}  // namespace

Json upscale_json(const UpscaleResult& block) {
  const auto vector_of = [&](const Point& x) {
    return std::vector(x.begin(), x.begin() + std::ssize(block.conductivity));
  };
  Json json{{"volume", block.volume}, {"conductivity", block.conductivity}};
  if (!block.permeability.empty()) json["permeability"] = block.permeability;
  json["principal_values"] = block.principal_values;
  for (const Point& axis : block.principal_axes) json["principal_axes"].push_back(vector_of(axis));
  json["fluxes"] = Json::array();
  for (const auto& [axis, gradient, flux] : block.fluxes) {
    json["fluxes"].push_back(
        {{"axis", std::string(1, "xyz"[axis])}, {"gradient", gradient}, {"flux", vector_of(flux)}});
  }
  return json;
}

std::string upscale_text(const UpscaleResult& block) {
  Json json = study_head(status_text(block.status), block.message);
  json.update(upscale_json(block));
  return study_text(std::move(json), block.notes, block.work, block.seconds);
}

}  // namespace detail

std::string to_string(const UpscaleResult& result) {
  using detail::line_of_numbers;
  const std::size_t dimension = result.conductivity.size();
  const auto in = [&](std::string_view unit) {
    return result.unit.empty() ? "" : fmt::format(" ({})", unit);
  };
  std::string text = "conductivity" + in(result.unit) + '\n';
  for (const std::vector<double>& row : result.conductivity) text += line_of_numbers(row);
  if (!result.permeability.empty()) text += "permeability" + in("m2") + '\n';
  for (const std::vector<double>& row : result.permeability) text += line_of_numbers(row);
  text += "principal conductivities, and their axes\n";
  for (std::size_t k = 0; k < dimension; ++k) {
    text += fmt::format("{:14.6g}  ", result.principal_values[k]) +
            line_of_numbers(std::span(result.principal_axes[k]).first(dimension));
  }
  if (!result.fluxes.empty())
    text += fmt::format(
        "the gradient{} and its axis, and the mean flux's components{} under the whole laws\n",
        in(result.unit == "m/s" ? "m/m" : "Pa/m"), in("m/s"));
  for (const auto& [axis, gradient, flux] : result.fluxes) {
    text += fmt::format("{:14.6g} {}", gradient, "xyz"[axis]) +
            line_of_numbers(std::span(flux).first(dimension));
  }
  return text;
}

}  // namespace fracflow
