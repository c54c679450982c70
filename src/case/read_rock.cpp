#include <fmt/format.h>

#include <fracflow/error.hpp>

#include "case/reading.hpp"
#include "discretisation/conducting_cells.hpp"
#include "formats/words.hpp"
#include "model/schedule.hpp"

namespace fracflow::detail {
namespace {

using Filter = std::function<bool(const Site&)>;

/// One key through all the entries that have it.
template <class T>
class Layers {
 public:
  void add(const Filter& takes, const Coefficient<T>& value) {
    if (!takes) layers_.clear();
    layers_.emplace_back(takes, value);
  }
  [[nodiscard]] bool empty() const { return layers_.empty(); }

  /// A cell that no entry takes is refused with `gap`, unless that is empty; it then gets 0.
  /// `gap` starts as an origin does.
  [[nodiscard]] Coefficient<T> merged(const std::string& gap, int dimension) const {
    if (layers_.size() == 1 && !layers_[0].first) return layers_[0].second;
    if (layers_.empty()) return 0.0;
    const auto at = [layers = layers_, gap, dimension](const Site& site) {
      for (auto layer = layers.rbegin(); layer != layers.rend(); ++layer) {
        if (!layer->first || layer->first(site)) return &layer->second;
      }
      if (!gap.empty())
        throw InputError(fmt::format("{} at {}; add a first [[rock]] entry that holds everywhere",
                                     gap, to_text(site.x, dimension)),
                         Place::of(gap));
      return static_cast<const Coefficient<T>*>(nullptr);
    };
    const bool in_time = std::ranges::any_of(
        layers_, [](const auto& layer) { return layer.second.varies_in_time(); });
    Coefficient<T> result(
        [at](const Site& site) {
          const Coefficient<T>* value = at(site);
          return value != nullptr ? (*value)(site) : T(0.0);
        },
        in_time);
    result.origin = [at](const Site& site) { return at(site)->origin(site); };
    if constexpr (std::is_same_v<T, double>) {
      std::vector<double> changes;
      for (const auto& layer : layers_) merge_changes(changes, layer.second);
      result.set_changes(std::move(changes));
    }
    return result;
  }

 private:
  std::vector<std::pair<Filter, Coefficient<T>>> layers_;
};

Filter filter_of(Reading& reading, const Setting& entry) {
  const std::function<bool(const Point&)> at_place = reading.place_filter(entry);
  if (!at_place && !entry["region"]) return {};
  const Mesh& mesh = *reading.result.mesh;
  const auto taken = std::make_shared<std::vector<bool>>(mesh.cell_count(), !entry["region"]);
  for (const Setting& name : entry["region"].items()) {
    for (const LabelledMesh::Group* group :
         reading.groups(name, mesh.dimension(), mesh.dimension())) {
      for (const int cell : group->members) (*taken)[cell] = true;
    }
  }
  for (int cell = 0; at_place && cell < mesh.cell_count(); ++cell)
    (*taken)[cell] = (*taken)[cell] && at_place(mesh.centroid(cell));
  if (std::find(taken->begin(), taken->end(), true) == taken->end())
    entry.refuse("this entry takes no cell; widen its choice, refine the mesh there, or remove it");
  return [taken](const Site& site) -> bool { return (*taken)[site.cell]; };
}

bool same_but_for_number(const Value& a, const Value& b) {
  return a.text == b.text && a.keys == b.keys &&
         std::ranges::equal(a.items, b.items, {}, &Value::shown, &Value::shown);
}

/// A scalar, a diagonal or a full tensor, over `divisor`.
TensorField tensor_of(const Reading& reading, const Setting& setting, double divisor) {
  const int dimension = reading.frame().dimension;
  const std::vector<Setting> rows = setting.items();
  const bool scalar = !setting.is(Value::Kind::list);
  const char* remedy = dimension == 2 ? "give a number, [kx, ky] or [[kxx, kxy], [kxy, kyy]]"
                                      : "give a number, [kx, ky, kz] or three rows of three";
  if (!scalar && (std::ssize(rows) < dimension || rows.size() > 3)) setting.refuse(remedy);
  const std::array<int, 3> axes = rows.size() == 3 ? reading.frame().axes : std::array{0, 1, 2};
  std::array<Field, 3> diagonal{1.0, 1.0, 1.0};
  std::array<Field, 3> beside{};
  for (int a = 0; a < (scalar ? 1 : dimension); ++a) {
    if (!rows[0].is(Value::Kind::list)) {
      diagonal[a] = reading.field(rows[axes[a]], Range::non_negative);
      continue;
    }
    const std::vector<Setting> row = rows[axes[a]].items();
    if (row.size() != rows.size()) setting.refuse(remedy);
    diagonal[a] = reading.field(row[axes[a]], Range::finite);
    for (int b = 0; b < a; ++b) {
      const Value& mirror = rows[axes[b]].items()[axes[a]].value();
      const Value& own = row[axes[b]].value();
      if (!same_but_for_number(own, mirror) ||
          std::abs(own.number - mirror.number) > 1e-12 * std::abs(own.number))
        setting.refuse("give a symmetric tensor");
      beside[a + b - 1] = reading.field(row[axes[b]], Range::finite);
    }
  }
  const auto at = [=](const Site& site) {
    if (scalar) return Tensor(diagonal[0](site) / divisor);
    const auto values = [&](const std::array<Field, 3>& f) {
      return Point{f[0](site) / divisor, f[1](site) / divisor, f[2](site) / divisor};
    };
    return Tensor(values(diagonal), values(beside));
  };
  const bool constant = std::ranges::all_of(diagonal, &Field::is_constant) &&
                        std::ranges::all_of(beside, &Field::is_constant);
  TensorField result = constant ? TensorField(at({})) : TensorField(at, false);
  result.origin = [origin = setting.origin()](const Site&) { return origin; };
  return result;
}

std::optional<TensorField> conductivity_of(const Reading& reading, const Setting& entry) {
  const std::string key = entry.one_of({"conductivity", "permeability"}, false);
  if (key.empty()) return std::nullopt;
  return tensor_of(reading, entry[key],
                   key == "permeability" ? reading.fluid_property(entry[key], "viscosity") : 1);
}

std::optional<Field> storage_of(const Reading& reading, const Setting& entry) {
  // With transport a porosity has a use of its own.
  const bool may_have_both = reading.result.has_transport();
  const std::string key =
      may_have_both && entry["storage"] ? "storage" : entry.one_of({"storage", "porosity"}, false);
  if (key.empty()) return std::nullopt;
  if (key == "storage") return reading.field(entry[key], Range::non_negative);
  const Field porosity = reading.field(entry[key], Range::fraction);
  if (!reading.result.has_transient_flow()) return std::nullopt;
  const auto has_storage = [](const Setting& other) { return static_cast<bool>(other["storage"]); };
  if (may_have_both && !reading.fluid_has("compressibility") &&
      (!rock_conducts(reading) || std::ranges::any_of(reading.root["rock"].items(), has_storage)))
    return std::nullopt;
  return combined(porosity, reading.fluid_property(entry[key], "compressibility"),
                  std::multiplies());
}

/// Storage keeps an isolated cluster that a flux feeds, which a steady run could then not solve.
void forget_fracture_storage(CaseInput& steady) {
  std::vector<Fracture>& fractures = steady.problem.fractures;
  const auto stores = [](const Fracture& f) { return !vanishes(f.coefficients.storage); };
  if (std::ranges::none_of(fractures, stores) ||
      ConductingCells(*steady.mesh, steady.problem.rock.conductivity).all())
    return;
  for (Fracture& fracture : fractures) fracture.coefficients.storage = 0.0;
}

/// What a tracer and heat need of the rock.
class TransportLayers {
 public:
  void add(const Reading& reading, const Setting& entry, const Filter& takes) {
    if (!reading.result.has_transport()) return;
    const auto take = [&](Layers<double>& layers, const char* key, Range range) {
      if (entry[key]) layers.add(takes, reading.field(entry[key], range));
    };
    take(porosity_, "porosity", Range::fraction);
    if (entry["retardation"] && retardation_.empty()) retardation_.add({}, 1.0);
    take(retardation_, "retardation", Range::positive);
    take(conductivity_, "thermal_conductivity", Range::non_negative);
    take(capacity_, "heat_capacity", Range::positive);
  }

  void give_to(Rock& rock, const std::string& place, int dimension) const {
    const auto merged = [&](const Layers<double>& layers, const char* key) {
      return layers.empty() ? std::nullopt
                            : std::optional(layers.merged(
                                  fmt::format("{}: the rock has no {}", place, key), dimension));
    };
    rock.porosity = merged(porosity_, "porosity");
    rock.retardation = merged(retardation_, "retardation").value_or(1.0);
    rock.thermal_conductivity = merged(conductivity_, "thermal_conductivity");
    rock.heat_capacity = merged(capacity_, "heat_capacity");
  }

 private:
  Layers<double> porosity_;
  Layers<double> retardation_;
  Layers<double> conductivity_;
  Layers<double> capacity_;
};

/// A number, or each entry of a tensor.
bool is_plainly_zero(const Setting& given, const Measure& measure) {
  if (given.is(Value::Kind::list)) {
    return std::ranges::all_of(given.items(),
                               [&](const Setting& item) { return is_plainly_zero(item, measure); });
  }
  if (given.is(Value::Kind::number)) return given.number() == 0;
  return given.amount(measure) == 0.0 || parse_number(trimmed(given.value().text)) == 0.0;
}

}  // namespace

bool rock_conducts(const Reading& reading) {
  if (reading.file_mesh && reading.file_mesh->mesh.cells.empty()) return false;
  bool any_given = false;
  for (const Setting& entry : reading.root["rock"].items()) {
    for (const char* key : {"conductivity", "permeability"}) {
      if (!entry[key]) continue;
      if (!is_plainly_zero(entry[key], entry[key].measure())) return true;
      any_given = true;
    }
  }
  return !any_given;
}

std::function<Diffusion(const Point&)> rock_diffusion(const Reading& reading) {
  // read_rock counts the files.
  const Hash counted = reading.values_from_files;
  Layers<Tensor> conductivity;
  Layers<double> storage;
  for (const Setting& entry : reading.root["rock"].items()) {
    const std::function<bool(const Point&)> holds = reading.place_filter(entry);
    const Filter takes = holds ? Filter([holds](const Site& at) { return holds(at.x); }) : Filter();
    if (const auto given = conductivity_of(reading, entry)) conductivity.add(takes, *given);
    if (const auto given = storage_of(reading, entry)) storage.add(takes, *given);
  }
  reading.values_from_files = counted;
  const int dimension = reading.frame().dimension;
  return [dimension, k = conductivity.merged("", dimension),
          c = storage.merged("", dimension)](const Point& x) -> Diffusion {
    try {
      const Tensor here = k({x});
      return {std::min({here.xx, here.yy, dimension == 3 ? here.zz : here.xx}), c({x})};
    } catch (const InputError&) {
      // It is refused where it is read on the mesh, if it is wrong there.
      return {0, 0};
    }
  };
}

void read_rock(Reading& reading) {
  Layers<Tensor> conductivity;
  Layers<double> storage;
  Layers<double> source;
  Layers<double> initial;
  TransportLayers transport;
  for (const Setting& entry : reading.root["rock"].items()) {
    const Filter takes = filter_of(reading, entry);
    if (const auto given = conductivity_of(reading, entry)) conductivity.add(takes, *given);
    if (const auto given = storage_of(reading, entry)) storage.add(takes, *given);
    if (entry["source"]) source.add(takes, reading.history(entry["source"]));
    if (entry["initial"]) initial.add(takes, reading.field(entry["initial"], Range::finite));
    transport.add(reading, entry, takes);
  }
  const std::string place = reading.root["rock"].place();
  const bool transient = reading.result.has_transient_flow();
  const int dimension = reading.frame().dimension;
  const Mesh& mesh = *reading.result.mesh;
  const TensorField merged =
      conductivity.merged(place + ": the rock has no conductivity", dimension);
  if (conductivity.empty() && !mesh.cells.empty())
    throw InputError(place +
                         ": the rock has no conductivity; give conductivity or permeability in a "
                         "[[rock]] entry, with 0 for the fractures alone",
                     Place::of(place));
  if (transient && storage.empty() && ConductingCells(mesh, merged).count() > 0) {
    throw InputError(
        place +
            ": a run with [time] needs the rock's storage; give storage or porosity "
            "in a [[rock]] entry, or " +
            (reading.result.has_transport() ? "set time.flow = \"steady\"" : "remove [time]"),
        Place::of(place));
  }
  if (transient && !mesh.cells.empty() && reading.result.problem.weight != Point{} &&
      initial.merged("", dimension).is_constant()) {
    reading.result.notes.emplace_back(
        Note::Kind::remark,
        place +
            ": under gravity a uniform initial pressure is not at rest; if "
            "it should be, give initial as a hydrostatic formula",
        Place::of(place));
  }
  reading.result.problem.rock = {
      merged, storage.merged(transient ? place + ": the rock has no storage" : "", dimension),
      source.merged("", dimension), initial.merged("", dimension)};
  transport.give_to(reading.result.problem.rock, place, dimension);
  if (!transient) forget_fracture_storage(reading.result);
}

}  // namespace fracflow::detail
