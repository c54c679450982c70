#include <fmt/format.h>

#include <fracflow/error.hpp>

#include "case/reading.hpp"
#include "formats/words.hpp"

namespace fracflow::detail {
namespace {

/// The setting that holds for one quantity, which any of several keys may give.
struct Choice {
  std::string key;
  Setting setting;

  explicit operator bool() const { return !key.empty(); }
};

Choice last_of(const std::vector<Setting>& layers, const std::vector<std::string>& keys) {
  for (auto layer = layers.rbegin(); layer != layers.rend(); ++layer) {
    if (std::string key = layer->one_of(keys, false); !key.empty()) return {key, (*layer)[key]};
  }
  return {"", layers[0][keys[0]]};
}

class FractureReader {
 public:
  FractureReader(const Reading& reading, const PlannedFracture& planned)
      : reading_(reading), planned_(planned) {
    if (const Choice given = find({"aperture"})) aperture_ = field(given.setting, Range::positive);
  }

  [[nodiscard]] Fracture read() const {
    Fracture fracture{.name = planned_.name, .origin = planned_.origin};
    FractureCoefficients& coefficients = fracture.coefficients;
    coefficients.aperture = aperture_;
    coefficients.transmissivity = transmissivity();
    coefficients.exchange = exchange(coefficients.transmissivity);
    coefficients.storage = storage();
    coefficients.law = law();
    if (const Choice source = find({"source"}))
      coefficients.source = reading_.history(source.setting, &planned_);
    if (const Choice initial = find({"initial"}))
      fracture.initial = field(initial.setting, Range::finite);
    if (reading_.result.has_transport()) {
      if (const Choice porosity = find({"porosity"}))
        fracture.porosity = field(porosity.setting, Range::fraction);
      if (const Choice retardation = find({"retardation"}))
        fracture.retardation = field(retardation.setting, Range::positive);
    }
    if (const Choice cells = find({"cells"})) {
      const std::vector<Setting> counts = cells.setting.items();
      if (std::ssize(counts) != reading_.frame().dimension - 1)
        cells.setting.refuse("give a count in 2D, and a pair of counts in 3D");
      fracture.cells = {counts.front().whole(1), counts.back().whole(1)};
      if (!planned_.pieces.empty())
        fracture.first_axis = operator-(planned_.pieces[0][1], planned_.pieces[0][0]);
    }
    return fracture;
  }

 private:
  [[nodiscard]] Choice find(const std::vector<std::string>& keys) const {
    return last_of(planned_.layers, keys);
  }

  [[nodiscard]] Field field(const Setting& setting, Range range) const {
    return reading_.field(setting, range, &planned_);
  }

  [[nodiscard]] const Field& aperture_for(const Setting& key) const {
    if (!aperture_)
      key.refuse(
          fmt::format("this needs the aperture of fracture '{}'; give it one", planned_.name));
    return *aperture_;
  }

  [[nodiscard]] Field conductivity(const Choice& given) const {
    const double divisor = given.key.ends_with("permeability")
                               ? reading_.fluid_property(given.setting, "viscosity")
                               : 1;
    return combined(field(given.setting, Range::positive), divisor, std::divides());
  }

  /// K_γ = a k, and by the cubic law k = a² / 12μ.
  [[nodiscard]] Field transmissivity() const {
    const Choice given = find({"transmissivity", "conductivity", "permeability"});
    if (given.key == "transmissivity") return field(given.setting, Range::positive);
    if (given) return combined(conductivity(given), aperture_for(given.setting), std::multiplies());
    if (!aperture_ || !reading_.fluid_has("viscosity")) {
      throw InputError(
          fmt::format("{}: fracture '{}' does not say how it conducts; give transmissivity and "
                      "exchange, or "
                      "aperture and conductivity, or aperture and the viscosity under [fluid]",
                      planned_.origin, planned_.name),
          Place::of(planned_.origin));
    }
    return combined(*aperture_, reading_.fluid_property(given.setting, "viscosity"),
                    [](double a, double viscosity) { return a * a * a / (12 * viscosity); });
  }

  /// α = 2 k_n / a
  [[nodiscard]] Field exchange(const Field& transmissivity) const {
    const Choice given = find({"exchange", "normal_conductivity", "normal_permeability"});
    if (given.key == "exchange") return field(given.setting, Range::positive_or_infinite);
    if (given)
      return combined(conductivity(given), aperture_for(given.setting),
                      [](double k, double a) { return 2 * k / a; });
    if (!rock_conducts(reading_)) return std::numeric_limits<double>::infinity();
    if (!aperture_)
      given.setting.refuse("give it, with inf for a continuous pressure, or give an aperture");
    return combined(transmissivity, *aperture_, [](double t, double a) { return 2 * t / (a * a); });
  }

  /// c_γ = a × porosity × compressibility, where an open fracture's porosity is 1.
  [[nodiscard]] Field storage() const {
    // With transport a porosity has a use of its own.
    const bool has_transport = reading_.result.has_transport();
    const Choice given =
        has_transport && (find({"storage"}) || !reading_.fluid_has("compressibility"))
            ? find({"storage"})
            : find({"storage", "porosity"});
    if (given.key == "storage") return field(given.setting, Range::non_negative);
    const Field porosity = given ? field(given.setting, Range::fraction) : Field(1.0);
    if (!reading_.result.has_transient_flow() ||
        (!given && !(aperture_ && reading_.fluid_has("compressibility"))))
      return 0.0;
    const double compressibility = reading_.fluid_property(given.setting, "compressibility");
    return combined(
        porosity, aperture_for(given.setting),
        [compressibility](double share, double a) { return share * a * compressibility; });
  }

  [[nodiscard]] Law law() const {
    const std::vector<std::string> types{"darcy", "forchheimer", "cross",
                                         "power", "carreau",     "formula"};
    const std::vector<std::vector<std::string>> keys{{},
                                                     {"beta", "inertial_coefficient"},
                                                     {"omega", "c", "r"},
                                                     {"beta", "r"},
                                                     {"omega", "c", "r"},
                                                     {"m"}};
    std::vector<Setting> tables;
    int type = 0;
    const Setting* chosen_in = nullptr;
    for (const Setting& layer : planned_.layers) {
      const Setting table = tables.emplace_back(layer["law"]);
      if (!table || &layer.value() == planned_.columns.get()) continue;
      const Setting name = table.is(Value::Kind::table) ? table["type"] : table;
      if (name) {
        type = name.choice(types);
        chosen_in = &layer;
      }
      if (!table.is(Value::Kind::table)) continue;
      if (chosen_in == nullptr && !table.value().keys.empty())
        name.refuse("give one of " + joined(types));
      std::vector<std::string> allowed = keys[type];
      allowed.emplace_back("type");
      table.allow(allowed);
    }
    const auto parameter = [&](const std::string& key, Range range) {
      const Choice given = last_of(tables, {key});
      if (!given)
        (*chosen_in)["law"][key].refuse(
            fmt::format("the {} law of fracture '{}' needs it", types[type], planned_.name));
      return field(given.setting, range);
    };
    switch (static_cast<Law::Kind>(type)) {
      case Law::Kind::darcy:
        return {};
      case Law::Kind::forchheimer: {
        const Choice given = last_of(tables, keys[type]);
        if (given.key != "inertial_coefficient")
          return Law::forchheimer(parameter("beta", Range::non_negative));
        const double density = reading_.fluid_property(given.setting, "density");
        return Law::forchheimer(
            combined(parameter(given.key, Range::non_negative), aperture_for(given.setting),
                     [density](double b, double a) { return density * b / (a * a); }));
      }
      case Law::Kind::power:
        return Law::power(parameter("beta", Range::non_negative), parameter("r", Range::positive));
      case Law::Kind::custom: {
        const Setting given = last_of(tables, {"m"}).setting;
        if (given["given"]) return given_law(reading_, given);
        const Formula& m = reading_.formula(given, "x y z u", true);
        return Law::custom([m, traits = traits_of(reading_, planned_, m)](
                               double u, const Site& site) { return m(site, traits, u); });
      }
      default:
        return (types[type] == "cross" ? Law::cross : Law::carreau)(
            parameter("omega", Range::finite), parameter("c", Range::non_negative),
            parameter("r", Range::finite));
    }
  }

  const Reading& reading_;
  const PlannedFracture& planned_;
  std::optional<Field> aperture_;
};

}  // namespace

Fracture read_fracture(const Reading& reading, const PlannedFracture& planned) {
  return FractureReader(reading, planned).read();
}

}  // namespace fracflow::detail
