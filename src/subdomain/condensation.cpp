#include "subdomain/condensation.hpp"

#include <fmt/format.h>

#include <fracflow/error.hpp>
#include <utility>

namespace fracflow::detail {
namespace {

[[noreturn]] void refuse_singular(const Domain& domain, const Subdomain& sub) {
  throw InputError(fmt::format(
      "the rock's matrix is singular to working precision near {}; narrow the range of the "
      "conductivity and exchange there, or mend slivers in the mesh",
      to_text(domain.mesh->centroid(sub.cells[0]), domain.dimension())));
}

/// Qᵀ S Q, from S on the ports.
LowerMatrix project_basis(const Subdomain& sub, const Buffer& reversed, int size) {
  const std::size_t ports = sub.port_count();
  LowerMatrix basis(size, size);
  std::vector<Subdomain::Projection> sorted = sub.projection;
  std::ranges::stable_sort(sorted, {}, &Subdomain::Projection::position);
  for (auto a = sorted.begin(), first = a; a != sorted.end(); ++a) {
    if (first->position != a->position) first = a;
    double* column = basis.column(a->position);
    const std::size_t j = sub.unknowns - 1 - a->face;
    for (auto b = first; b != sorted.end(); ++b) {
      const std::size_t i = sub.unknowns - 1 - b->face;
      column[b->position] +=
          a->weight * b->weight * reversed.data()[std::min(i, j) + ports * std::max(i, j)];
    }
  }
  return basis;
}

}  // namespace

Condensation::Condensation(const Context& context, std::shared_ptr<const RockModel> rock,
                           double step_size)
    : context_(context),
      rock_(std::move(rock)),
      step_size_(step_size),
      leaves_(context.parts.subdomains.size()),
      nodes_(context.parts.tree.size()) {}

Hash Condensation::key_of(int subdomain) const {
  const Subdomain& sub = context_.parts.subdomains[subdomain];
  const SparseLower& matrix = leaves_[subdomain].matrix;
  Hash key = Hash().add(matrix.starts).add(matrix.rows).add(matrix.values);
  key.add(sub.interior).add(sub.projection).add(condensing() != Condensing::merged);
  if (const std::optional<CoarseSpace>& space = context_.parts.coarse_space)
    key.add(space->projection(block_of(subdomain), sub))
        .add(space->blocks[block_of(subdomain)].fine);
  return key;
}

bool Condensation::load(Node& node, int factor_size, int basis_size, int split_block) const {
  const bool found = context_.cache.load(node.key, [&](RecordReader& record) {
    node.factor = Factor::read(record, factor_size);
    node.basis = LowerMatrix::read(record, basis_size);
    if (split_block >= 0)
      node.split = SplitBasis::read(record, *context_.parts.coarse_space, split_block);
  });
  if (found) node.stage = Stage::done;
  return found;
}

void Condensation::store(const Node& node) const {
  context_.cache.store(node.key, [&](RecordWriter& record) {
    node.factor.write(record);
    node.basis.write(record);
    if (condensing() == Condensing::two_level) node.split.write(record);
  });
}

bool Condensation::assemble(int subdomain) {
  Node& node = node_of(subdomain);
  if (node.stage >= Stage::assembled) return false;
  const Subdomain& sub = context_.parts.subdomains[subdomain];
  const int front_size = context_.parts.fronts[context_.parts.tree.leaves[subdomain]].size();
  Leaf& leaf = leaves_[subdomain];
  leaf.matrix = assemble_subdomain(context_.domain, *rock_, sub, step_size_, leaf.cells);
  const bool merged = condensing() == Condensing::merged;
  if (merged) leaf.cells.port_rows.clear();
  leaf.cells.port_rows.shrink_to_fit();
  if (condensing() == Condensing::two_level) {
    const auto others = std::stable_partition(
        leaf.cells.port_rows.begin(), leaf.cells.port_rows.end(),
        [&](const SparseEntry& entry) { return entry.column < sub.interior; });
    leaf.coupling = {leaf.cells.port_rows.begin(), others};
  }
  leaf.diagonal.assign(front_size, 0);
  for (const auto [face, position, weight] : sub.projection) {
    leaf.diagonal[position] += weight * leaf.matrix.values[leaf.matrix.starts[face]];
  }
  if (context_.cache.enabled()) node.key = key_of(subdomain);
  if (condensing() == Condensing::two_level ? load(node, sub.interior, 0, block_of(subdomain))
                                            : load(node, sub.unknowns, merged ? front_size : 0)) {
    leaf.matrix = {};
  } else {
    node.stage = Stage::assembled;
  }
  return true;
}

bool Condensation::order(int subdomain) {
  Node& node = node_of(subdomain);
  if (node.stage >= Stage::ordered) return false;
  // The matrix is used up, so a failure here must start again from the assembly.
  node.stage = Stage::nothing;
  Leaf& leaf = leaves_[subdomain];
  const int interior = context_.parts.subdomains[subdomain].interior;
  // The ports' rows would be three quarters of a small subdomain's factor.
  if (condensing() == Condensing::two_level) leaf.matrix = leaf.matrix.leading(interior);
  leaf.cholesky.emplace(std::move(leaf.matrix), interior);
  node.stage = Stage::ordered;
  return true;
}

bool Condensation::factor(int subdomain) {
  Node& node = node_of(subdomain);
  if (node.stage >= Stage::factored) return false;
  SparseCholesky& cholesky = *leaves_[subdomain].cholesky;
  if (!cholesky.factorise()) refuse_singular(context_.domain, context_.parts.subdomains[subdomain]);
  ++context_.counters.subdomain_factorizations;
  node.factor = cholesky.leading_factor();
  node.stage = Stage::factored;
  return true;
}

bool Condensation::basis(int subdomain) {
  Node& node = node_of(subdomain);
  if (node.stage == Stage::done) return false;
  Leaf& leaf = leaves_[subdomain];
  const Subdomain& sub = context_.parts.subdomains[subdomain];
  if (const std::optional<CoarseSpace>& space = context_.parts.coarse_space) {
    if (!node.split.build(sub, leaf.cells, node.factor, *space, block_of(subdomain)))
      refuse_singular(context_.domain, sub);
  } else if (condensing() == Condensing::merged) {
    node.basis =
        project_basis(sub, leaf.cholesky->reversed_schur_complement(), count_of(leaf.diagonal));
  }
  leaf.cholesky.reset();
  node.stage = Stage::done;
  store(node);
  return true;
}

bool Condensation::merge(int node) {
  Node& merged = nodes_[node];
  if (merged.stage == Stage::done) return false;
  const Decomposition& parts = context_.parts;
  const Front& front = parts.fronts[node];
  merged.key = Hash().add(front.pivots);
  for (const int child : front.children)
    merged.key.add(nodes_[child].key).add(parts.fronts[child].in_parent);
  if (!load(merged, front.size(), front.size() - front.pivots)) {
    FrontMatrix matrix(front);
    for (const int child : front.children)
      matrix.add(nodes_[child].basis, parts.fronts[child].in_parent);
    if (!std::move(matrix).eliminate_into(merged.factor, merged.basis)) {
      refuse_singular(context_.domain, parts.subdomains[parts.tree.nodes[node].first]);
    }
    merged.stage = Stage::done;
    store(merged);
  }
  for (const int child : front.children) nodes_[child].basis = {};
  return true;
}

void Condensation::forward(int subdomain, double* faces, int lanes) const {
  const Factor& factor = factor_of(subdomain);
  if (condensing() != Condensing::two_level) return factor.forward(faces, lanes);
  const int interior = context_.parts.subdomains[subdomain].interior;
  Vector solved(faces, faces + interior * lanes);
  factor.forward(solved.data(), lanes);
  factor.backward(solved.data(), lanes);
  for (int k = 0; k < lanes; ++k) {
    for (const auto [row, column, value] : leaves_[subdomain].coupling)
      faces[row * lanes + k] -= value * solved[column * lanes + k];
  }
}

void Condensation::backward(int subdomain, double* faces, int lanes) const {
  const Factor& factor = factor_of(subdomain);
  if (condensing() == Condensing::two_level) {
    for (int k = 0; k < lanes; ++k) {
      for (const auto [row, column, value] : leaves_[subdomain].coupling)
        faces[column * lanes + k] -= value * faces[row * lanes + k];
    }
    factor.forward(faces, lanes);
  }
  factor.backward(faces, lanes);
}

LowerMatrix Condensation::whole_basis(int block) const {
  const int subdomain = context_.parts.subdomain_of(block);
  const Subdomain& sub = context_.parts.subdomains[subdomain];
  FrontMatrix matrix(count_of(context_.parts.blocks[block].unknowns), 0);
  add_basis(sub, cells(subdomain), factor_of(subdomain), sub.projection, matrix);
  return std::move(matrix).rest();
}

void Condensation::apply(int block, std::span<const double> x, std::span<double> y) const {
  if (condensing() == Condensing::merged) return block_basis(block).multiply(x, y);
  const int subdomain = context_.parts.subdomain_of(block);
  const Subdomain& sub = context_.parts.subdomains[subdomain];
  // Project on the ports, solve in the subdomain, and project the flux back.
  Vector traces(sub.unknowns);
  for (const auto [face, position, weight] : sub.projection) traces[face] += weight * x[position];
  backward(subdomain, traces.data(), 1);
  ++context_.counters.subdomain_solves;
  Vector flux(sub.port_count());
  for (const auto [row, column, value] : cells(subdomain).port_rows)
    flux[row - sub.interior] += value * traces[column];
  std::ranges::fill(y, 0.0);
  for (const auto [face, position, weight] : sub.projection)
    y[position] += weight * flux[face - sub.interior];
}

Vector Condensation::port_diagonal() const {
  const Decomposition& parts = context_.parts;
  const Network& network = context_.domain.network;
  Vector in_fronts(network.elements.size() + parts.all_cuts);
  for (int i = 0; i < count_of(leaves_); ++i) {
    const std::vector<int>& unknowns = parts.fronts[parts.tree.leaves[i]].unknowns;
    for (int k = 0; k < count_of(unknowns); ++k) in_fronts[unknowns[k]] += leaves_[i].diagonal[k];
  }
  Vector diagonal(network.unknowns + parts.live_cuts.size());
  for (const auto& [node, unknowns] : parts.blocks) {
    for (int k = 0; k < count_of(unknowns); ++k)
      diagonal[unknowns[k]] = in_fronts[parts.fronts[node].boundary()[k]];
  }
  return diagonal;
}

bool Condensation::is_complete() const {
  return std::ranges::all_of(context_.parts.blocks, [&](const Decomposition::Block& block) {
    return nodes_[block.node].stage == Stage::done;
  });
}

std::size_t Condensation::bytes() const {
  std::size_t sum = 0;
  for (const Node& node : nodes_)
    sum += node.factor.bytes() + node.basis.bytes() + node.split.bytes();
  for (const Leaf& leaf : leaves_)
    sum +=
        (leaf.cells.shares.size() + 2 * leaf.cells.capacity.size() + 2 * leaf.cells.lags.size()) *
        sizeof(double);
  return sum;
}

}  // namespace fracflow::detail
