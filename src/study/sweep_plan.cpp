#include "study/sweep_plan.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <fracflow/error.hpp>
#include <utility>

#include "formats/limits.hpp"
#include "formats/place.hpp"
#include "formats/words.hpp"
#include "results/ensemble.hpp"

namespace fracflow {
namespace {

[[noreturn]] void refuse_variation(std::string_view text, std::string_view remedy) {
  detail::fail_at("--vary " + detail::in_quotes(text), 0, remedy);
}

[[noreturn]] void refuse_shard(std::string_view text) {
  detail::fail_at("--shard " + detail::in_quotes(text), 0, "give K/N with K from 1 to N, like 2/8");
}

std::vector<std::string> split_values(std::string_view text) {
  std::vector<std::string> values(1);
  int depth = 0;
  bool quoted = false;
  for (const char c : text) {
    quoted = quoted != (c == '"');
    if (!quoted)
      depth += c == '(' || c == '[' || c == '{' ? 1 : c == ')' || c == ']' || c == '}' ? -1 : 0;
    if (c == ',' && depth == 0 && !quoted) {
      values.emplace_back();
    } else {
      values.back() += c;
    }
  }
  for (std::string& value : values) value = std::string(detail::trimmed(value));
  return values;
}

/// Appends a value, or all that "FIRST..LAST" stands for.
void append_values(std::string_view text, const std::string& value,
                   std::vector<std::string>& values) {
  const std::size_t dots = value.find("..");
  const auto number_of = [](std::string_view part) {
    return detail::parse_number(detail::trimmed(part)).value_or(NAN);
  };
  const double first = dots == value.npos ? NAN : number_of(value.substr(0, dots));
  // Such as a path.
  if (std::isnan(first)) return values.push_back(value);
  const double last = number_of(value.substr(dots + 2));
  if (first != std::round(first) || last != std::round(last) || first > last ||
      std::abs(first) > 1e15 || value.find("...") != value.npos)
    refuse_variation(text, "a range is of whole numbers, the lower first, like 1..200");
  if (last - first + static_cast<double>(values.size()) >= detail::limits::sweep_members) {
    refuse_variation(text, fmt::format("the sweep has more than {} members; split it",
                                       detail::limits::sweep_members));
  }
  for (std::int64_t k = std::llround(first); k <= std::llround(last); ++k)
    values.push_back(std::to_string(k));
}

}  // namespace

Variation Variation::parse(std::string_view text) {
  const std::size_t equals = text.find('=');
  Variation variation{std::string(detail::trimmed(text.substr(0, equals)))};
  for (const std::string& value : split_values(text.substr(equals + 1)))
    append_values(text, value, variation.values);
  if (equals == std::string_view::npos || std::ranges::count(variation.values, "") > 0)
    refuse_variation(text, "write it as KEY=V1,V2,...");
  return variation;
}

Shard Shard::parse(std::string_view text) {
  const std::vector<std::string_view> parts = detail::split(text, '/');
  const double k = detail::parse_number(parts.front()).value_or(0);
  const double n = detail::parse_number(parts.back()).value_or(0);
  if (parts.size() != 2 || !(k >= 1 && k <= n && n <= 1e9) || k != std::round(k) ||
      n != std::round(n))
    refuse_shard(text);
  return {static_cast<int>(k), static_cast<int>(n)};
}

namespace detail {

SweepPlan::SweepPlan(const SweepSettings& settings) : vary_(settings.vary) {
  if (vary_.empty()) throw InputError("the sweep varies no key; give it one, or just run the case");
  for (auto variation = vary_.begin(); variation != vary_.end(); ++variation) {
    const std::string text = variation->key + '=' + joined(variation->values, ",");
    if (variation->values.empty()) refuse_variation(text, "give the key some values");
    if (std::ranges::count(vary_.begin(), variation, variation->key, &Variation::key) > 0)
      refuse_variation(text, "this key is varied twice; list its values once");
    count_ *= variation->values.size();
    if (count_ > limits::sweep_members)
      refuse_variation(
          text, fmt::format("the sweep has more than {} members; split it", limits::sweep_members));
  }
  const auto [part, parts] = settings.shard;
  if (part < 1 || part > parts) refuse_shard(fmt::format("{}/{}", part, parts));
  first_ = count_ * (part - 1) / parts;
  end_ = count_ * part / parts;
}

std::vector<std::size_t> SweepPlan::others(std::size_t most) const {
  const std::size_t own = end_ - first_;
  std::vector<std::size_t> members(std::min(most, count_ - own));
  for (std::size_t k = 0; k < members.size(); ++k) {
    const std::size_t other = k == 0 ? 0 : k * (count_ - own - 1) / (members.size() - 1);
    members[k] = other < first_ ? other : other + own;
  }
  return members;
}

std::vector<std::string> SweepPlan::values_of(std::size_t member) const {
  std::vector<std::string> values(vary_.size());
  for (std::size_t k = vary_.size(); k-- > 0;) {
    values[k] = vary_[k].values[member % vary_[k].values.size()];
    member /= vary_[k].values.size();
  }
  return values;
}

fracflow::Case SweepPlan::case_of(std::size_t member, fracflow::Case input) const {
  const std::vector<std::string> values = values_of(member);
  for (std::size_t k = 0; k < vary_.size(); ++k) input.set(vary_[k].key, values[k]);
  return input;
}

SweepResult SweepPlan::blank_result() const {
  SweepResult result;
  for (const Variation& variation : vary_) result.keys.push_back(variation.key);
  for (std::size_t member = first_; member < end_; ++member)
    result.rows.push_back({values_of(member)});
  return result;
}

Hash SweepPlan::fingerprint() const {
  return hash_of_variations().add(std::uint64_t{first_}).add(std::uint64_t{end_});
}

std::optional<std::size_t> SweepPlan::first_of_shard(const Hash& fingerprint) const {
  constexpr std::size_t most_parts = 4096;
  const Hash variations = hash_of_variations();
  for (std::size_t parts = 1; parts <= most_parts; ++parts) {
    for (std::size_t part = 0; part < parts; ++part) {
      const std::uint64_t first = count_ * part / parts;
      if (Hash(variations).add(first).add(std::uint64_t{count_ * (part + 1) / parts}) ==
          fingerprint)
        return first;
    }
  }
  const std::size_t values = vary_[0].values.size();
  for (std::size_t fewer = 1; fewer < std::min(values, most_parts); ++fewer) {
    const std::uint64_t end = count_ / values * fewer;
    if (hash_of_variations(fewer).add(std::uint64_t{0}).add(end) == fingerprint) return 0;
  }
  return std::nullopt;
}

bool SweepPlan::has_meshes_alike() const {
  const auto changes_size = [](const Variation& variation) {
    const std::string key = lower_case(variation.key);
    return !is_seed(key) && (key.starts_with("mesh") || key.find("random") != key.npos);
  };
  return std::ranges::any_of(vary_, is_seed, &Variation::key) &&
         std::ranges::none_of(vary_, changes_size);
}

Hash SweepPlan::hash_of_variations(std::size_t first_values) const {
  Hash hash;
  for (const Variation& variation : vary_) {
    const std::size_t count =
        std::min(variation.values.size(), std::exchange(first_values, SIZE_MAX));
    hash.add(std::string_view(variation.key)).add(std::uint64_t{count});
    for (std::size_t k = 0; k < count; ++k) hash.add(std::string_view(variation.values[k]));
  }
  return hash;
}

}  // namespace detail
}  // namespace fracflow
