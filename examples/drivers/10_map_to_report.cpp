// From a fracture map of the unit square to a report, with fracflow::cases.
//   build/examples/10_map_to_report examples/cases/regular-2d.csv

#include <fracflow/cases.hpp>
#include <iostream>

int main(int argc, char** argv) try {
  using namespace fracflow;
  if (argc != 2) throw InputError("give the map: a table, GeoJSON, a shapefile or a GeoPackage");
  Case input = Case::from_text(R"(
    mesh = { box = [[0, 0], [1, 1]], size = 0.02 }
    fluid = { viscosity = "1 cP", density = 1000 }
    rock = [{ permeability = "1 mD" }]
    fracture = [{ aperture = "0.2 mm" }]
    boundary = [{ on = "xmin", pressure = "1 bar" }, { on = "xmax", pressure = 0 }])");
  input.set("fracture.file", argv[1]);
  input.set("fracture.law", "{ type = 'forchheimer', inertial_coefficient = 100 }");

  const Context context{.note = [](const Note& note) { std::cerr << note.text << '\n'; }};
  const RunResult result = run(input, {.out = "results/map"}, context);
  if (!result.converged()) throw std::runtime_error(result.message);
  std::cout << "outflow " << result.quantities.at("outflow.xmax").back() << "; see "
            << result.report << '\n';
} catch (const std::exception& fault) {
  std::cerr << fault.what() << '\n';
  return 1;
}
