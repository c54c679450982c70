#include "case/setting.hpp"

#include <fmt/format.h>

#include <fracflow/error.hpp>

#include "case/formula.hpp"
#include "formats/limits.hpp"
#include "formats/words.hpp"

namespace fracflow::detail {

Setting::Setting(const Value* value, std::string key, const Setting& parent)
    : value_(value),
      key_(std::move(key)),
      place_(value != nullptr ? value->place : parent.place_),
      conventions_(parent.conventions_) {}

void Setting::refuse(std::string_view remedy) const {
  if (is(Value::Kind::table))
    throw InputError(fmt::format("{}: {}", origin(), remedy), Place::of(place_));
  throw InputError(fmt::format("{} is {}; {}", origin(),
                               value_ != nullptr ? value_->shown() : "missing", remedy),
                   Place::of(place_));
}

bool Setting::says(std::string_view word) const {
  return is(Value::Kind::text) && lower_case(trimmed(value_->text)) == word;
}

Setting Setting::operator[](std::string_view key) const {
  return {is(Value::Kind::table) ? value_->find(key) : nullptr,
          key_.empty() ? std::string(key) : fmt::format("{}.{}", key_, key), *this};
}

void Setting::allow(const std::vector<std::string>& keys) const {
  if (value_ == nullptr) return;
  if (!is(Value::Kind::table)) refuse("give a table, with keys among " + joined(keys));
  for (const std::string& key : value_->keys) {
    if (std::ranges::count(keys, lower_case(key), lower_case) > 0) continue;
    throw InputError(
        fmt::format("{}: unknown key {}{}; {}", value_->find(key)->place, in_quotes(key),
                    key_.empty() ? "" : " in " + key_, suggestion(key, keys)),
        Place::of(value_->find(key)->place));
  }
}

std::string Setting::one_of(const std::vector<std::string>& keys, bool required) const {
  std::string found;
  for (const std::string& key : keys) {
    if (!(*this)[key]) continue;
    if (!found.empty())
      (*this)[key].refuse(fmt::format("{} is given too, so remove one of the two", found));
    found = key;
  }
  if (found.empty() && required) refuse("give one of " + joined(keys));
  return found;
}

void Setting::forbid(const std::vector<std::string>& keys, std::string_view remedy) const {
  for (const std::string& key : keys) {
    if ((*this)[key]) (*this)[key].refuse(remedy);
  }
}

std::vector<Setting> Setting::items() const {
  if (!is(Value::Kind::list)) return std::vector(value_ != nullptr ? 1 : 0, *this);
  std::vector<Setting> list;
  for (const Value& item : value_->items) list.push_back({&item, key_, *this});
  return list;
}

double Setting::number() const { return number(is(Value::Kind::text) ? measure() : Measure()); }

double Setting::number(const Measure& measure) const {
  if (!is(Value::Kind::number) && !is(Value::Kind::text)) refuse("give a number");
  std::optional<double> result = is(Value::Kind::number) ? value_->number : amount(measure);
  if (!result) result = Formula(*this, "", {}, measure)({});
  if (!std::isfinite(*result)) refuse("give a finite number");
  return *result;
}

std::optional<double> Setting::amount(const Measure& measure) const {
  // No formula reads as a number and a unit, since none has a product without its sign.
  const std::optional<Amount> given =
      is(Value::Kind::text) ? split_amount(value_->text) : std::nullopt;
  if (!given || !is_unit(given->unit, measure)) return std::nullopt;
  const Conversion to_si = conversion_of(given->unit, measure);
  if (!to_si.fault.empty()) refuse(to_si.fault);
  return to_si(given->number);
}

double Setting::positive() const {
  if (number() <= 0) refuse("give a number above 0");
  return number();
}

int Setting::whole(int least, int most) const {
  const double result = number();
  if (result != std::round(result) || result < least || result > most)
    refuse(fmt::format("give a whole number from {} to {}", least, most));
  return static_cast<int>(result);
}

bool Setting::boolean() const {
  if (!is(Value::Kind::boolean)) refuse("give true or false");
  return value_->number != 0;
}

std::string Setting::text() const {
  if (is(Value::Kind::number)) return value_->shown();
  if (!is(Value::Kind::text) || value_->text.empty()) refuse("give some text, in quotes");
  return value_->text;
}

int Setting::choice(const std::vector<std::string>& words) const {
  const auto found =
      std::ranges::find_if(words, [&](const std::string& word) { return says(word); });
  if (found == words.end())
    refuse(suggestion(is(Value::Kind::text) ? value_->text : "?????", words));
  return static_cast<int>(found - words.begin());
}

Point Setting::coordinates(const Frame& frame, bool finite) const {
  const std::vector<Setting> list = items();
  if (!is(Value::Kind::list) || std::ssize(list) < frame.dimension || list.size() > 3)
    refuse(frame.dimension == 2 ? "give a point, [x, y]" : "give a point, [x, y, z]");
  Point x{};
  for (std::size_t a = 0; a < list.size(); ++a) {
    x[a] =
        !finite && std::isinf(list[a].value().number) ? list[a].value().number : list[a].number();
  }
  return list.size() == 2 ? x : frame.to_solver(x);
}

Point Setting::point(const Frame& frame) const { return coordinates(frame, true); }

std::vector<Point> Setting::points(const Frame& frame, int least) const {
  const std::vector<Setting> list = items();
  if (std::ssize(list) < least || std::ssize(list) > limits::corners ||
      !list[0].is(Value::Kind::list)) {
    refuse(fmt::format("give a list of from {} to {} points, each in its own brackets", least,
                       limits::corners));
  }
  std::vector<Point> result;
  result.reserve(list.size());
  for (const Setting& item : list) result.push_back(item.point(frame));
  return result;
}

Box Setting::box(const Frame& frame) const {
  const std::vector<Setting> list = items();
  if (list.size() != 2 || !list[0].is(Value::Kind::list))
    refuse("give two corners, like [[0, 0], [2, 1]]");
  const Box result{list[0].coordinates(frame, false), list[1].coordinates(frame, false)};
  for (int a = 0; a < 3; ++a) {
    if (result.low[a] > result.high[a]) refuse("give the low corner first");
  }
  return result;
}

}  // namespace fracflow::detail
