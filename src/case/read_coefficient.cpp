/// The ways to give a value that varies in space or time.

#include <fmt/format.h>

#include <fracflow/error.hpp>

#include "case/nearest_point.hpp"
#include "case/reading.hpp"
#include "formats/decode.hpp"
#include "formats/limits.hpp"
#include "formats/value_table.hpp"
#include "formats/words.hpp"
#include "model/schedule.hpp"

namespace fracflow::detail {
namespace {

Field field_of(Schedule schedule) {
  return scheduled(std::move(schedule.times), std::move(schedule.values));
}

/// Its origin is the nearest row's line.
Field field_of(PointValues table, const std::string& file, const std::string& key) {
  const auto row_at = [nearest = std::make_shared<const NearestPoint>(table.points),
                       has_z = table.has_z](const Site& site) {
    return (*nearest)({site.x[0], site.x[1], has_z ? site.x[2] : 0});
  };
  table.points = std::vector<Point>();
  const auto kept = std::make_shared<const PointValues>(std::move(table));
  Field field([=](const Site& site) { return kept->values[row_at(site)]; }, false);
  field.origin = [=](const Site& site) {
    return fmt::format("{}:{}: {}", file, kept->lines[row_at(site)], key);
  };
  return field;
}

Schedule listed_schedule(const Setting& setting, const Measure& measure) {
  Schedule schedule;
  std::vector<double>& times = schedule.times;
  for (const Setting& item : setting.items()) {
    const std::vector<Setting> pair = item.items();
    const double time = pair.size() == 2 ? pair[0].number(measure_of_key("time", 3)) : -1;
    if (times.empty() ? time != 0 : time <= times.back())
      item.refuse("a schedule is [[0, value], [later time, value], ...], with increasing times");
    times.push_back(time);
    schedule.values.push_back(pair[1].number(measure));
  }
  if (times.empty()) setting.refuse("give a number, a formula or a schedule");
  return schedule;
}

class CoefficientReader {
 public:
  CoefficientReader(const Reading& reading, const Setting& setting, const PlannedFracture* fracture,
                    bool in_time)
      : reading_(reading), setting_(setting), fracture_(fracture), in_time_(in_time) {}

  [[nodiscard]] Field read(Range range) const {
    Field given = unchecked();
    if (given.is_constant() && !in_range(given({}), range)) {
      const bool is_own = fracture_ != nullptr && reading_.formulas.contains(&setting_.value());
      setting_.refuse(fmt::format(
          "give {}{}", describe(range),
          is_own ? fmt::format(", not {} as for fracture '{}'", given({}), fracture_->name) : ""));
    }
    if (!given.origin) given.origin = [origin = setting_.origin()](const Site&) { return origin; };
    if (given.is_constant()) return given;
    // Checked here too, since what it is combined with could hide the fault.
    const auto kept = std::make_shared<const Field>(std::move(given));
    Field checked([kept, check = CheckedField(*kept, "", range, dimension())](
                      const Site& site) { return check(site); },
                  kept->varies_in_time());
    checked.origin = kept->origin;
    checked.set_changes({kept->changes().begin(), kept->changes().end()});
    return checked;
  }

 private:
  [[nodiscard]] int dimension() const { return reading_.frame().dimension; }
  [[nodiscard]] Measure measure() const { return setting_.measure(); }

  [[nodiscard]] Field unchecked() const {
    if (setting_.is(Value::Kind::number)) return setting_.value().number;
    if (setting_.is(Value::Kind::text)) return from_text();
    if (setting_.is(Value::Kind::list) && in_time_)
      return field_of(listed_schedule(setting_, measure()));
    if (!setting_.is(Value::Kind::table))
      setting_.refuse("give a number, a formula in quotes, or { file = \"values.csv\" }");
    if (setting_["given"]) return given_field(reading_, setting_, fracture_, in_time_);
    setting_.allow({"file", "column", "field", "component"});
    return setting_.one_of({"file", "field"}) == "file" ? from_file() : from_mesh();
  }

  [[nodiscard]] Field from_text() const {
    if (const std::optional<double> amount = setting_.amount(measure())) return *amount;
    const Formula& formula =
        reading_.formula(setting_, in_time_ ? "x y z t" : "x y z", fracture_ != nullptr);
    const FractureTraits traits =
        fracture_ != nullptr ? traits_of(reading_, *fracture_, formula) : FractureTraits();
    if (!formula.uses_any("x y z t")) return formula({}, traits);
    return {[formula, traits](const Site& site) { return formula(site, traits); },
            formula.uses_any("t")};
  }

  [[nodiscard]] Field from_file() const {
    setting_.forbid({"component"}, "this goes with field; choose from a file by column");
    const std::filesystem::path path = reading_.path_of(setting_["file"]);
    const WantedColumn wanted{setting_["column"] ? setting_["column"].text() : "",
                              std::string(split(setting_.key(), '.').back()), measure()};
    const std::string use =
        fmt::format("{}\n{}\n{}\n{} {} {}", path.string(), wanted.name, setting_.key(), dimension(),
                    reading_.frame().axes[2], wanted.measure.name);
    auto stored = reading_.meshes.tables.find(use);
    if (stored == reading_.meshes.tables.end())
      stored = reading_.meshes.tables.emplace(use, tabulated(path, wanted)).first;
    reading_.values_from_files.add(stored->second.values);
    return stored->second.field;
  }

  [[nodiscard]] MeshStore::Tabulated tabulated(const std::filesystem::path& path,
                                               const WantedColumn& wanted) const {
    const ValueTable table(read_input(path, limits::network_bytes), path.string(),
                           reading_.result.notes);
    if (in_time_ && !table.has_points()) {
      Schedule schedule = table.schedule(wanted);
      const Hash hash = Hash().add(schedule.times).add(schedule.values);
      return {field_of(std::move(schedule)), hash};
    }
    PointValues values = table.point_values(wanted, reading_.frame(), reading_.result.notes);
    remark_on(values, path.string());
    const Hash hash = Hash().add(values.points).add(values.values);
    return {field_of(std::move(values), path.string(), setting_.key()), hash};
  }

  /// Any points have a nearest one, so coordinates of another system would pass in silence.
  void remark_on(const PointValues& values, const std::string& file) const {
    Notes& notes = reading_.result.notes;
    Box domain = reading_.box;
    if (!values.has_z) domain.low[2] = domain.high[2] = 0;
    if (!values.has_z && dimension() == 3)
      notes.emplace_back(Note::Kind::remark,
                         file + ": there is no column z, so the values hold at all depths",
                         Place{file});
    const auto is_inside = [&](const Point& x) { return domain.holds(x, domain.tolerance()); };
    if (std::ranges::any_of(values.points, is_inside)) return;
    const auto extent = [axes = values.has_z ? 3 : 2](const Box& box) {
      return fmt::format("from {} to {}", to_text(box.low, axes), to_text(box.high, axes));
    };
    notes.emplace_back(
        Note::Kind::warning,
        fmt::format("{}: no point is in the domain: they reach {}, and the domain {}; check their "
                    "units and their system of coordinates",
                    file, extent(bounding_box(values.points)), extent(domain)),
        Place{file});
  }

  /// The file's numbers of the elements that Site::cell counts.
  [[nodiscard]] const std::vector<std::int64_t>& own_elements() const {
    const Setting name = setting_["field"];
    if (!reading_.root["mesh"]["file"])
      name.refuse("cell data needs mesh.file; give a table of points as file");
    if (fracture_ != nullptr && fracture_->group != nullptr) return fracture_->group->elements;
    const std::string& key = setting_.key();
    if (!(key.starts_with("rock.") || key == "tracer.initial" || key == "heat.initial") ||
        key == "rock.where")
      name.refuse(
          "cell data is for the coefficients of the rock, and of fractures that are given by "
          "region; give a table of points as file");
    return reading_.file_mesh->cell_elements;
  }

  [[nodiscard]] const ElementData& named_data() const {
    const Setting name = setting_["field"];
    const std::vector<ElementData>& all = reading_.file_mesh->data;
    auto found = std::ranges::find(all, name.text(), &ElementData::name);
    if (found == all.end()) {
      found = std::ranges::find(all, lower_case(name.text()), [](const ElementData& data) {
        return lower_case(split_heading(data.name).name);
      });
    }
    if (found == all.end()) {
      std::vector<std::string> known(all.size());
      std::ranges::transform(all, known.begin(), &ElementData::name);
      name.refuse("the mesh has no $ElementData of this name; " + suggestion(name.text(), known));
    }
    if (found->fault) throw InputError(*found->fault);
    return *found;
  }

  [[nodiscard]] Field from_mesh() const {
    setting_.forbid({"column"}, "this goes with file; choose from a field by component");
    const std::vector<std::int64_t>& elements = own_elements();
    const ElementData& data = named_data();
    const int component = component_of(data);
    const Conversion to_si = conversion_of(split_heading(data.name).unit, measure());
    if (!to_si.fault.empty())
      setting_["field"].refuse(
          fmt::format("in the mesh's {}, {}", in_quotes(data.name), to_si.fault));
    std::vector<double> values(elements.size());
    for (std::size_t k = 0; k < values.size(); ++k)
      values[k] = to_si(data.at(elements[k], component));
    reading_.values_from_files.add(values);
    // Only the cells that an entry takes need a value.
    return {[values = Field(std::move(values)), mesh = reading_.file_mesh, elements = &elements,
             origin = setting_.origin(), name = data.name](const Site& site) {
              const double value = values(site);
              if (!std::isnan(value)) return value;
              throw InputError(
                  fmt::format("{}: the mesh's {} has no value for element {}, at {}; give it one, "
                              "or limit this entry to a region that has values",
                              origin, in_quotes(name), (*elements)[site.cell],
                              to_text(site.x, mesh->frame.dimension)),
                  Place::of(origin));
            },
            false};
  }

  [[nodiscard]] int component_of(const ElementData& data) const {
    const Setting component = setting_["component"];
    if (!component && data.components == 1) return 0;
    if (!component)
      component.refuse(fmt::format(
          "the field has {} values for each element; say which, counting from 1", data.components));
    return component.whole(1, data.components) - 1;
  }

  const Reading& reading_;
  const Setting& setting_;
  const PlannedFracture* fracture_;
  bool in_time_;
};

}  // namespace

Field Reading::field(const Setting& setting, Range range, const PlannedFracture* fracture) const {
  return CoefficientReader(*this, setting, fracture, false).read(range);
}

Field Reading::history(const Setting& setting, const PlannedFracture* fracture) const {
  Field field = CoefficientReader(*this, setting, fracture, true).read(Range::finite);
  if (!result.options.time.automatic || time_dependence_of(field) != TimeDependence::free)
    return field;
  const std::string text = fmt::format(
      "{}: automatic steps may pass over a change in it that lasts under 1/{} of the run; if it "
      "has any, give a schedule",
      setting.origin(), fewest_readings);
  // An entry's setting is read for each of its fractures.
  if (std::ranges::count(result.notes, text, &Note::text) == 0)
    result.notes.emplace_back(Note::Kind::remark, text, Place::of(setting.origin()));
  return field;
}

const Formula& Reading::formula(const Setting& setting, std::string_view variables,
                                bool of_fracture) const {
  if (!setting) setting.refuse("give a formula, in quotes");
  if (const auto found = formulas.find(&setting.value()); found != formulas.end())
    return found->second;
  const Formula parsed(setting, std::string(variables) + (of_fracture ? " length gauss" : ""),
                       frame(), setting.measure());
  return formulas.emplace(&setting.value(), parsed).first->second;
}

}  // namespace fracflow::detail
