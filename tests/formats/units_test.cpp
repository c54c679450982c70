#include "formats/units.hpp"

#include <doctest/doctest.h>

#include <cmath>

namespace fracflow::detail {
namespace {

Conversion conversion_for(std::string_view key, std::string_view unit, int dimension = 3) {
  return conversion_of(unit, measure_of_key(key, dimension));
}

TEST_CASE("units have their published factors") {
  struct Factor {
    const char* key;
    const char* unit;
    double in_si;
  };
  // To the seven digits of the usual tables.
  for (const auto& [key, unit, in_si] :
       std::initializer_list<Factor>{{"fracture.aperture", "mm", 1e-3},
                                     {"fracture.aperture", "MM", 1e-3},
                                     {"fracture.aperture", "\u00b5m", 1e-6},
                                     {"fracture.aperture", "\u03bcm", 1e-6},
                                     {"mesh.box", "ft", 0.3048},
                                     {"well.radius", "in", 0.0254},
                                     {"rock.permeability", "D", 9.869233e-13},
                                     {"rock.permeability", "d", 9.869233e-13},
                                     {"rock.permeability", "md", 9.869233e-16},
                                     {"rock.permeability", "µm²", 1e-12},
                                     {"rock.conductivity", "mD/cP", 9.869233e-13},
                                     {"rock.conductivity", "m^2/(Pa*s)", 1},
                                     {"rock.conductivity", "m2/Pa s", 1},
                                     {"rock.conductivity", "m2/bar/day", 1.157407e-10},
                                     {"fracture.transmissivity", "md-ft/cp", 3.008142e-13},
                                     {"well.rate", "L/s", 1e-3},
                                     {"well.rate", "l/min", 1.666667e-5},
                                     {"well.rate", "m3/h", 2.777778e-4},
                                     {"well.rate", "m**3 per day", 1.157407e-5},
                                     {"well.rate", "m³/d", 1.157407e-5},
                                     {"well.rate", "m³·s⁻¹", 1},
                                     {"well.rate", "m3 s-1", 1},
                                     {"well.rate", "bbl/D", 1.840131e-6},
                                     {"well.rate", "gpm", 6.309020e-5},
                                     {"well.rate", "ML/d", 1.157407e-2},
                                     {"well.pressure", "psi", 6894.757},
                                     {"well.pressure", "MPa", 1e6},
                                     {"well.pressure", "N/mm2", 1e6},
                                     {"rock.storage", "1/psi", 1.450377e-4},
                                     {"rock.storage", "/bar", 1e-5},
                                     {"rock.storage", "GPa^(-1)", 1e-9},
                                     {"fracture.storage", "mm/bar", 1e-8},
                                     {"fracture.source", "mm/year", 3.168809e-11},
                                     {"rock.source", "1/day", 1.157407e-5},
                                     {"fluid.viscosity", "mPa.s", 1e-3},
                                     {"fluid.density", "lb/ft3", 16.01846},
                                     {"fluid.density", "g/cc", 1000},
                                     {"time.end", "d", 86400},
                                     {"rock.porosity", "%", 0.01},
                                     {"rock.porosity", "-", 1},
                                     {"fracture.law.beta", "kg/m6", 1},
                                     {"fracture.random.intensity", "m2/m3", 1},
                                     {"fracture.random.dip", "°", 1},
                                     {"fracture.random.dip", "rad", 57.29578}}) {
    const Conversion conversion = conversion_for(key, unit);
    const std::string said = std::string(unit) + ": " + conversion.fault;
    INFO(said);
    CHECK(conversion.fault.empty());
    CHECK(std::abs(conversion(1) / in_si - 1) < 4e-7);
  }
  CHECK(conversion_for("x", "mm")(300) == 0.3);
  CHECK(conversion_for("well.rate", "L/s/m", 2)(3) == 0.003);
}

TEST_CASE("a unit that will not do is explained") {
  const auto says = [](const Conversion& conversion, std::string_view part) {
    INFO(conversion.fault);
    CHECK(conversion.fault.find(part) != std::string::npos);
  };
  says(conversion_for("rock.conductivity", "m/s"), "divide it by ρg");
  says(conversion_for("fracture.transmissivity", "m2/day"), "divide it by ρg");
  says(conversion_for("rock.conductivity", "mD"), "the key for a permeability");
  says(conversion_for("rock.permeability", "m/d"), "hydraulic conductivity");
  says(conversion_for("boundary.pressure", "ft"), "multiply a head");
  says(conversion_for("well.rate", "L/s", 2), "thickness");
  says(conversion_for("well.rate", "kg/s"), "density");
  says(conversion_for("time.end", "mm"), "give a time");
  says(conversion_for("time.steps", "s"), "takes no unit");
  says(conversion_for("well.pressure", "mpa"), "capitals");
  for (const char* unit : {"furlong", "m/", "m^", "(m", "m)", "m0", "m22", "2 m", "m//s", ".m"})
    says(conversion_for("x", unit), "not a known unit");
}

TEST_CASE("units are split from headings and numbers") {
  CHECK(split_heading(" k (m2/(Pa.s)) ").name == "k");
  CHECK(split_heading(" k (m2/(Pa.s)) ").unit == "m2/(Pa.s)");
  CHECK(split_heading("aperture[mm]").unit == "mm");
  CHECK(split_heading("aperture\uff08mm\uff09 mean").unit == "mm");
  CHECK(split_heading("aperture").name == "aperture");
  CHECK(split_heading("aperture").unit.empty());

  const auto splits = [](std::string_view text, double number, std::string_view unit) {
    const Amount amount = split_amount(text).value_or(Amount());
    return amount.number == number && amount.unit == unit;
  };
  CHECK(splits("-3 L/s", -3, "L/s"));
  CHECK(splits("2days", 2, "days"));
  CHECK(splits("2d", 2, "d"));
  CHECK(splits("1D-3 D", 1e-3, "D"));
  CHECK(splits("4.5e-10/Pa", 4.5e-10, "/Pa"));
  CHECK(splits("4.5e-10 1/Pa", 4.5e-10, "1/Pa"));
  for (const char* text : {"2", "2d3", "1/3", "2 * x", "1 000 m", "mm"}) CHECK(!split_amount(text));
}

}  // namespace
}  // namespace fracflow::detail
