#pragma once

#include <atomic>
#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "store/cache.hpp"
#include "subdomain/decomposition.hpp"
#include "subdomain/split_basis.hpp"
#include "subdomain/subdomain_matrix.hpp"

namespace fracflow::detail {

/// Work, as it is being counted.
struct Counters {
  std::atomic<std::int64_t> subdomain_factorizations = 0;
  std::atomic<std::int64_t> subdomain_solves = 0;
  std::atomic<std::int64_t> interface_factorizations = 0;
  std::atomic<std::int64_t> cut_iterations = 0;
};

/// The rock condensed on the interface for one step size: the factorisations, and the multiscale
/// flux basis, which is each block's Schur complement.
class Condensation {
 public:
  /// All that it is made from, except the step size. It must outlive the condensation.
  struct Context {
    const Domain& domain;
    const Decomposition& parts;
    const Cache& cache;
    Counters& counters;
    Condensing condensing;
    /// Whether there is room to eliminate cuts that are iterated on, for so many step sizes.
    std::function<bool(int step_sizes)> can_eliminate;
  };

  Condensation(const Context& context, std::shared_ptr<const RockModel> rock, double step_size);

  /// The offline phase, for a subdomain or a node of the tree. Each stage needs the one before,
  /// and returns false if its result is there already. Those of different branches may run at once.
  bool assemble(int subdomain);
  bool order(int subdomain);
  bool factor(int subdomain);
  bool basis(int subdomain);
  bool merge(int node);

  [[nodiscard]] double step_size() const { return step_size_; }
  [[nodiscard]] const std::shared_ptr<const RockModel>& rock() const { return rock_; }
  [[nodiscard]] Condensing condensing() const { return context_.condensing; }
  [[nodiscard]] bool can_eliminate(int step_sizes = 1) const {
    return context_.can_eliminate(step_sizes);
  }
  [[nodiscard]] Counters& counters() const { return context_.counters; }
  [[nodiscard]] bool is_complete() const;
  [[nodiscard]] std::size_t bytes() const;

  [[nodiscard]] const CellOperators& cells(int subdomain) const { return leaves_[subdomain].cells; }
  /// In place on a subdomain's faces. The first adds to the ports' load that of the interior; the
  /// second, after it, finds the interior's pressures from those of the ports.
  void forward(int subdomain, double* faces, int lanes) const;
  void backward(int subdomain, double* faces, int lanes) const;
  /// Of a merge's cut.
  [[nodiscard]] const Factor& factor_at(int node) const { return nodes_[node].factor; }
  /// Only if the bases are merged.
  [[nodiscard]] const LowerMatrix& block_basis(int block) const {
    return nodes_[context_.parts.blocks[block].node].basis;
  }
  /// The two-level method keeps the first, and can work out the second again.
  [[nodiscard]] const SplitBasis& split_basis(int block) const {
    return nodes_[context_.parts.blocks[block].node].split;
  }
  [[nodiscard]] LowerMatrix whole_basis(int block) const;
  /// y = S x on a block's unknowns: from its basis, or by a solve in its subdomain.
  void apply(int block, std::span<const double> x, std::span<double> y) const;
  /// For each unknown of the interface, its conductance to the rock cells that touch it. This
  /// bounds the scale of S there, and does not depend on the partition.
  [[nodiscard]] Vector port_diagonal() const;

 private:
  enum class Stage { nothing, assembled, ordered, factored, done };
  struct Leaf {
    CellOperators cells;
    /// For the two-level method: the entries of its `port_rows` in the interior's columns.
    std::span<const SparseEntry> coupling;
    SparseLower matrix;
    std::optional<SparseCholesky> cholesky;
    /// For each entry of its front.
    Vector diagonal;
  };
  struct Node {
    Stage stage = Stage::nothing;
    Hash key;
    Factor factor;
    LowerMatrix basis;
    SplitBasis split;
  };

  Node& node_of(int subdomain) { return nodes_[context_.parts.tree.leaves[subdomain]]; }
  [[nodiscard]] const Factor& factor_of(int subdomain) const {
    return factor_at(context_.parts.tree.leaves[subdomain]);
  }
  [[nodiscard]] int block_of(int subdomain) const {
    return context_.parts.block_of[context_.parts.tree.leaves[subdomain]];
  }
  [[nodiscard]] Hash key_of(int subdomain) const;
  /// `split_block` is that of a SplitBasis, or -1.
  bool load(Node& node, int factor_size, int basis_size, int split_block = -1) const;
  void store(const Node& node) const;

  Context context_;
  std::shared_ptr<const RockModel> rock_;
  double step_size_;
  std::vector<Leaf> leaves_;
  std::vector<Node> nodes_;
};

}  // namespace fracflow::detail
