#include "partition/tree.hpp"

#include <algorithm>
#include <cmath>

namespace fracflow::detail {
namespace {

int grow(Tree& tree, int first, int count) {
  Tree::Node node{.first = first, .count = count};
  if (count == 1) {
    tree.leaves.push_back(tree.size());
  } else {
    node.left = grow(tree, first, count / 2);
    node.right = grow(tree, first + count / 2, count - count / 2);
    tree.nodes[node.left].parent = tree.nodes[node.right].parent = tree.size();
  }
  tree.nodes.push_back(node);
  return tree.root();
}

}  // namespace

Tree::Tree(int subdomains) {
  if (subdomains > 0) grow(*this, 0, subdomains);
}

Share Tree::share(int node, int cells, int all_cells) const {
  const int left = nodes[nodes[node].left].count;
  const int right = nodes[nodes[node].right].count;
  // A half may stray from its due by a quarter if it is one subdomain, and by less if it is many.
  const double mean = static_cast<double>(all_cells) / subdomains();
  const auto stray = [&](int count) { return count * mean * 0.25 / (1 + 0.25 * std::log2(count)); };
  const double least = std::max(left * mean - stray(left), cells - right * mean - stray(right));
  const double most = std::min(left * mean + stray(left), cells - right * mean + stray(right));
  const auto possible = [&](double count) {
    return std::clamp(static_cast<int>(count), left, cells - right);
  };
  const int wanted = possible(static_cast<double>(cells) * left / (left + right));
  return {wanted, std::min(wanted, possible(std::ceil(least))), std::max(wanted, possible(most))};
}

int default_subdomains(int cells, int dimension, bool two_level) {
  if (two_level) return std::max(2, cells / (dimension == 2 ? 1024 : 700));
  const double wanted = cells / (dimension == 2 ? 2048.0 : 768.0);
  return 1 << std::max(1L, std::lround(std::log2(wanted)));
}

}  // namespace fracflow::detail
