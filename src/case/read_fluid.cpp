/// The fluid, and heads in place of pressures. A head obeys the equations of a pressure without
/// gravity, so a case in heads is solved as it stands.

#include <fmt/format.h>

#include "case/reading.hpp"

namespace fracflow::detail {
namespace {

constexpr double usual_gravity = 9.81;

double of_water(std::string_view property) {
  return property == "viscosity" ? 1e-3 : property == "density" ? 1000 : 4.4e-10;
}

double property_in_si(const Reading& reading, const Setting& key, std::string_view property) {
  if (!reading.fluid_has(property))
    key.refuse(fmt::format("this needs the fluid's {0}; add {0} under [fluid]", property));
  const Setting given = reading.root["fluid"][property];
  return given ? given.number() : of_water(property);
}

Point gravity_of(const Reading& reading) {
  const Setting gravity = reading.root["fluid"]["gravity"];
  if (gravity.is(Value::Kind::list)) return gravity.point(reading.frame());
  Point vector{};
  if (!gravity) return vector;
  if (gravity.number() < 0)
    gravity.refuse("give its size, like 9.81, which acts down the last axis, or a vector");
  vector[reading.frame().dimension - 1] = -gravity.number();
  return vector;
}

/// For weighing a column, also in a case whose flow does not feel gravity.
double size_of_gravity(const Reading& reading) {
  const double given = norm(gravity_of(reading));
  return given > 0 ? given : usual_gravity;
}

}  // namespace

bool Reading::fluid_has(std::string_view property) const {
  return result.conventions.heads || root["fluid"][property];
}

double Reading::fluid_property(const Setting& key, std::string_view property) const {
  const double value = property_in_si(*this, key, property);
  if (!result.conventions.heads) return value;
  const double pascals = pascals_per_metre(key);
  return property == "compressibility" ? value * pascals : value / pascals;
}

double Reading::pascals_per_metre(const Setting& key) const {
  return property_in_si(*this, key, "density") * size_of_gravity(*this);
}

double Reading::specific_weight(const Setting& key) const {
  return result.conventions.heads ? 1 : pascals_per_metre(key);
}

std::string Reading::pressure_key(const Setting& entry, std::string_view key) const {
  std::string head = std::string(key.substr(0, key.rfind("pressure"))) + "head";
  if (entry.one_of({std::string(key), head}, false) != head) return std::string(key);
  if (!result.conventions.heads)
    entry[head].refuse(fmt::format("add potential = \"head\" under [fluid], or give {}", key));
  return head;
}

void read_fluid(Reading& reading) {
  const Setting fluid = reading.root["fluid"];
  fluid.allow({"viscosity", "density", "compressibility", "gravity", "potential", "heat_capacity"});
  Conventions& conventions = reading.result.conventions;
  conventions.heads = fluid["potential"] && fluid["potential"].choice({"pressure", "head"}) == 1;
  conventions.per_thickness = reading.frame().dimension == 2 && !reading.root["mesh"]["thickness"];
  reading.root = Setting(reading.root.value(), conventions);
  for (const char* key : {"viscosity", "density"}) {
    if (fluid[key]) static_cast<void>(fluid[key].positive());
  }
  if (fluid["compressibility"] && fluid["compressibility"].number() < 0)
    fluid["compressibility"].refuse("give a number that is not negative");
  if (!fluid["gravity"]) return;
  const Point gravity = gravity_of(reading);
  if (!conventions.heads)
    reading.result.problem.weight = reading.fluid_property(fluid["gravity"], "density") * gravity;
}

}  // namespace fracflow::detail
