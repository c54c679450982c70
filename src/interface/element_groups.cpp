#include "interface/element_groups.hpp"

#include <numeric>

namespace fracflow::detail {

ElementGroups::ElementGroups(const Domain& domain, const Decomposition& parts)
    : domain_(domain),
      centroids_(domain.network.elements.size()),
      members_(parts.blocks.size() + 1) {
  const Network& network = domain.network;
  group_of_.assign(network.elements.size(), apart());
  for (int b = 0; b < count_of(parts.blocks); ++b) {
    for (const int u : parts.blocks[b].unknowns) {
      if (u < count_of(group_of_)) group_of_[u] = b;
    }
  }
  for (int cell = 0; cell < network.cells; ++cell)
    centroids_[cell] = network.grid.mesh.centroid(cell);
  for (const Junction& junction : network.junctions) {
    if (junction.line < 0) continue;
    group_of_[junction.line] = group_of_[junction.branches[0].element];
    centroids_[junction.line] = centroids_[junction.branches[0].element];
  }
  for (const FractureEnd& end : network.ends) {
    for (const int e : {end.leak, network.galleries[end.boundary]}) {
      if (e < 0) continue;
      group_of_[e] = group_of_[end.at.element];
      centroids_[e] = centroids_[end.at.element];
    }
  }
  for (const Bore& bore : domain.bores) {
    for (const BoreLink& link : bore.links) {
      if (link.element < 0) continue;
      group_of_[link.element] = group_of_[link.cell];
      centroids_[link.element] = centroids_[link.cell];
      if (group_of_[bore.sandface] == apart()) group_of_[bore.sandface] = group_of_[link.cell];
    }
    group_of_[bore.element] = group_of_[bore.sandface];
    centroids_[bore.element] = centroids_[bore.sandface] = bore.gauge;
  }
  if (!domain.conducting.all()) {
    find_neighbours();
    spread_along_network();
  }
  for (int e = 0; e < count_of(group_of_); ++e) {
    position_in_group_.push_back(count_of(members_[group_of_[e]]));
    members_[group_of_[e]].push_back(e);
  }
}

/// The elements that share an unknown are neighbours of the first of them, or of its line.
void ElementGroups::find_neighbours() {
  const Network& network = domain_.network;
  const int elements = count_of(network.elements);
  std::vector<int> first(network.unknowns, -1);
  std::iota(first.begin(), first.begin() + elements, 0);
  neighbours_.resize(elements);
  for (int e = 0; e < elements; ++e) {
    for (int j = 0; j < network.elements[e].faces; ++j) {
      int& other = first[network.elements[e].behind[j]];
      if (other < 0) {
        other = e;
      } else {
        neighbours_[e].push_back(other);
        neighbours_[other].push_back(e);
      }
    }
  }
}

void ElementGroups::spread_along_network() {
  std::vector<int> reached;
  for (int e = 0; e < count_of(group_of_); ++e) {
    if (group_of_[e] != apart()) reached.push_back(e);
  }
  for (std::size_t k = 0; k < reached.size(); ++k) {
    for (const int next : neighbours_[reached[k]]) {
      if (group_of_[next] != apart()) continue;
      group_of_[next] = group_of_[reached[k]];
      reached.push_back(next);
    }
  }
}

Patch ElementGroups::patch(int group) {
  vertices_.clear();
  links_.clear();
  const double factor = 1 / domain_.box.diameter();
  for (const int e : members_[group]) {
    const Point x = factor * (centroids_[e] - domain_.box.low);
    vertices_.push_back(
        {{static_cast<float>(x[0]), static_cast<float>(x[1]), static_cast<float>(x[2])}, e});
    for (const int other : neighbours_[e]) {
      if (other < e && group_of_[other] == group)
        links_.push_back({position_in_group_[other], position_in_group_[e], -1});
    }
  }
  return {vertices_, links_};
}

}  // namespace fracflow::detail
