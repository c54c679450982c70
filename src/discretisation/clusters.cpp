#include "discretisation/clusters.hpp"

#include <fmt/format.h>

#include "discretisation/boundary_choice.hpp"
#include "discretisation/disjoint_sets.hpp"
#include "linalg/vector.hpp"

namespace fracflow::detail {
namespace {

void make_distinct(std::vector<int>& values) {
  std::ranges::sort(values);
  values.erase(std::unique(values.begin(), values.end()), values.end());
}

}  // namespace

Clusters::Clusters(const Network& network, const Box& box) : of_cell(network.cells) {
  DisjointSets sets(network.unknowns);
  for (int e = 0; e < network.ground_elements; ++e) {
    const Element& element = network.elements[e];
    for (const int behind : std::span(element.behind).first(element.faces)) {
      if (std::ranges::count(network.galleries, behind) == 0) sets.unite(e, behind);
    }
  }
  // Cells that meet in a given pressure share no unknown, but their ends follow each other.
  for (int k = 1; k < count_of(network.ends); ++k) {
    if (network.ends[k].centroid == network.ends[k - 1].centroid)
      sets.unite(network.ends[k].at.element, network.ends[k - 1].at.element);
  }
  const Mesh& mesh = network.grid.mesh;
  const BoxSides sides(box, mesh.dimension() + 1);
  for (int cell = 0; cell < network.cells; ++cell) {
    const int root = sets.find(cell);
    of_cell[cell] = root == cell ? count_of(list) : of_cell[root];
    Cluster& cluster = root == cell ? list.emplace_back() : list[of_cell[cell]];
    if (cluster.fractures.empty() || cluster.fractures.back() != mesh.regions[cell])
      cluster.fractures.push_back(mesh.regions[cell]);
    cluster.size += network.elements[cell].measure;
    for (int j = 0; j < network.stride; ++j)
      cluster.sides |= sides.holding(mesh, nodes_of_half_face(mesh, cell * network.stride + j));
  }
  for (const FractureEnd& end : network.ends)
    list[of_cell[end.at.element]].boundaries.push_back(end.boundary);
  for (Cluster& cluster : list) make_distinct(cluster.boundaries);
}

std::vector<int> fractures_in(std::span<const Cluster> clusters) {
  std::vector<int> fractures;
  for (const Cluster& cluster : clusters)
    fractures.insert(fractures.end(), cluster.fractures.begin(), cluster.fractures.end());
  make_distinct(fractures);
  return fractures;
}

std::string first_names(const Problem& problem, std::span<const int> fractures) {
  const int shown = std::min(count_of(fractures), 3);
  std::string text;
  for (int k = 0; k < shown; ++k)
    text += fmt::format("{}'{}'", k == 0 ? "" : ", ", problem.fractures[fractures[k]].name);
  return shown == count_of(fractures)
             ? text
             : fmt::format("{} and {} more", text, count_of(fractures) - shown);
}

}  // namespace fracflow::detail
