#include "results/sensitivity_files.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "formats/escape.hpp"
#include "results/study_folder.hpp"

namespace fracflow {
namespace detail {

std::vector<int> ranking_of(const SensitivityResult& result) {
  std::vector<int> order(result.fractures.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, {},
                           [&](int f) { return -std::abs(result.fractures[f].transmissivity); });
  return order;
}

std::string sensitivity_table(const SensitivityResult& result) {
  std::string text = "name,transmissivity\n";
  for (const auto& [name, slope] : result.fractures)
    text += fmt::format("{},{}\n", csv_field(name), slope);
  return text;
}

std::string sensitivity_text(const SensitivityResult& result) {
  Json json = study_head(status_text(result.status), result.message);
  json.update({{"of", result.of}, {"value", result.value}});
  return study_text(std::move(json), result.notes, result.work, result.seconds);
}

}  // namespace detail

std::string to_string(const SensitivityResult& result) {
  constexpr std::size_t most = 10;
  std::vector<int> order = detail::ranking_of(result);
  order.resize(std::min(order.size(), most));
  std::string text =
      fmt::format("{} is {:.6g}; its derivatives by ln(transmissivity), for {} of {} fractures:\n",
                  result.of, result.value, order.size(), result.fractures.size());
  for (const int f : order)
    text +=
        fmt::format("{:14.6g}  {}\n", result.fractures[f].transmissivity, result.fractures[f].name);
  return text;
}

}  // namespace fracflow
