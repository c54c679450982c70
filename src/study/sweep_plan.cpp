#include "study/sweep_plan.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <fracflow/error.hpp>

#include "formats/limits.hpp"
#include "formats/place.hpp"
#include "formats/words.hpp"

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

}  // namespace

Variation Variation::parse(std::string_view text) {
  const std::size_t equals = text.find('=');
  Variation variation{std::string(detail::trimmed(text.substr(0, equals))),
                      split_values(text.substr(equals + 1))};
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
  Hash hash;
  for (const Variation& variation : vary_) {
    hash.add(std::string_view(variation.key)).add(std::uint64_t{variation.values.size()});
    for (const std::string& value : variation.values) hash.add(std::string_view(value));
  }
  return hash.add(std::uint64_t{first_}).add(std::uint64_t{end_});
}

}  // namespace detail
}  // namespace fracflow
