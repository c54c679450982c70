#include <algorithm>

#include "support/program.hpp"

namespace test {
namespace {

constexpr const char* aquifer = R"(
mesh = { box = [[0, 0], [40, 20]], cells = [8, 4], thickness = "1200 cm" }
fracture = [{ points = [[0, 10], [30, 10]], aperture = "1 mm" }]
time = { end = "1 h", steps = 4 }
solver = { tolerance = 1e-11 }
[[rock]]
[[boundary]]
on = "xmin"
[[boundary]]
on = "xmax"
[[boundary]]
on = "ymax"
rate = "-0.2 L/s"
)";

const Words in_heads{"fluid.potential=head",         "rock.conductivity=0.0864 m/day",
                     "rock.storage=1e-4/m",          "rock.initial=2 m",
                     "boundary.1.head=500 cm",       "boundary.2.head=1",
                     "boundary.2.conductance=1e-6/s"};

/// With ρg = 9810 Pa/m.
const Words in_pressures{"fluid={viscosity=1e-3,density=1000,compressibility=4.4e-10}",
                         "rock.conductivity=1e-6/9810",
                         "rock.storage=1e-4/9810",
                         "rock.initial=2*9810",
                         "boundary.1.pressure=5*9810",
                         "boundary.2.pressure=9810",
                         "boundary.2.conductance=1e-6/9810"};

fracflow::detail::CaseInput aquifer_with(Words settings, const Words& more = {},
                                         std::string_view map = "") {
  const Scratch folder;
  folder.write("map.csv", map);
  settings.insert(settings.end(), more.begin(), more.end());
  return detail::load_case(folder.write("case.toml", aquifer), settings);
}

/// Returns the greatest non-linear part of the fracture's resistance.
double check_same_flow(const detail::CaseInput& heads, const detail::CaseInput& pressures) {
  const Result a = solve_case(heads);
  const Result b = solve_case(pressures);
  REQUIRE((a.converged() && b.converged()));
  CHECK(relative_difference(a.steps[0].boundary_outflow, b.steps[0].boundary_outflow) < 1e-8);
  CHECK(a.steps[0].boundary_outflow[2] == near(2e-4, 1e-12));
  std::vector<double> weighed(a.solution.pressure().begin(), a.solution.pressure().end());
  for (double& head : weighed) head *= 9810;
  CHECK(relative_difference(weighed, b.solution.pressure()) < 1e-8);
  return std::ranges::max(a.solution.fracture_inertia());
}

}  // namespace

TEST_CASE("a case in heads is the case in pressures, under every law") {
  const std::vector<std::array<std::string, 2>> laws{
      {"type='forchheimer',inertial_coefficient=300",
       "type='forchheimer',inertial_coefficient=300"},
      {"type='forchheimer',beta='3e7 s2/m4'", "type='forchheimer',beta='3e7*9810'"},
      {"type='power',beta=1e5,r=2.5", "type='power',beta='1e5*9810',r=2.5"},
      {"type='cross',omega='2e3 s/m2',c=100,r=1.5", "type='cross',omega='2e3*9810',c=100,r=1.5"},
      {"type='carreau',omega=2e3,c=1e9,r=1.5", "type='carreau',omega='2e3*9810',c=1e9,r=1.5"},
      {"type='formula',m='3e7*u'", "type='formula',m='3e7*9810*u'"}};
  for (const auto& [head, pressure] : laws) {
    const std::string& law = head;
    CAPTURE(law);
    CHECK(check_same_flow(aquifer_with(in_heads, {"fracture.law={" + head + "}"}),
                          aquifer_with(in_pressures, {"fracture.law={" + pressure + "}"})) > 0.1);
  }
}

TEST_CASE("with heads, the fluid's own properties turn permeabilities and porosities") {
  const Words both{"rock={permeability='50 mD',porosity=0.2}",
                   "fracture.permeability=1e-9",
                   "fracture.normal_permeability=1e-16",
                   "fracture.porosity=0.5",
                   "fluid.viscosity=3 cP",
                   "fluid.density=981",
                   "fluid.compressibility=1e-7"};
  Words heavy = both;
  heavy.emplace_back("fluid.gravity=10");
  check_same_flow(aquifer_with(in_heads, heavy), aquifer_with(in_pressures, both));
}

TEST_CASE("with heads, a map's transmissivities are taken as they are") {
  const detail::CaseInput input =
      aquifer_with(in_heads, {"fracture={file='map.csv',exchange='1/day'}"},
                   "id,x0,y0,x1,y1,transmissivity (m2/day)\n1,0,10,30,10,8.64\n");
  const FractureCoefficients& given = input.problem.fractures[0].coefficients;
  CHECK(given.transmissivity({}) == near(1e-4, 1e-14));
  CHECK(given.exchange({}) == near(1 / 86400.0, 1e-14));
}

TEST_CASE("heads and pressures, and totals and rates for each metre, are not mistaken") {
  const auto refused = [](const Words& base, const Words& more,
                          std::initializer_list<std::string_view> parts) {
    check_refused([&] { static_cast<void>(aquifer_with(base, more)); }, parts);
  };
  refused(in_pressures, {"boundary=[{on='xmin',head=1}]"},
          {"boundary.head", "potential = \"head\""});
  refused(in_pressures, {"rock.conductivity=1e-6 m/s"},
          {"rock.conductivity", "potential = \"head\""});
  refused(in_heads, {"boundary.1.pressure=1"}, {"remove one of the two"});
  refused(in_heads, {"rock.initial=2 bar"}, {"rock.initial", "give a head", "divide"});
  refused(in_heads, {"rock.storage=1e-9/Pa"}, {"specific storage", "multiply it by"});
  refused(in_heads, {"boundary.3.rate=1e-3 m2/s"}, {"boundary.rate", "totals"});
  refused(in_heads, {"boundary.3.conductance=1"}, {"boundary.conductance", "not with a rate"});
  refused(in_heads, {"boundary.1.shared_pressure=true"},
          {"boundary.shared_pressure", "total rate"});
  refused(in_heads, {"mesh.thickness=0"}, {"mesh.thickness", "above 0"});
  refused(in_heads, {"mesh={box=[[0,0,0],[1,1,1]],cells=[1,1,1],thickness=2}"},
          {"mesh.thickness", "2D"});
}

}  // namespace test
