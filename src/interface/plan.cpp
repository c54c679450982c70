#include "interface/plan.hpp"

#include <algorithm>
#include <numeric>

#include "interface/element_groups.hpp"

namespace fracflow::detail {
namespace {

constexpr std::size_t smallest_group = 16;

Halves halves_of(Patch elements, Bisector& bisector) {
  const int n = count_of(elements.vertices);
  return bisector.split(elements, {n / 2, n / 3, n - n / 3});
}

}  // namespace

Assembly::Assembly(const std::vector<int>& unknowns, int size) : starts_(size + 2) {
  for (const int u : unknowns) starts_[u + 2] += u >= 0 ? 1 : 0;
  std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
  entries_.resize(starts_.back());
  for (int k = 0; k < count_of(unknowns); ++k) {
    if (unknowns[k] >= 0) entries_[starts_[unknowns[k] + 1]++] = k;
  }
}

InterfacePlan::InterfacePlan(const Domain& domain, const Decomposition& parts)
    : network_(domain.network),
      parts_(parts),
      front_of_element_(network_.elements.size()),
      front_of_block_(parts.blocks.size()) {
  plan_branches(domain);
  plan_assembly();
}

void InterfacePlan::plan_assembly() {
  std::vector<int> unknowns;
  for (const Decomposition::Block& block : blocks()) {
    block_starts_.push_back(count_of(unknowns));
    unknowns.insert(unknowns.end(), block.unknowns.begin(), block.unknowns.end());
  }
  block_starts_.push_back(count_of(unknowns));
  of_blocks_ = Assembly(unknowns, size());
  unknowns.clear();
  for (const Element& element : network_.elements) {
    for (int j = 0; j < network_.stride; ++j)
      unknowns.push_back(j < element.faces ? element.behind[j] : -1);
  }
  of_faces_ = Assembly(unknowns, network_.unknowns);
}

void InterfacePlan::plan_branches(const Domain& domain) {
  const Decomposition& parts = parts_;
  ElementGroups groups(domain, parts);
  Bisector bisector(domain.dimension());
  std::vector<int> branch_of(parts.tree.size(), -1);
  for (int t = 0; t < parts.tree.size(); ++t) {
    const int block = parts.block_of[t];
    if (block < 0) {
      branch_of[t] =
          join(branch_of[parts.tree.nodes[t].left], branch_of[parts.tree.nodes[t].right]);
    } else if (parts.is_block(t)) {
      // Cells beside a block wait for its dense basis anyway, so any halving will do for them.
      const int first = count_of(parents_);
      branch_of[t] =
          add_leaf(first, domain.conducting.all() ? hang(groups.members(block), groups.centroids())
                                                  : hang(groups.patch(block), bisector));
      front_of_block_[block] = branches_.back().top_front;
      branches_.back().block = block;
    }
  }
  // The graphs need a branch, even if there is nothing to solve.
  if (groups.members(groups.apart()).empty() && !branch_of.empty()) return;
  const int apart = spread(groups.patch(groups.apart()), bisector);
  if (!branch_of.empty()) join(branch_of.back(), apart);
}

int InterfacePlan::add_leaf(int first_front, int top_of_elements) {
  parents_[top_of_elements] = count_of(parents_);
  branches_.push_back({.first_front = first_front, .top_front = count_of(parents_)});
  parents_.push_back(-1);
  return count_of(branches_) - 1;
}

int InterfacePlan::join(int left, int right) {
  const int front = count_of(parents_);
  for (const int half : {left, right}) {
    branches_[half].parent = count_of(branches_);
    parents_[branches_[half].top_front] = front;
  }
  branches_.push_back({.first_front = front, .top_front = front});
  parents_.push_back(-1);
  return count_of(branches_) - 1;
}

/// Over enough branches to keep the threads busy.
int InterfacePlan::spread(Patch elements, Bisector& bisector) {
  if (count_of(elements.vertices) <= 2 * group_size()) {
    const int first = count_of(parents_);
    return add_leaf(first, hang(elements, bisector));
  }
  const Halves halves = halves_of(elements, bisector);
  const int left = spread(halves.left, bisector);
  return join(left, spread(halves.right, bisector));
}

/// By cuts that cross few connections.
int InterfacePlan::hang(Patch elements, Bisector& bisector) {
  if (elements.vertices.size() <= smallest_group) {
    for (const Vertex& element : elements.vertices)
      front_of_element_[element.cell] = count_of(parents_);
  } else {
    const Halves halves = halves_of(elements, bisector);
    const int left = hang(halves.left, bisector);
    const int right = hang(halves.right, bisector);
    parents_[left] = parents_[right] = count_of(parents_);
  }
  parents_.push_back(-1);
  return count_of(parents_) - 1;
}

/// By their median along the longest axis.
int InterfacePlan::hang(std::span<int> elements, const std::vector<Point>& centroids) {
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

const std::vector<Front>& InterfacePlan::fronts(Part part, Level level) const {
  return fronts_[static_cast<int>(level)][static_cast<int>(part)].get([&] {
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
      pieces.push_back(
          {elements + b, front_of_block_[b],
           level == Level::coarse ? coarse_space()->blocks[b].coarse : blocks()[b].unknowns});
    }
    return plan_fronts(parents_, pieces, size(),
                       [&](int u) { return is_in(part, u) ? Fate::eliminated : Fate::ignored; });
  });
}

}  // namespace fracflow::detail
