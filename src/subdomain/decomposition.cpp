#include "subdomain/decomposition.hpp"

#include <algorithm>

namespace fracflow::detail {
namespace {

/// Of eliminating `pivots` from a dense front, in entries swept; a thousand flops count as one.
double front_cost(double pivots, double boundary) {
  return pivots * (pivots / 2 + boundary) +
         pivots * (pivots * pivots / 3 + pivots * boundary + boundary * boundary) / 1000;
}

/// For each node, whether it is cheaper as one block than as a live node over its halves' best.
std::vector<bool> worth_merging(const Decomposition& parts, int elements) {
  // What is merged is swept once a step; what is live, once an iteration.
  constexpr double iterations = 8;
  const Tree& tree = parts.tree;
  // An element is inside the lowest node that has every subdomain beside it.
  std::vector<int> home(elements, -1);
  for (const int leaf : tree.leaves) {
    for (const int u : parts.fronts[leaf].unknowns) {
      if (u >= elements) continue;
      if (home[u] < 0) home[u] = leaf;
      while (home[u] < leaf) home[u] = tree.nodes[home[u]].parent;
    }
  }
  Vector homed(tree.size());
  for (const int node : home) {
    if (node >= 0) ++homed[node];
  }

  Vector inside = homed;
  Vector merged(tree.size());
  Vector best(tree.size());
  std::vector<bool> worth(tree.size());
  for (int t = 0; t < tree.size(); ++t) {
    const Front& front = parts.fronts[t];
    const double boundary = front.size() - front.pivots;
    merged[t] += front_cost(front.pivots, boundary) / iterations;
    const double open = boundary - inside[t];
    const double as_block =
        merged[t] + front_cost(inside[t], open) + boundary * boundary / (2 * iterations);
    const double as_live = best[t] + front_cost(front.pivots + homed[t], open);
    worth[t] = tree.nodes[t].is_leaf() || as_block <= as_live;
    if (front.parent < 0) continue;
    best[front.parent] += worth[t] ? as_block : as_live;
    merged[front.parent] += merged[t];
    inside[front.parent] += inside[t];
  }
  return worth;
}

/// Plans the fronts over the network's elements and then the cuts. Returns a half-face for each
/// cut. Unless `up_the_tree`, only the subdomains have any.
std::vector<int> plan_rock_fronts(Decomposition& parts, const Domain& domain, bool up_the_tree) {
  const RockFaces& faces = domain.faces;
  const int elements = count_of(domain.network.elements);
  std::vector<int> cuts;
  for (const Subdomain& sub : parts.subdomains) {
    std::ranges::copy_if(sub.ports, std::back_inserter(cuts),
                         [&](int h) { return h < faces.across[h]; });
  }
  std::ranges::sort(cuts);

  std::vector<std::vector<int>> unknowns(parts.subdomains.size());
  std::vector<HungPiece> pieces;
  for (int i = 0; i < count_of(parts.subdomains); ++i) {
    Subdomain& sub = parts.subdomains[i];
    const auto project = [&](int port, int unknown, double weight) {
      sub.projection.push_back({sub.interior + port, 0, weight});
      unknowns[i].push_back(unknown);
    };
    for (int port = 0; port < count_of(sub.ports); ++port) {
      const int h = sub.ports[port];
      const Wall* wall = faces.wall(h);
      if (wall != nullptr && wall->fracture_face < 0) {
        project(port, domain.network.galleries[wall->boundary], 1);
      } else if (wall != nullptr) {
        for (const auto [cell, weight] : domain.network.grid.overlaps[wall->fracture_face])
          project(port, cell, weight);
      } else {
        const auto cut = std::ranges::lower_bound(cuts, std::min(h, faces.across[h]));
        project(port, elements + static_cast<int>(cut - cuts.begin()), 1);
      }
    }
    for (const Subdomain::WellPort& port : sub.wells)
      project(port.face - sub.interior, domain.bores[port.well].sandface, 1);
    pieces.push_back({i, parts.tree.leaves[i], unknowns[i]});
  }
  std::vector<int> parents;
  for (const Tree::Node& node : parts.tree.nodes) parents.push_back(up_the_tree ? node.parent : -1);
  parts.fronts = plan_fronts(parents, pieces, elements + count_of(cuts), [&](int u) {
    return u < elements || !up_the_tree ? Fate::kept : Fate::eliminated;
  });
  for (int i = 0; i < count_of(parts.subdomains); ++i) {
    const std::vector<int>& positions = parts.fronts[parts.tree.leaves[i]].pieces[0].positions;
    for (int k = 0; k < count_of(positions); ++k)
      parts.subdomains[i].projection[k].position = positions[k];
  }
  return cuts;
}

}  // namespace

void connect_subdomains(Decomposition& parts, const Domain& domain, Condensing condensing) {
  const Tree& tree = parts.tree;
  const int elements = count_of(domain.network.elements);
  const bool merge = condensing == Condensing::merged;
  // The matrix-free operator keeps the order of unknowns that users' cache entries were made for.
  const std::vector<int> cuts =
      plan_rock_fronts(parts, domain, condensing != Condensing::two_level);
  parts.all_cuts = count_of(cuts);
  const std::vector<bool> worth = merge ? worth_merging(parts, elements) : std::vector<bool>();

  parts.block_of.assign(tree.size(), -1);
  std::vector<int> live_number(cuts.size(), -1);
  const auto unknown_of = [&](int u) {
    if (u < elements) return u;
    int& number = live_number[u - elements];
    if (number < 0) {
      number = domain.network.unknowns + count_of(parts.live_cuts);
      parts.live_cuts.push_back(cuts[u - elements]);
    }
    return number;
  };
  for (int t = tree.root(); t >= 0; --t) {
    const Front& front = parts.fronts[t];
    if (front.parent >= 0 && parts.block_of[front.parent] >= 0) {
      parts.block_of[t] = parts.block_of[front.parent];
    } else if (merge ? worth[t] : tree.nodes[t].is_leaf()) {
      parts.block_of[t] = count_of(parts.blocks);
      Decomposition::Block& block = parts.blocks.emplace_back(Decomposition::Block{t, {}});
      for (const int u : front.boundary()) block.unknowns.push_back(unknown_of(u));
    } else {
      for (int k = 0; k < front.pivots; ++k) unknown_of(front.unknowns[k]);
    }
  }
  if (condensing == Condensing::two_level) parts.coarse_space = make_coarse_space(domain, parts);
}

}  // namespace fracflow::detail
