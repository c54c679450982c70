#include "subdomain/coarse_space.hpp"

#include <algorithm>
#include <utility>

#include "parallel/for_each.hpp"
#include "subdomain/decomposition.hpp"

namespace fracflow::detail {
namespace {

struct Compartment {
  int block = -1;
  int number = 0;

  bool operator==(const Compartment&) const = default;
};

struct CutFace {
  std::array<Compartment, 2> between{};
  /// Where it stands in each block.
  std::array<int, 2> positions{};
  /// Of both sides together.
  double conductance = 0;
};

/// A cut's side on a loose cell, the compartment that the cell would be, and the one across.
struct LooseSide {
  CutFace* cut;
  int side;
  Compartment own;
  Compartment across;
};

/// A loose cell between two facets would tie their averages together, which are taken apart. That
/// gives the largest eigenvalues, so it becomes a compartment. A cell's sides are listed together.
void set_apart(std::vector<LooseSide>& loose) {
  for (LooseSide& side : loose) side.across = side.cut->between[1 - side.side];
  for (auto first = loose.begin(), end = first; first != loose.end(); first = end) {
    bool has_two_facets = false;
    for (; end != loose.end() && end->own == first->own; ++end)
      has_two_facets = has_two_facets || end->across != first->across;
    for (auto side = first; side != end && has_two_facets; ++side)
      side->cut->between[side->side] = side->own;
  }
}

/// Makes the coarse space in stages.
class FacetFinder {
 public:
  FacetFinder(const Domain& domain, const Decomposition& parts)
      : domain_(domain), parts_(parts), cuts_(parts.live_cuts.size()) {
    std::vector<LooseSide> loose;
    for (int b = 0; b < count_of(parts.blocks); ++b) {
      const Subdomain& sub = parts.subdomains[parts.subdomain_of(b)];
      for (const auto [face, position, weight] : sub.projection) {
        const int unknown = parts.blocks[b].unknowns[position];
        if (!is_cut(unknown)) continue;
        CutFace& own = cuts_[unknown - domain.network.unknowns];
        const int side = own.between[0].block < 0 ? 0 : 1;
        const auto [compartment, loose_cell, conductance] = sub.attachments[face - sub.interior];
        own.between[side] = {b, compartment};
        own.positions[side] = position;
        own.conductance += conductance;
        if (loose_cell >= 0) loose.push_back({&own, side, {b, ~loose_cell}, {}});
      }
    }
    set_apart(loose);
  }

  /// Those of which it is the first side.
  [[nodiscard]] std::vector<Facet> facets_of(int block) const {
    std::vector<int> faces = in_order_of_ports(block);
    std::erase_if(faces, [&](int u) { return !is_cut(u) || cut(u).between[0].block != block; });
    std::ranges::stable_sort(faces, {}, [&](int u) {
      const auto& [own, other] = cut(u).between;
      return std::array{other.block, own.number, other.number};
    });
    std::vector<Facet> facets;
    for (auto first = faces.begin(), end = first; first != faces.end(); first = end) {
      while (end != faces.end() && cut(*end).between == cut(*first).between) ++end;
      facets.push_back(facet_of(std::vector<int>(first, end)));
    }
    return facets;
  }

  void list_unknowns(int b, CoarseSpace& space) const {
    CoarseBlock& block = space.blocks[b];
    const auto position_of = [&](int u) {
      return cut(u).positions[cut(u).between[0].block == b ? 0 : 1];
    };
    for (const int f : block.facets) {
      const Facet& facet = space.facets[f];
      for (int k = 0; k < facet.fine(); ++k) block.positions.push_back(position_of(facet.faces[k]));
    }
    for (const int f : block.facets) {
      block.positions.push_back(position_of(space.facets[f].faces.back()));
      block.coarse.push_back(domain_.network.unknowns + f);
    }
    const std::vector<int>& unknowns = parts_.blocks[b].unknowns;
    for (const int u : in_order_of_ports(b)) {
      if (is_cut(u)) continue;
      block.positions.push_back(
          static_cast<int>(std::ranges::find(unknowns, u) - unknowns.begin()));
      block.coarse.push_back(u);
    }
  }

 private:
  [[nodiscard]] bool is_cut(int unknown) const { return unknown >= domain_.network.unknowns; }
  [[nodiscard]] const CutFace& cut(int unknown) const {
    return cuts_[unknown - domain_.network.unknowns];
  }

  /// A block's unknowns, with neighbours close together.
  [[nodiscard]] std::vector<int> in_order_of_ports(int block) const {
    const std::vector<int>& unknowns = parts_.blocks[block].unknowns;
    std::vector<char> seen(unknowns.size());
    std::vector<int> ordered;
    for (const auto [face, position, weight] :
         parts_.subdomains[parts_.subdomain_of(block)].projection) {
      if (std::exchange(seen[position], 1) == 0) ordered.push_back(unknowns[position]);
    }
    return ordered;
  }

  /// The face that conducts best goes last.
  [[nodiscard]] Facet facet_of(std::vector<int> faces) const {
    Facet facet{.faces = std::move(faces), .shares = {}};
    for (const int u : facet.faces) facet.shares.push_back(cut(u).conductance);
    const auto largest = std::ranges::max_element(facet.shares);
    const auto last = facet.faces.begin() + (largest - facet.shares.begin());
    std::rotate(last, last + 1, facet.faces.end());
    const double unit = *largest;
    facet.shares.erase(largest);
    for (double& share : facet.shares) facet.total += share /= unit;
    for (const int side : {0, 1}) facet.sides[side].block = cut(facet.faces[0]).between[side].block;
    return facet;
  }

  const Domain& domain_;
  const Decomposition& parts_;
  std::vector<CutFace> cuts_;
};

}  // namespace

std::vector<Subdomain::Projection> CoarseSpace::projection(int b, const Subdomain& sub) const {
  const CoarseBlock& block = blocks[b];
  std::vector<int> renumbered(block.size());
  for (int k = 0; k < block.size(); ++k) renumbered[block.positions[k]] = k;
  std::vector<Subdomain::Projection> entries;
  for (const auto [face, position, weight] : sub.projection) {
    const int own = renumbered[position];
    if (own < block.fine || own >= block.fine + count_of(block.facets)) {
      entries.push_back({face, own, weight});
      continue;
    }
    const Facet& facet = facets[block.facets[own - block.fine]];
    const int first = facet.sides[facet.sides[0].block == b ? 0 : 1].first;
    entries.push_back({face, own, facet.total});
    for (int k = 0; k < facet.fine(); ++k) entries.push_back({face, first + k, -facet.shares[k]});
  }
  return entries;
}

CoarseSpace make_coarse_space(const Domain& domain, const Decomposition& parts) {
  const int blocks = count_of(parts.blocks);
  const FacetFinder finder(domain, parts);
  std::vector<std::vector<Facet>> found(blocks);
  for_each_index(blocks, [&](int b) { found[b] = finder.facets_of(b); });
  CoarseSpace space{{}, std::vector<CoarseBlock>(blocks)};
  for (std::vector<Facet>& facets : found) {
    for (Facet& facet : facets) {
      for (Facet::Side& side : facet.sides) {
        CoarseBlock& block = space.blocks[side.block];
        side = {side.block, count_of(block.facets), block.fine};
        block.facets.push_back(count_of(space.facets));
        block.fine += facet.fine();
      }
      space.facets.push_back(std::move(facet));
    }
  }
  for_each_index(blocks, [&](int b) { finder.list_unknowns(b, space); });
  return space;
}

}  // namespace fracflow::detail
