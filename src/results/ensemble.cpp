#include "results/ensemble.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "formats/escape.hpp"
#include "formats/words.hpp"

namespace fracflow::detail {
namespace {

/// Linear between the sorted values, the least being at 0 and the greatest at 1.
double quantile_of(const std::vector<double>& sorted, double share) {
  const double place = std::clamp(share, 0.0, 1.0) * static_cast<double>(sorted.size() - 1);
  const auto below = static_cast<std::size_t>(place);
  return std::lerp(sorted[below], sorted[std::min(below + 1, sorted.size() - 1)],
                   place - std::floor(place));
}

/// The share of the members that lie below a percentile is binomial, which gives its confidence
/// interval whatever the distribution. That shrinks like the root of their number.
int members_needed(std::vector<double> sorted) {
  constexpr double wanted_share = 0.15;
  // With fewer, the 10th percentile may well lie below them all: 0.9³⁶ < 2.5 %.
  constexpr int fewest = 36;
  const auto count = static_cast<double>(sorted.size());
  const double size = std::max(std::abs(sorted.front()), std::abs(sorted.back()));
  if (count > 1 && sorted.back() - sorted.front() <= 1e-6 * size) return 2;
  // Flows vary by factors.
  if (sorted.front() > 0 || sorted.back() < 0) {
    for (double& value : sorted) value = std::log(std::abs(value));
  }
  double widest = 0;
  for (const double share : {0.1, 0.5, 0.9}) {
    const double doubt = 1.96 * std::sqrt(share * (1 - share) / count);
    widest = std::max(
        widest,
        std::abs(quantile_of(sorted, share + doubt) - quantile_of(sorted, share - doubt)) / 2);
  }
  if (widest == 0) return fewest;
  const double excess =
      widest / (wanted_share * std::abs(quantile_of(sorted, 0.9) - quantile_of(sorted, 0.1)));
  return std::max(fewest, static_cast<int>(std::ceil(count * std::min(excess * excess, 100.0))));
}

}  // namespace

bool is_seed(std::string_view key) { return lower_case(split(key, '.').back()) == "seed"; }

Spread spread_of(std::vector<double> values) {
  std::ranges::sort(values);
  // What a network passes that does not connect is round-off, of either sign.
  const double noise = 1e-15 * std::max(-values.front(), values.back());
  std::ranges::replace_if(
      values, [&](double value) { return std::abs(value) < noise; }, 0.0);
  const auto count = static_cast<double>(values.size());
  Spread spread{.members = static_cast<int>(values.size()),
                .mean = std::accumulate(values.begin(), values.end(), 0.0) / count};
  double squares = 0;
  for (const double value : values) squares += std::pow(value - spread.mean, 2);
  spread.standard_deviation = count > 1 ? std::sqrt(squares / (count - 1)) : NAN;
  for (std::size_t k = 0; k < Spread::levels.size(); ++k)
    spread.percentiles[k] = quantile_of(values, Spread::levels[k] / 100.0);
  spread.members_needed = members_needed(std::move(values));
  return spread;
}

std::vector<Spread> spreads_of(const SweepResult& sweep) {
  if (std::ranges::none_of(sweep.keys, is_seed)) return {};
  std::map<std::vector<std::string>, std::vector<const SweepRow*>> members;
  std::vector<std::vector<std::string>> groups;
  for (const SweepRow& row : sweep.rows) {
    std::vector<std::string> values = row.values;
    for (std::size_t k = 0; k < values.size(); ++k) {
      if (is_seed(sweep.keys[k])) values[k].clear();
    }
    if (!members.contains(values)) groups.push_back(values);
    members[values].push_back(&row);
  }
  std::vector<Spread> spreads;
  for (const std::vector<std::string>& group : groups) {
    for (const std::string& column : sweep.columns) {
      std::vector<double> results;
      for (const SweepRow* row : members[group]) {
        const auto found = row->quantities.find(column);
        if (found != row->quantities.end() && std::isfinite(found->second))
          results.push_back(found->second);
      }
      if (results.empty()) continue;
      Spread& spread = spreads.emplace_back(spread_of(std::move(results)));
      spread.values = group;
      spread.quantity = column;
    }
  }
  return spreads;
}

std::optional<Note> shortfall_warning(const std::vector<Spread>& spreads) {
  const auto worst = std::ranges::max_element(
      spreads, {}, [](const Spread& spread) { return spread.members_needed - spread.members; });
  if (worst == spreads.end() || worst->members_needed <= worst->members) return std::nullopt;
  return Note(
      Note::Kind::warning,
      fmt::format(
          "more members are needed: {} do not settle the percentiles of {}, and "
          "about {} would; widen the range, and --join this sweep's folder to keep its members",
          worst->members, worst->quantity, worst->members_needed));
}

std::string ensemble_text(const SweepResult& sweep) {
  const auto of_other_keys = [&](const std::vector<std::string>& fields) {
    std::string text;
    for (std::size_t k = 0; k < fields.size(); ++k)
      text += is_seed(sweep.keys[k]) ? "" : csv_field(fields[k]) + ',';
    return text;
  };
  std::string text = of_other_keys(sweep.keys) + "quantity,members,mean,standard_deviation";
  for (const int level : Spread::levels) text += fmt::format(",p{}", level);
  text += ",members_needed\n";
  for (const Spread& spread : sweep.spreads) {
    text += fmt::format("{}{},{},{},{}", of_other_keys(spread.values), csv_field(spread.quantity),
                        spread.members, spread.mean, spread.standard_deviation);
    for (const double value : spread.percentiles) text += fmt::format(",{}", value);
    text += fmt::format(",{}\n", spread.members_needed);
  }
  return text;
}

}  // namespace fracflow::detail
