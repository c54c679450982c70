#include "formats/units.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>
#include <vector>

#include "formats/words.hpp"

namespace fracflow::detail {
namespace {

struct ScaledUnit {
  Dimension dimension;
  double times = 1;
  double over = 1;
};

struct UnitSymbol {
  std::string_view spellings;
  ScaledUnit unit;
};

/// A centipoise passes at 1 cm/s under 1 atm/cm.
constexpr double darcies_in_m2 = 101325e7;
constexpr double pound_force = 0.45359237 * 9.80665;
constexpr double us_gallon = 231 * 0.0254 * 0.0254 * 0.0254;
constexpr double julian_year = 365.25 * 86400;

constexpr std::array unit_symbols = std::to_array<UnitSymbol>({
    {"m metre metres meter meters", {si::m}},
    {"km", {si::m, 1e3}},
    {"dm", {si::m, 1, 10}},
    {"cm", {si::m, 1, 100}},
    {"mm", {si::m, 1, 1e3}},
    {"um micron microns", {si::m, 1, 1e6}},
    {"nm", {si::m, 1, 1e9}},
    {"ft foot feet", {si::m, 3048, 1e4}},
    {"in inch inches", {si::m, 254, 1e4}},
    {"s sec second seconds", {si::s}},
    {"ms", {si::s, 1, 1e3}},
    {"min mins minute minutes", {si::s, 60}},
    {"h hr hrs hour hours", {si::s, 3600}},
    {"d D day days", {si::s, 86400}},
    {"week weeks", {si::s, 7 * 86400}},
    {"a yr yrs year years", {si::s, julian_year}},
    {"kg", {si::kg}},
    {"g", {si::kg, 1, 1e3}},
    {"lb lbm", {si::kg, 0.45359237}},
    {"N", {si::pa * si::m2}},
    {"Pa", {si::pa}},
    {"mPa", {si::pa, 1, 1e3}},
    {"hPa mbar", {si::pa, 100}},
    {"kPa", {si::pa, 1e3}},
    {"MPa", {si::pa, 1e6}},
    {"GPa", {si::pa, 1e9}},
    {"bar bars bara", {si::pa, 1e5}},
    {"atm", {si::pa, 101325}},
    {"psi psia", {si::pa, pound_force, 0.0254 * 0.0254}},
    {"Pas", {si::pa_s}},
    {"P poise", {si::pa_s, 1, 10}},
    {"cP mPas centipoise", {si::pa_s, 1, 1e3}},
    {"D d darcy darcies", {si::m2, 1, darcies_in_m2}},
    {"mD millidarcy millidarcies", {si::m2, 1, 1e3 * darcies_in_m2}},
    {"uD", {si::m2, 1, 1e6 * darcies_in_m2}},
    {"nD", {si::m2, 1, 1e9 * darcies_in_m2}},
    {"L litre litres liter liters", {si::m3, 1, 1e3}},
    {"mL ml cc", {si::m3, 1, 1e6}},
    {"ML", {si::m3, 1e3}},
    {"gal", {si::m3, us_gallon}},
    {"bbl", {si::m3, 42 * us_gallon}},
    {"gpm", {si::m3 / si::s, us_gallon, 60}},
    {"gpd", {si::m3 / si::s, us_gallon, 86400}},
    {"bpd", {si::m3 / si::s, 42 * us_gallon, 86400}},
    {"deg degree degrees", {si::degree}},
    {"rad radian radians", {si::degree, 180, std::numbers::pi}},
    {"% percent", {si::one, 1, 100}},
    {"fraction", {si::one}},
});

constexpr std::array thermal_symbols = std::to_array<UnitSymbol>({
    {"K kelvin degC C celsius", {si::kelvin}},
    {"mK", {si::m * si::kelvin}},
    {"J", {si::joule}},
    {"kJ", {si::joule, 1e3}},
    {"MJ", {si::joule, 1e6}},
    {"W", {si::joule / si::s}},
});

/// What a text may mean: several things if it has a symbol such as d, and none if it is no unit.
using Meanings = std::vector<ScaledUnit>;

/// Letter case counts only where it tells symbols apart.
Meanings meanings_of_symbol(std::string_view symbol, bool is_thermal) {
  Meanings exactly;
  Meanings in_any_case;
  const std::string lower = lower_case(symbol);
  const auto consider = [&](const UnitSymbol& known) {
    const std::vector<std::string_view> words = words_of(known.spellings);
    if (std::ranges::count(words, symbol) > 0) exactly.push_back(known.unit);
    if (std::ranges::count(words, lower, lower_case) > 0) in_any_case.push_back(known.unit);
  };
  std::ranges::for_each(unit_symbols, consider);
  if (is_thermal) std::ranges::for_each(thermal_symbols, consider);
  return exactly.empty() ? in_any_case : exactly;
}

ScaledUnit times_power(ScaledUnit a, const ScaledUnit& b, int power) {
  for (int k = 0; k < power; ++k)
    a = {a.dimension * b.dimension, a.times * b.times, a.over * b.over};
  for (int k = 0; k > power; --k)
    a = {a.dimension / b.dimension, a.times * b.over, a.over * b.times};
  return a;
}

std::string in_ascii(std::string_view unit) {
  constexpr std::array spellings = std::to_array<std::array<std::string_view, 2>>(
      {{"\u00b5", "u"}, {"\u03bc", "u"}, {"\u039c", "u"}, {"°", "deg"}, {"º", "deg"},
       {"·", "."},      {"⋅", "."},      {"×", "."},      {"**", "^"},  {"⁻", "-"},
       {"\u2212", "-"}, {"¹", "1"},      {"²", "2"},      {"³", "3"},   {"⁴", "4"},
       {"⁵", "5"},      {"\u00a0", " "}, {"\u202f", " "}, {"\t", " "},  {" per ", "/"},
       {"per ", "/"}});
  std::string text(unit);
  for (const auto& [from, to] : spellings) {
    for (std::size_t at = text.find(from); at != std::string::npos; at = text.find(from, at))
      text.replace(at, from.size(), to);
  }
  return text;
}

bool is_symbol_letter(char c) {
  return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || c == '%';
}

class UnitParser {
 public:
  static Meanings parse(std::string_view unit, const Measure& wanted) {
    if (unit.size() > most_bytes) return {};
    const std::string text = in_ascii(unit);
    UnitParser parser(trimmed(text), wanted.dimension.temperature != 0);
    if (parser.rest_ == "-" || parser.rest_ == "1") return {ScaledUnit{}};
    const Meanings meanings = parser.product();
    return parser.rest_.empty() ? meanings : Meanings();
  }

 private:
  static constexpr std::size_t most_bytes = 64;
  static constexpr std::size_t most_meanings = 64;

  UnitParser(std::string_view text, bool is_thermal) : rest_(text), is_thermal_(is_thermal) {}

  bool take(char c) {
    if (!rest_.starts_with(c)) return false;
    rest_.remove_prefix(1);
    return true;
  }

  Meanings product() {
    Meanings result{ScaledUnit{}};
    rest_ = trimmed(rest_);
    // The 1 of 1/Pa may be left out.
    if (take('1')) rest_ = trimmed(rest_);
    for (int sign = 1, count = 0; count == 0 || (!rest_.empty() && rest_[0] != ')'); ++count) {
      if (take('/')) {
        sign = -1;
      } else if (count > 0) {
        static_cast<void>(take('.') || take('*') || take('-'));
      }
      const Meanings base = factor();
      const int power = exponent();
      if (base.empty() || power == 0 || base.size() * result.size() > most_meanings) return {};
      Meanings longer;
      for (const ScaledUnit& a : result) {
        for (const ScaledUnit& b : base) longer.push_back(times_power(a, b, sign * power));
      }
      result = std::move(longer);
      rest_ = trimmed(rest_);
    }
    return result;
  }

  Meanings factor() {
    rest_ = trimmed(rest_);
    if (take('(')) {
      const Meanings inner = product();
      return take(')') ? inner : Meanings();
    }
    const std::string_view symbol(rest_.begin(), std::ranges::find_if_not(rest_, is_symbol_letter));
    rest_.remove_prefix(symbol.size());
    return meanings_of_symbol(symbol, is_thermal_);
  }

  /// One digit, as in m3, s-1, m^2 and s^(-1). 0 if it is malformed.
  int exponent() {
    const bool marked = take('^');
    const bool bracketed = marked && take('(');
    const std::size_t digit = rest_.starts_with('-') ? 1 : 0;
    if (digit >= rest_.size() || rest_[digit] < '0' || rest_[digit] > '9') return marked ? 0 : 1;
    const int power = (digit == 1 ? -1 : 1) * (rest_[digit] - '0');
    rest_.remove_prefix(digit + 1);
    return !bracketed || take(')') ? power : 0;
  }

  std::string_view rest_;
  bool is_thermal_;
};

/// How to get from a quantity that is often given in place of the wanted one. Empty for any other.
std::string_view way_between(const Dimension& given, const Measure& wanted) {
  constexpr Dimension weight = si::pa / si::m;
  constexpr Dimension density = si::kg / si::m3;
  const Dimension excess = given / wanted.dimension;
  if (excess == weight)
    return "yours is for a head, and ours for a pressure, so divide it by ρg (9810 Pa/m for "
           "water), "
           "or set potential = \"head\" under [fluid]";
  if (wanted.dimension == si::pa && given == si::m)
    return "multiply a head by ρg (9810 Pa/m for water), or set potential = \"head\" under [fluid]";
  if (wanted.name == a_head.name && given == si::pa)
    return "divide a pressure by ρg (9810 Pa/m for water), and add the elevation";
  if (excess * weight == si::one)
    return "yours is for a pressure, and this case has heads, so multiply it by ρg (9810 Pa/m for "
           "water)";
  if (wanted.dimension == si::m2 && given == si::m / si::s)
    return "multiply a hydraulic conductivity by μ/ρg (1.02e-7 m s for water)";
  if (excess == si::pa_s)
    return given == si::m2 ? "use the key for a permeability, or divide it by the viscosity"
                           : "divide it by the viscosity";
  if (wanted.name == rate_in_2d.name && excess == si::m)
    return "the domain is 2D, so divide the total by the layer's thickness, or give that under "
           "[mesh]";
  if (wanted.dimension == si::m3 / si::s && given == rate_in_2d.dimension)
    return "rates are totals in 3D, and where the mesh has a thickness";
  if (excess == density) return "divide a mass by the density";
  if (excess * density == si::one) return "multiply it by the density";
  return {};
}

std::string mismatch_of(std::string_view unit, const Meanings& meanings, const Measure& wanted) {
  std::string fault = fmt::format("{} is the wrong kind of unit: give {}, as in {}",
                                  in_quotes(unit), wanted.name, wanted.examples);
  for (const ScaledUnit& meaning : meanings) {
    if (const std::string_view way = way_between(meaning.dimension, wanted); !way.empty())
      return fmt::format("{}; {}", fault, way);
  }
  return fault;
}

}  // namespace

Conversion conversion_of(std::string_view unit, const Measure& wanted) {
  if (trimmed(unit).empty()) return {};
  if (wanted.name == a_temperature.name && lower_case(trimmed(unit)).starts_with('k'))
    return {.fault = "temperatures are not converted; give °C, or bare numbers throughout"};
  const Meanings meanings = UnitParser::parse(unit, wanted);
  std::optional<Conversion> found;
  for (const auto& [dimension, times, over] : meanings) {
    if (dimension != wanted.dimension || !std::isnormal(times / over)) continue;
    if (found && std::abs((*found)(over) / times - 1) > 1e-12) {
      return {.fault = fmt::format("{} could mean two units; mind the capitals, as in MPa and mPa",
                                   in_quotes(unit))};
    }
    found = {times, over};
  }
  if (wanted.examples.empty() && (!found || (*found)(1) != 1))
    return {.fault = fmt::format("this takes no unit; remove {}", in_quotes(unit))};
  if (found) return *found;
  if (!meanings.empty()) return {.fault = mismatch_of(unit, meanings, wanted)};
  return {.fault = fmt::format("{} is not a known unit; give {}, as in {}", in_quotes(unit),
                               wanted.name, wanted.examples)};
}

bool is_unit(std::string_view text, const Measure& wanted) {
  return !UnitParser::parse(text, wanted).empty();
}

Heading split_heading(std::string_view text) {
  constexpr std::array brackets = std::to_array<std::array<std::string_view, 2>>(
      {{"(", ")"}, {"[", "]"}, {"\uff08", "\uff09"}, {"\uff3b", "\uff3d"}});
  const auto& [opens, closes] =
      *std::ranges::min_element(brackets, {}, [&](const auto& pair) { return text.find(pair[0]); });
  const std::size_t start = text.find(opens);
  if (start == std::string_view::npos) return {trimmed(text), {}};
  const std::string_view rest = text.substr(start + opens.size());
  return {trimmed(text.substr(0, start)), trimmed(rest.substr(0, rest.rfind(closes)))};
}

std::optional<Amount> split_amount(std::string_view text) {
  text = trimmed(text);
  const std::size_t digits = std::min(text.find_first_not_of("+-.0123456789eEdD"), text.size());
  // The longest number: that of "2d" is 2, and that of "2d3m" is Fortran's 2000.
  for (std::size_t length = std::min<std::size_t>(digits, 64); length > 0; --length) {
    const std::optional<double> number = parse_number(text.substr(0, length));
    if (!number) continue;
    const std::string_view unit = trimmed(text.substr(length));
    if (unit.empty()) break;
    const bool starts_well = is_symbol_letter(unit[0]) || (unit[0] & 0x80) != 0 ||
                             ((unit[0] == '/' || unit.starts_with("1/")) && is_unit(unit));
    if (starts_well) return Amount{*number, unit};
    break;
  }
  return std::nullopt;
}

}  // namespace fracflow::detail
