#include "study/free_keys.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>
#include <utility>

#include "case/reading.hpp"
#include "case/source.hpp"
#include "formats/place.hpp"
#include "formats/words.hpp"

namespace fracflow {
namespace detail {
namespace {

std::string place_of_free(std::string_view text) { return "--free " + in_quotes(text); }

Conventions conventions_of(const CaseSource& source) {
  CaseInput read;
  MeshStore meshes;
  return read_up_to_fluid(source, read, meshes).result.conventions;
}

class FreeKeyReader {
 public:
  FreeKeyReader(const FreeKey& given, const Conventions& conventions)
      : given_(given), place_(place_of_free(given.key)) {
    const std::string path = lower_case(given.key);
    std::vector<std::string_view> parts = split(path, '.');
    // Those are positions in a list.
    while (parts.size() > 1 && parse_number(parts.back())) parts.pop_back();
    table_ = parts.front();
    word_ = parts.back();
    measure_ = measure_of_key(table_ + '.' + word_, conventions);
    is_random_ = std::ranges::count(parts, "random") > 0;
  }

  [[nodiscard]] FreeParameter read(Value root) const {
    if (is_among(table_, "time solver output observed format seed") ||
        (table_ == "mesh" && word_.starts_with("size")))
      refuse("this key says how the case is run, and is no property of it; free another");
    FreeParameter parameter{
        .key = given_.key,
        .low = bound(given_.low, -HUGE_VAL),
        .high = bound(given_.high, HUGE_VAL),
        .moves_mesh = table_ == "mesh" || is_random_ ||
                      (table_ != "probe" && is_among(word_, "points at path within")),
        .changes_rock = is_among(table_, "rock mesh") || word_ == "exchange",
        .is_skin = word_ == "skin"};
    if (!(parameter.low < parameter.high)) refuse("give the low bound first, and a higher one");
    const bool is_signed = is_among(
        word_,
        "skin rate flux source initial pressure head min_pressure max_pressure min_head max_head "
        "temperature omega r exponent dip dip_direction strikes points at path within open box");
    const bool is_positive = !is_signed && (given_.low.empty() || parameter.low >= 0);
    parameter.start = start_in(root, parameter, is_positive);
    if (parameter.start < parameter.low || parameter.start > parameter.high) {
      refuse(
          fmt::format("the case has the value {}, which is outside the bounds; widen them, or "
                      "start from another with --set",
                      parameter.start));
    }
    if (is_positive && parameter.start >= 0) parameter.low = std::max(parameter.low, 0.0);
    parameter.is_logarithmic = is_positive && parameter.start > 0;
    const double width = parameter.high - parameter.low;
    parameter.scale = parameter.is_skin      ? 2
                      : std::isfinite(width) ? width / 4
                                             : std::abs(parameter.start);
    if (parameter.scale == 0)
      refuse("it starts at 0, which tells nothing of its size; give another start, or both bounds");
    return parameter;
  }

 private:
  [[noreturn]] void refuse(std::string_view remedy) const { fail_at(place_, 0, remedy); }

  [[nodiscard]] double number_of(const Value& value) const {
    Value table;
    table.at(word_, place_) = value;
    return Setting(table)[word_].number(measure_);
  }

  [[nodiscard]] double bound(const std::string& text, double none) const {
    if (text.empty()) return none;
    if (const std::optional<double> number = parse_number(text)) return *number;
    return number_of({Value::Kind::text, 0, text, {}, {}, place_});
  }

  [[nodiscard]] double start_in(Value& root, const FreeParameter& bounds, bool is_positive) const {
    const Value& value = value_at(root, given_.key, place_);
    if (value.kind == Value::Kind::list)
      refuse(fmt::format("it is a list; free one of its items, as in {}.1", given_.key));
    if (value.kind != Value::Kind::table || !value.keys.empty()) return number_of(value);
    if (word_ == "skin") return std::clamp(0.0, bounds.low, bounds.high);
    if (!std::isfinite(bounds.high - bounds.low))
      refuse(
          "the case does not have this key; check its spelling, and give it a value to start from, "
          "or both bounds");
    return is_positive && bounds.low > 0 ? std::sqrt(bounds.low) * std::sqrt(bounds.high)
                                         : std::midpoint(bounds.low, bounds.high);
  }

  const FreeKey& given_;
  std::string place_;
  /// The first and last names of its path.
  std::string table_;
  std::string word_;
  Measure measure_;
  bool is_random_ = false;
};

}  // namespace

double FreeParameter::moved(double value, double distance) const {
  return std::clamp(is_logarithmic ? value * std::exp(distance) : value + scale * distance, low,
                    high);
}

double FreeParameter::distance(double from, double to) const {
  return is_logarithmic ? std::log(to / from) : (to - from) / scale;
}

std::vector<FreeParameter> free_parameters(const fracflow::Case& input,
                                           const std::vector<FreeKey>& keys) {
  if (keys.empty()) throw InputError("the fit frees no key; give it one, or just run the case");
  const CaseSource& source = CaseSource::of(input);
  const Conventions conventions = conventions_of(source);
  std::vector<FreeParameter> parameters;
  // One key can be spelled in several ways.
  Value marked = source.root;
  for (const FreeKey& key : keys) {
    parameters.push_back(FreeKeyReader(key, conventions).read(source.root));
    const std::string place = place_of_free(key.key);
    if (std::exchange(value_at(marked, key.key, place).text, "freed") == "freed")
      fail_at(place, 0, "this key is freed twice; give it once");
  }
  return parameters;
}

}  // namespace detail

FreeKey FreeKey::parse(std::string_view text) {
  const std::size_t equals = text.find('=');
  FreeKey free{std::string(detail::trimmed(text.substr(0, equals)))};
  const std::vector<std::string_view> bounds =
      detail::split(equals == std::string_view::npos ? ":" : text.substr(equals + 1), ':');
  if (free.key.empty() || bounds.size() != 2)
    detail::fail_at(detail::place_of_free(text), 0,
                    "write it as KEY or KEY=LOW:HIGH; --set gives the value to start from");
  free.low = detail::trimmed(bounds[0]);
  free.high = detail::trimmed(bounds[1]);
  return free;
}

}  // namespace fracflow
