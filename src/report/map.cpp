#include "report/map.hpp"

#include "discretisation/boundary_choice.hpp"
#include "mesh/polygon.hpp"
#include "model/well.hpp"
#include "results/packing.hpp"

namespace fracflow::detail {
namespace {

Box box_around(const Mesh& mesh, int dimension) {
  Box box = without_round_off(bounding_box(mesh.nodes));
  const double diameter = box.diameter();
  // One flat fracture has a box without depth.
  for (int a = 0; a < dimension; ++a) {
    if (box.high[a] - box.low[a] > 1e-6 * diameter || mesh.dimension() == dimension) continue;
    box.low[a] -= diameter / 10;
    box.high[a] += diameter / 10;
  }
  return box;
}

/// Places are counted in grains from the box's low corner, so map coordinates cost no digits.
Json network_json(const Problem& problem, const Sketch& sketch, const Box& box) {
  const Mesh& mesh = sketch.mesh();
  const double grain = box.diameter() / (1 << 20);
  Json json{{"grain", grain},
            {"cells", packed(mesh.cells)},
            {"leftOut", sketch.fractures_left_out()},
            {"names", Json::array()}};
  for (int a = 0; a < 3; ++a) {
    std::vector<int> grains;
    grains.reserve(mesh.nodes.size());
    for (const Point& x : mesh.nodes)
      grains.push_back(static_cast<int>(std::lround((x[a] - box.low[a]) / grain)));
    json["nodes"].push_back(packed(grains));
  }
  Json& names = json["names"];
  std::vector<int> owners;
  for (std::size_t cell = 0; cell < mesh.regions.size(); ++cell) {
    if (cell == 0 || mesh.regions[cell] != mesh.regions[cell - 1])
      names.push_back(problem.fractures[mesh.regions[cell]].name);
    owners.push_back(static_cast<int>(names.size()) - 1);
  }
  json["owners"] = packed(owners);
  return json;
}

/// Outside the domain it takes no water, whatever its open intervals.
Json well_json(const Well& well, const Box& box) {
  if (well.path.empty()) return mark_json(well.name, well.at);
  Json json{{"name", well.name}, {"path", well.path}, {"open", Json::array()}};
  for (const PathLeg& leg : open_legs(well)) {
    const Polygon inside = clip_to_box({leg.from, leg.to}, box);
    if (inside.empty()) continue;
    const auto along = [&](const Point& x) { return dot(x - leg.from, leg.to - leg.from); };
    const auto [from, to] = std::ranges::minmax(inside, {}, along);
    if (from != to) json["open"].push_back(std::array{from, to});
  }
  return json;
}

}  // namespace

Json mark_json(const std::string& name, const Point& at) {
  return {{"name", name}, {"path", std::vector<Point>{at}}, {"open", Json::array()}};
}

Json map_json(const CaseInput& input, const Sketch& sketch) {
  const Box box = box_around(*input.mesh, input.frame.dimension);
  Json json{{"dimension", input.frame.dimension},
            {"axisNames", input.frame.axes},
            {"low", box.low},
            {"high", box.high},
            {"network", network_json(input.problem, sketch, box)},
            {"wells", Json::array()},
            {"slices", Json::array()}};
  for (const Well& well : input.problem.wells) json["wells"].push_back(well_json(well, box));
  return json;
}

}  // namespace fracflow::detail
