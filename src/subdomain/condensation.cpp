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

bool Condensation::load(Node& node, int factor_size, int basis_size) const {
  const bool found = context_.cache.load(node.key, [&](RecordReader& record) {
    node.factor = Factor::read(record, factor_size);
    node.basis = LowerMatrix::read(record, basis_size);
  });
  if (found) node.stage = Stage::done;
  return found;
}

void Condensation::store(const Node& node) const {
  context_.cache.store(node.key, [&](RecordWriter& record) {
    node.factor.write(record);
    node.basis.write(record);
  });
}

bool Condensation::assemble(int subdomain) {
  Node& node = node_of(subdomain);
  if (node.stage >= Stage::assembled) return false;
  const Subdomain& sub = context_.parts.subdomains[subdomain];
  const int front_size = context_.parts.fronts[context_.parts.tree.leaves[subdomain]].size();
  Leaf& leaf = leaves_[subdomain];
  leaf.matrix = assemble_subdomain(context_.domain, *rock_, sub, step_size_, leaf.cells);
  if (!matrix_free()) leaf.cells.port_rows = decltype(leaf.cells.port_rows)();
  leaf.diagonal.assign(front_size, 0);
  for (const auto [face, position, weight] : sub.projection) {
    leaf.diagonal[position] += weight * leaf.matrix.values[leaf.matrix.starts[face]];
  }
  if (context_.cache.enabled()) {
    node.key = Hash().add(leaf.matrix.starts).add(leaf.matrix.rows).add(leaf.matrix.values);
    node.key.add(sub.interior).add(sub.projection).add(matrix_free());
  }
  if (load(node, sub.unknowns, matrix_free() ? 0 : front_size)) {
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
  leaf.cholesky.emplace(std::move(leaf.matrix), context_.parts.subdomains[subdomain].interior);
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
  if (!matrix_free()) {
    node.basis = project_basis(context_.parts.subdomains[subdomain],
                               leaf.cholesky->reversed_schur_complement(), count_of(leaf.diagonal));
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

void Condensation::apply(int block, std::span<const double> x, std::span<double> y) const {
  if (!matrix_free()) return block_basis(block).multiply(x, y);
  const int node = context_.parts.blocks[block].node;
  const int subdomain = context_.parts.tree.nodes[node].first;
  const Subdomain& sub = context_.parts.subdomains[subdomain];
  // Project on the ports, solve in the subdomain, and project the flux back.
  Vector traces(sub.unknowns);
  for (const auto [face, position, weight] : sub.projection) traces[face] += weight * x[position];
  nodes_[node].factor.backward(traces.data());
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
  for (const Node& node : nodes_) sum += node.factor.bytes() + node.basis.bytes();
  for (const Leaf& leaf : leaves_)
    sum +=
        (leaf.cells.shares.size() + 2 * leaf.cells.capacity.size() + 2 * leaf.cells.lags.size()) *
        sizeof(double);
  return sum;
}

}  // namespace fracflow::detail
