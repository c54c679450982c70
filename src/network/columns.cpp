#include "network/columns.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "formats/place.hpp"
#include "formats/words.hpp"

namespace fracflow::detail {
namespace {

constexpr double standard_gravity = 9.80665;

/// What follows the first bracket, even if it is no unit, so that it is never passed over unseen.
std::string bracketed_unit(std::string_view name) {
  const std::size_t open = name.find_first_of("([");
  if (open == std::string_view::npos) return {};
  const Heading heading = split_heading(name);
  return std::string(heading.name.size() <= open ? heading.unit : name.substr(open));
}

/// What follows the character `bar` of the name's key, in the name's own letter case: MPa is not
/// mPa.
std::string suffix_of(std::string_view name, std::size_t bar) {
  return std::string(trimmed(name).substr(0, column_key(name).size()).substr(bar + 1));
}

/// The same quantity as hydrogeologists give it: with a head in place of the pressure.
Measure in_heads(Measure measure) {
  Dimension& d = measure.dimension;
  // The mass in it is that of the pressure, and a head is a pressure over ρg, in kg/(m² s²).
  d = {d.length + 2 * d.mass, 0, d.time + 2 * d.mass, d.angle};
  return measure;
}

std::string listed(std::vector<std::string> names) {
  constexpr std::size_t most = 24;
  if (names.size() <= most) return joined(names);
  const std::size_t more = names.size() - most;
  names.resize(most);
  return fmt::format("{} and {} more", joined(names), more);
}

/// `wanted` may have a unit that the file does not give.
std::size_t find_column(const FileColumns& source, const std::string& key,
                        const std::string& wanted) {
  std::vector<std::string> names;
  names.reserve(source.columns.size());
  for (const FileColumn& column : source.columns) names.push_back(column.name);
  auto found = std::ranges::find(names, wanted);
  if (found == names.end()) found = std::ranges::find(names, lower_case(wanted), lower_case);
  if (found == names.end()) found = std::ranges::find(names, column_key(wanted), column_key);
  if (found == names.end()) {
    fail_at(source.file, source.line,
            fmt::format("columns.{} is {}, but the file has no such column; {}", key,
                        in_quotes(wanted), suggestion(wanted, names)));
  }
  return found - names.begin();
}

class ColumnChooser {
 public:
  ColumnChooser(const FileColumns& source, const NetworkHints& hints, Notes& notes)
      : source_(source), hints_(hints), notes_(notes), used_(source.columns.size()) {}

  std::vector<ColumnUse> choose() && {
    if (hints_.columns) {
      for (const auto& [key, name] : *hints_.columns) {
        if (key != "id") take_chosen(key, name);
      }
    } else {
      for (std::size_t k = 0; k < source_.columns.size(); ++k) take_by_name(k);
    }
    note_choice();
    return std::move(uses_);
  }

 private:
  [[noreturn]] void refuse(std::string_view fault) const {
    fail_at(source_.file, source_.line, fault);
  }

  void note(Note::Kind kind, std::string_view text) {
    notes_.push_back(note_at(kind, source_.file, source_.line, text));
  }

  [[nodiscard]] const std::string& name_of(std::size_t column) const {
    return source_.columns[column].name;
  }

  [[nodiscard]] Measure measure_for(const std::string& key) const {
    return measure_of_key("fracture." + key, Conventions{.heads = hints_.units.heads});
  }

  void take_chosen(const std::string& key, const std::string& wanted) {
    const std::size_t column = find_column(source_, key, wanted);
    const std::string plain = column_key(name_of(column));
    std::string unit = bracketed_unit(wanted);
    if (unit.empty()) unit = bracketed_unit(name_of(column));
    if (const std::size_t bar = plain.rfind('_');
        unit.empty() && bar != std::string::npos && fits(suffix_of(name_of(column), bar), key)) {
      unit = suffix_of(name_of(column), bar);
    }
    const bool is_bare = unit.empty();
    if (is_bare && plain == "storativity") unit = "-";
    if (is_bare && plain == "transmissivity" && source_.kind == FileColumns::Kind::fracman)
      unit = "m2/s";
    if (is_bare && !unit.empty() && !fits(unit, key)) note_assumption(key, column, true);
    take(key, column, unit);
  }

  /// Of a column without a unit, whose name is in use both for heads and for pressures.
  void note_assumption(const std::string& key, std::size_t column, bool for_heads) {
    const std::string_view ours = si_unit_of(measure_for(key));
    const std::string_view theirs = key == "transmissivity" ? "m2/s" : "m/s";
    const std::string_view other = for_heads ? ours : theirs;
    note(Note::Kind::remark,
         fmt::format(
             "the column {} has no unit, and is taken to be for {}; if it is for {}, write "
             "columns = {{ {} = \"{} ({})\" }}",
             in_quotes(name_of(column)),
             for_heads ? "heads" : fmt::format("pressures, like the key {} ({} in SI)", key, ours),
             for_heads ? "pressures" : "heads", key, name_of(column), other));
  }

  void take_by_name(std::size_t column) {
    if (source_.columns[column].taken) return;
    const std::string plain = column_key(name_of(column));
    for (const std::string& key : column_keys()) {
      const std::string suffix =
          plain.starts_with(key + '_') ? suffix_of(name_of(column), key.size()) : "";
      const bool has_unit = is_among(lower_case(suffix), "m m2") || is_unit_of(suffix, key);
      if ((plain == key || has_unit) && is_meant(key, source_.columns[column]))
        return take(key, column, plain == key ? bracketed_unit(name_of(column)) : suffix);
    }
  }

  [[nodiscard]] bool fits(std::string_view unit, const std::string& key) const {
    return conversion_of(unit, measure_for(key)).fault.empty();
  }

  /// The 1 of porosity_1 is no unit, and a column with the key's own name comes first.
  [[nodiscard]] bool is_unit_of(std::string_view suffix, const std::string& key) const {
    return !suffix.empty() && suffix != "1" && suffix != "-" && fits(suffix, key) &&
           std::ranges::none_of(source_.columns, [&](const FileColumn& column) {
             return column_key(column.name) == key;
           });
  }

  /// Some keys are also everyday names for other things.
  bool is_meant(const std::string& key, const FileColumn& column) {
    if (key == "transmissivity") return source_.kind != FileColumns::Kind::fracman;
    const bool is_condition = key == "source" || key == "initial";
    if (!is_condition || source_.kind != FileColumns::Kind::map)
      return !(is_condition || is_law_key(key)) || column.has_numbers || !column.has_text;
    if (column.name != key || !column.has_numbers || column.has_text) return false;
    note(Note::Kind::warning,
         fmt::format("the attribute {} is taken as the fractures' {}; if it means something else, "
                     "say which attributes to use, like columns = {{ aperture = \"WIDTH\" }}, or "
                     "columns = {{}} for none",
                     in_quotes(key), key == "source" ? "source of fluid" : "initial pressure"));
    return true;
  }

  void take(const std::string& key, std::size_t column, const std::string& unit) {
    const auto earlier = std::ranges::find(uses_, key, &ColumnUse::key);
    if (earlier != uses_.end() && source_.kind == FileColumns::Kind::table) {
      refuse(fmt::format("the columns {} and {} mean the same; remove one, or choose with columns",
                         in_quotes(name_of(earlier->column)), in_quotes(name_of(column))));
    }
    const Conversion conversion = conversion_for(key, column, unit);
    uses_.push_back({key, column, conversion});
    // It has no effect, but checkpoints know a case by it too.
    if (is_law_key(key) && !hints_.units.has_law) {
      idle_.push_back(in_quotes(name_of(column)));
      return;
    }
    used_[column] = true;
    if (unit.empty() && !hints_.units.heads &&
        (key == "transmissivity" || (hints_.columns && key.ends_with("conductivity"))))
      note_assumption(key, column, false);
    if (const FileColumn& held = source_.columns[column]; held.gaps > 0) {
      note(Note::Kind::remark,
           fmt::format("in the column {}, {} field(s) like {} count as empty, so the entry's value "
                       "holds there",
                       in_quotes(held.name), held.gaps, in_quotes(held.first_gap)));
    }
    std::string& text = said_.emplace_back(in_quotes(name_of(column)));
    if (name_of(column) != key) text += " as " + key;
    if (conversion(1) != 1) text += fmt::format(" (times {:.6g}, to SI)", conversion(1));
    if (is_law_key(key)) text += " (where a fracture's law has it)";
  }

  /// A fraction is the same in all systems of units.
  [[nodiscard]] Conversion to_case(std::string_view unit, const Measure& measure) const {
    const Conversion to_si = conversion_of(unit, measure);
    const bool stands =
        hints_.units.as_in_file && to_si.fault.empty() && measure.dimension != Dimension{};
    return stands ? Conversion{} : to_si;
  }

  Conversion conversion_for(const std::string& key, std::size_t column, const std::string& unit) {
    // Without a law it has no effect, and may well be an angle or a radius.
    if (is_law_key(key) && !hints_.units.has_law) return {};
    const Measure measure = measure_for(key);
    Conversion direct = to_case(unit, measure);
    if (direct.fault.empty()) return direct;
    const std::string name = in_quotes(name_of(column));
    const Conversion for_heads = to_case(unit, in_heads(measure));
    const bool is_for_heads = for_heads.fault.empty();
    if (is_for_heads && hints_.columns)
      return for_pressures(for_heads, measure.dimension.mass, name, unit);
    // A case that states no unit may be in heads, and a bracket may hold a remark.
    const bool may_stand = !hints_.units.si && !hints_.columns &&
                           (is_for_heads ? !hints_.units.has_viscosity : !is_unit(unit));
    if (!may_stand) {
      refuse(fmt::format(
          "in the column {}, {}{}", name, direct.fault,
          is_for_heads ? fmt::format(", as columns = {{ {} = {} }} does", key, name) : ""));
    }
    note(Note::Kind::warning,
         fmt::format("the column {} is taken as it stands, {}", name,
                     is_for_heads ? "which is right only if the case's pressures are heads"
                                  : fmt::format("since {} is not a known unit", in_quotes(unit))));
    return {};
  }

  /// `power` is that of the pressure in the key's unit: 1 or −1.
  Conversion for_pressures(Conversion for_heads, int power, const std::string& name,
                           const std::string& unit) {
    const double density = hints_.units.density;
    const double given_gravity = hints_.units.gravity;
    if (density == 0) {
      refuse(
          fmt::format("the column {} goes with heads, and turning those into pressures needs the "
                      "fluid's density; add density under [fluid], 1000 for water",
                      name));
    }
    // Asking for gravity would also make the fluid heavy, which a case without it does not want.
    const double gravity = given_gravity > 0 ? given_gravity : standard_gravity;
    (power > 0 ? for_heads.times : for_heads.over) *= density * gravity;
    note(
        Note::Kind::remark,
        fmt::format("the column {} goes with heads ({}), so it is {} by density × gravity = {:.6g} "
                    "× {:.6g}{}",
                    name, unit == "-" ? "no unit" : unit, power > 0 ? "multiplied" : "divided",
                    density, gravity,
                    given_gravity > 0 ? ""
                                      : ", the standard gravity, which serves only for this and "
                                        "does not make the fluid heavy"));
    return for_heads;
  }

  void note_choice() {
    std::vector<std::string> unused;
    std::vector<std::string> on_offer;
    for (std::size_t k = 0; k < used_.size(); ++k) {
      if (used_[k] || source_.columns[k].taken || name_of(k).empty()) continue;
      unused.push_back(in_quotes(name_of(k)));
      const std::string plain = column_key(name_of(k));
      if (!hints_.columns && is_among(plain, "transmissivity storativity"))
        on_offer.push_back((plain == "storativity" ? "storage" : plain) + " = " + unused.back());
    }
    std::vector<std::string> parts;
    if (!said_.empty()) parts.push_back("columns used: " + joined(said_));
    if (!unused.empty()) parts.push_back("columns not used: " + listed(unused));
    if (!idle_.empty()) parts.push_back(joined(idle_) + " would count only under a law");
    if (!on_offer.empty())
      parts.push_back(fmt::format("to use those, add {} to the entry's columns", joined(on_offer)));
    if (!parts.empty() && !hints_.outline) note(Note::Kind::remark, joined(parts, "; "));
  }

  const FileColumns& source_;
  const NetworkHints& hints_;
  Notes& notes_;
  std::vector<ColumnUse> uses_;
  std::vector<bool> used_;
  std::vector<std::string> said_;
  /// The parameters of a law, in a case that has none.
  std::vector<std::string> idle_;
};

}  // namespace

void FileColumn::count_in(std::string_view value) {
  if (marks_no_value(value)) {
    if (gaps++ == 0) first_gap = value;
  } else if (!value.empty()) {
    (parse_number(value, true) ? has_numbers : has_text) = true;
  }
}

const std::vector<std::string>& column_keys() {
  static const std::vector<std::string> keys{"aperture",
                                             "conductivity",
                                             "normal_conductivity",
                                             "permeability",
                                             "normal_permeability",
                                             "transmissivity",
                                             "exchange",
                                             "storage",
                                             "porosity",
                                             "source",
                                             "initial",
                                             "beta",
                                             "inertial_coefficient",
                                             "omega",
                                             "c",
                                             "r"};
  return keys;
}

bool is_law_key(std::string_view key) {
  return key == "beta" || key == "inertial_coefficient" || key == "omega" || key == "c" ||
         key == "r";
}

std::vector<ColumnUse> choose_columns(const FileColumns& source, const NetworkHints& hints,
                                      Notes& notes) {
  return ColumnChooser(source, hints, notes).choose();
}

std::optional<std::size_t> chosen_id_column(const FileColumns& source, const NetworkHints& hints) {
  if (!hints.columns || !hints.columns->contains("id")) return std::nullopt;
  return find_column(source, "id", hints.columns->at("id"));
}

std::string column_key(std::string_view name) {
  std::string key = lower_case(trimmed(name.substr(0, name.find_first_of("(["))));
  std::ranges::replace_if(
      key, [](char c) { return c == ' ' || c == '-' || c == '.'; }, '_');
  return key;
}

bool is_id_key(std::string_view key) {
  return key == "fid" || key == "id" || key == "fracture_id" || key == "fracture" || key == "name";
}

std::string canonical_id(std::string_view text) {
  const std::optional<double> number =
      text.find_first_of(".,") == std::string_view::npos ? std::nullopt : parse_number(text, true);
  return number && *number == std::round(*number) && std::abs(*number) < 1e15
             ? fmt::format("{:.0f}", *number)
             : std::string(text);
}

}  // namespace fracflow::detail
