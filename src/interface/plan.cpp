#include "interface/plan.hpp"

#include <algorithm>

namespace fracflow::detail {

InterfacePlan::InterfacePlan(const Domain& domain, const Decomposition& parts)
    : network_(domain.network),
      parts_(parts),
      front_of_element_(network_.elements.size()),
      front_of_block_(parts.blocks.size()) {
  // A cell hangs under the first block beside it, and a line element with one of its cells.
  std::vector<int> block_of(network_.elements.size());
  for (int b = 0; b < count_of(parts.blocks); ++b) {
    for (const int u : parts.blocks[b].unknowns) {
      if (u < network_.cells) block_of[u] = b;
    }
  }
  std::vector<Point> centroids(network_.elements.size());
  for (int cell = 0; cell < network_.cells; ++cell)
    centroids[cell] = network_.grid.mesh.centroid(cell);
  for (const Junction& junction : network_.junctions) {
    if (junction.line < 0) continue;
    block_of[junction.line] = block_of[junction.branches[0].element];
    centroids[junction.line] = centroids[junction.branches[0].element];
  }
  std::vector<std::vector<int>> under(parts.blocks.size());
  for (int e = 0; e < count_of(block_of); ++e) under[block_of[e]].push_back(e);

  std::vector<int> branch_of(parts.tree.size(), -1);
  for (int t = 0; t < parts.tree.size(); ++t) {
    if (parts.block_of[t] >= 0 && !parts.is_block(t)) continue;
    Branch branch{.first_front = count_of(parents_)};
    if (parts.is_block(t)) {
      const int top = hang(under[parts.block_of[t]], centroids);
      front_of_block_[parts.block_of[t]] = parents_[top] = count_of(parents_);
    } else {
      for (const int child : parts.fronts[t].children) {
        Branch& half = branches_[branch_of[child]];
        half.parent = count_of(branches_);
        parents_[half.top_front] = count_of(parents_);
      }
    }
    branch.top_front = count_of(parents_);
    parents_.push_back(-1);
    branch_of[t] = count_of(branches_);
    branches_.push_back(branch);
  }
}

/// Adds fronts for the elements by bisecting them, and returns the top one.
int InterfacePlan::hang(std::span<int> elements, const std::vector<Point>& centroids) {
  constexpr std::size_t smallest_group = 16;
  if (elements.size() <= smallest_group) {
    for (const int e : elements) front_of_element_[e] = count_of(parents_);
  } else {
    Box box;
    for (const int e : elements) box.include(centroids[e]);
    const Point extent = box.high - box.low;
    const auto axis = std::ranges::max_element(extent) - extent.begin();
    std::ranges::sort(elements, {}, [&](int e) { return std::pair(centroids[e][axis], e); });
    const int left = hang(elements.first(elements.size() / 2), centroids);
    const int right = hang(elements.subspan(elements.size() / 2), centroids);
    parents_[left] = parents_[right] = count_of(parents_);
  }
  parents_.push_back(-1);
  return count_of(parents_) - 1;
}

const std::vector<Front>& InterfacePlan::fronts(Part part) const {
  return fronts_[static_cast<int>(part)].get([&] {
    const int elements = count_of(network_.elements);
    std::vector<std::array<int, max_element_faces + 1>> unknowns(elements);
    std::vector<HungPiece> pieces;
    for (int e = 0; e < elements && part != Part::cuts; ++e) {
      const Element& element = network_.elements[e];
      unknowns[e][0] = e;
      std::ranges::copy(element.behind, unknowns[e].begin() + 1);
      pieces.push_back({e, front_of_element_[e], std::span(unknowns[e]).first(element.faces + 1)});
    }
    for (int b = 0; b < count_of(blocks()) && part != Part::fractures; ++b) {
      pieces.push_back({elements + b, front_of_block_[b], blocks()[b].unknowns});
    }
    return plan_fronts(parents_, pieces, size(),
                       [&](int u) { return is_in(part, u) ? Fate::eliminated : Fate::ignored; });
  });
}

}  // namespace fracflow::detail
