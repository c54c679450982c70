#include "formats/measures.hpp"

#include <fmt/format.h>

#include <array>
#include <span>
#include <string>
#include <vector>

#include "formats/words.hpp"

namespace fracflow::detail {
namespace {

struct KeyMeasure {
  std::string_view keys;
  Measure measure;
  /// Where it changes with heads in place of pressures.
  Measure in_heads{};
};

constexpr std::array measures_per_thickness = std::to_array<KeyMeasure>({
    {"rate max_rate", rate_in_2d},
    {"well.storage",
     {"a volume for each unit of pressure and of thickness", si::m2 / si::pa, "m2/Pa"},
     {"an area for each unit of thickness", si::m, "m or m2/m"}},
    {"loss",
     {"a pressure over the square of a rate for each unit of thickness",
      si::pa* si::s* si::s / (si::m2 * si::m2), "Pa.s2/m4"},
     {"a head over the square of a rate for each unit of thickness", si::s* si::s / si::m3,
      "s2/m3"}},
});

/// A key with its table's name comes before the same key without.
constexpr std::array key_measures = std::to_array<KeyMeasure>({
    {"tracer.initial", {"a plain number", si::one, ""}},
    {"heat.initial temperature", a_temperature},
    {"heat_capacity",
     {"a heat capacity for each volume", si::joule / si::m3 / si::kelvin, "J/m3/K or MJ/m3/K"}},
    {"thermal_conductivity",
     {"a thermal conductivity", si::joule / si::s / si::m / si::kelvin, "W/m/K"}},
    {"diffusion", {"a diffusion coefficient", si::m2 / si::s, "m2/s or cm2/s"}},
    {"fracture.storage",
     {"a storage for each area", si::m / si::pa, "m/Pa or mm/bar"},
     {"a storativity", si::one, "m/m"}},
    {"well.storage",
     {"a volume for each unit of pressure", si::m3 / si::pa, "m3/Pa, L/bar or bbl/psi"},
     {"a volume for each unit of head", si::m2, "m2 or L/m"}},
    {"loss",
     {"a pressure over the square of a rate", si::pa* si::s* si::s / (si::m3 * si::m3), "Pa.s2/m6"},
     {"a head over the square of a rate", si::s* si::s / (si::m3 * si::m2), "s2/m5 or d2/m5"}},
    {"fracture.source flux", {"a velocity", si::m / si::s, "m/s or mm/year"}},
    {"x y z box polygon size size_at_fractures size_at_wells snap within points at from to radius "
     "aperture length median thickness casing_radius path open dispersivity",
     {"a length", si::m, "m, mm or ft"}},
    {"time end times half_life", {"a time", si::s, "s, min, h, days or years"}},
    {"pressure min_pressure max_pressure initial",
     {"a pressure", si::pa, "Pa, MPa, bar or psi"},
     a_head},
    {"head min_head max_head", a_head},
    {"rate max_rate", {"a rate", si::m3 / si::s, "m3/s, L/s or m3/day"}},
    {"permeability normal_permeability", {"a permeability", si::m2, "m2, D or mD"}},
    {"conductivity normal_conductivity",
     {"a permeability over a viscosity", si::m2 / si::pa_s, "m2/(Pa.s) or mD/cP"},
     {"a hydraulic conductivity", si::m / si::s, "m/s or m/day"}},
    {"transmissivity",
     {"an aperture times a permeability over a viscosity", si::m3 / si::pa_s,
      "m3/(Pa.s) or mD.m/cP"},
     {"a transmissivity", si::m2 / si::s, "m2/s or m2/day"}},
    {"exchange conductance",
     {"a velocity for each unit of pressure", si::m / si::pa_s, "m/(Pa.s)"},
     {"a leakance", si::one / si::s, "1/s or 1/day"}},
    {"storage",
     {"a compressibility", si::one / si::pa, "1/Pa, 1/bar or 1/psi"},
     {"a specific storage", si::one / si::m, "1/m or 1/ft"}},
    {"compressibility", {"a compressibility", si::one / si::pa, "1/Pa, 1/bar or 1/psi"}},
    {"source", {"a rate for each volume", si::one / si::s, "1/s or 1/day"}},
    {"viscosity", {"a viscosity", si::pa_s, "Pa.s, mPa.s or cP"}},
    {"density", {"a density", si::kg / si::m3, "kg/m3 or g/cm3"}},
    {"gravity", {"an acceleration", si::m / si::s / si::s, "m/s2 or ft/s2"}},
    {"intensity inertial_coefficient", {"an inverse length", si::one / si::m, "1/m or 1/ft"}},
    {"omega",
     {"a resistance", si::pa_s / si::m3, "Pa.s/m3"},
     {"a resistance", si::s / si::m2, "s/m2"}},
    {"beta",
     {"an inertial resistance", si::pa_s / si::m3 / si::m2* si::s, "Pa.s2/m5"},
     {"an inertial resistance", si::s* si::s / (si::m2 * si::m2), "s2/m4"}},
    {"strikes spread dip dip_direction", {"an angle", si::degree, "degrees or rad"}},
    {"porosity tolerance", {"a fraction", si::one, "%"}},
});

}  // namespace

Measure measure_of_key(std::string_view key, int dimension) {
  return measure_of_key(key, Conventions{.per_thickness = dimension == 2});
}

Measure measure_of_key(std::string_view key, const Conventions& conventions) {
  const std::string path = lower_case(key);
  const std::vector<std::string_view> parts = split(path, '.');
  const std::string in_table = fmt::format("{}.{}", parts.front(), parts.back());
  const auto find_in = [&](std::span<const KeyMeasure> table) -> const KeyMeasure* {
    for (const KeyMeasure& row : table) {
      for (const std::string_view known : words_of(row.keys)) {
        if (known == in_table || known == parts.back()) return &row;
      }
    }
    return nullptr;
  };
  const KeyMeasure* row = conventions.per_thickness ? find_in(measures_per_thickness) : nullptr;
  if (row == nullptr) row = find_in(key_measures);
  if (row == nullptr) return {"a plain number", si::one, ""};
  return conventions.heads && !row->in_heads.name.empty() ? row->in_heads : row->measure;
}

std::string_view si_unit_of(const Measure& measure) {
  if (measure.dimension == Dimension{}) return {};
  return measure.examples.substr(0, measure.examples.find_first_of(", "));
}

}  // namespace fracflow::detail
