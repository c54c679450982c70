#pragma once

#include <array>
#include <vector>

#include "parallel/lazy.hpp"
#include "subdomain/decomposition.hpp"

namespace fracflow::detail {

/// A principal part of the interface's matrix: all of it, the fractures without S, or S on the
/// live cuts.
enum class Part { whole, fractures, cuts };

/// Which matrix is factored: the interface's own, or the two-level method's coarse one.
enum class Level { exact, coarse };

/// Sums by unknown what pieces have given side by side, so that slices can do it at once.
class Assembly {
 public:
  Assembly() = default;
  /// `unknowns` has one for each value, or -1.
  Assembly(const std::vector<int>& unknowns, int size);

  [[nodiscard]] double sum_at(int unknown, const Vector& values) const {
    double sum = 0;
    for (int k = starts_[unknown]; k < starts_[unknown + 1]; ++k) sum += values[entries_[k]];
    return sum;
  }

 private:
  std::vector<int> starts_;
  std::vector<int> entries_;
};

/// How the work on the interface is divided. Its unknowns are the network's and then the live cuts.
class InterfacePlan {
 public:
  /// A leaf has elements, and perhaps a block over them; any other branch has one front, and joins
  /// two. Children come before their parent. Its fronts are those from `first_front` to
  /// `top_front`.
  struct Branch {
    int parent = -1;
    int first_front = 0;
    int top_front = 0;
    int block = -1;
  };

  InterfacePlan(const Domain& domain, const Decomposition& parts);

  [[nodiscard]] const Network& network() const { return network_; }
  [[nodiscard]] const std::vector<Decomposition::Block>& blocks() const { return parts_.blocks; }
  [[nodiscard]] const std::vector<Branch>& branches() const { return branches_; }
  [[nodiscard]] int size() const { return network_.unknowns + count_of(parts_.live_cuts); }
  [[nodiscard]] bool is_in(Part part, int unknown) const {
    return unknown >= network_.unknowns ? part != Part::fractures
                                        : unknown < network_.free_unknowns && part != Part::cuts;
  }
  /// The pieces are the elements, each with its own unknown first, and then the blocks.
  [[nodiscard]] const std::vector<Front>& fronts(Part part, Level level = Level::exact) const;
  /// Null unless the cuts are iterated on.
  [[nodiscard]] const CoarseSpace* coarse_space() const {
    return parts_.coarse_space ? &*parts_.coarse_space : nullptr;
  }

  /// A vector "by blocks" has a value for each unknown of each block, from this position.
  [[nodiscard]] int first_of_block(int block) const { return block_starts_[block]; }
  [[nodiscard]] int size_by_blocks() const { return block_starts_.back(); }
  [[nodiscard]] double sum_of_blocks(int unknown, const Vector& by_blocks) const {
    return of_blocks_.sum_at(unknown, by_blocks);
  }
  /// (Dᵀq) at an unknown: outflows leave their element, and arrive behind its faces.
  [[nodiscard]] double outflow_at(int unknown, const Vector& q) const {
    if (unknown >= network_.unknowns) return 0;
    double sum = -of_faces_.sum_at(unknown, q);
    for (int j = 0; j < network_.stride && unknown < count_of(network_.elements); ++j)
      sum += q[unknown * network_.stride + j];
    return sum;
  }

  /// The law is updated in groups of consecutive elements.
  [[nodiscard]] int group_size() const { return std::max(512, count_of(network_.elements) / 64); }
  [[nodiscard]] int groups() const {
    return std::max(1, (count_of(network_.elements) + group_size() - 1) / group_size());
  }
  /// For the work on vectors.
  [[nodiscard]] int slices() const { return std::clamp(size() / 8192, 1, 64); }

 private:
  void plan_branches(const Domain& domain);
  void plan_assembly();
  /// Each adds fronts for some elements, and returns the top one.
  int hang(std::span<int> elements, const std::vector<Point>& centroids);
  int hang(Patch elements, Bisector& bisector);
  /// Each adds branches, and returns the top one.
  int add_leaf(int first_front, int top_of_elements);
  int join(int left, int right);
  int spread(Patch elements, Bisector& bisector);

  const Network& network_;
  const Decomposition& parts_;
  std::vector<Branch> branches_;
  std::vector<int> parents_;
  std::vector<int> front_of_element_;
  std::vector<int> front_of_block_;
  std::array<std::array<Lazy<std::vector<Front>>, 3>, 2> fronts_;
  std::vector<int> block_starts_;
  Assembly of_blocks_;
  Assembly of_faces_;
};

}  // namespace fracflow::detail
