#pragma once

#include <array>
#include <vector>

#include "parallel/lazy.hpp"
#include "subdomain/decomposition.hpp"

namespace fracflow::detail {

/// A principal part of the interface's matrix: all of it, the fractures without S, or S on the
/// live cuts.
enum class Part { whole, fractures, cuts };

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
  [[nodiscard]] const std::vector<Front>& fronts(Part part) const;

  /// The law is updated in groups of consecutive elements.
  [[nodiscard]] int group_size() const { return std::max(512, count_of(network_.elements) / 64); }
  [[nodiscard]] int groups() const {
    return std::max(1, (count_of(network_.elements) + group_size() - 1) / group_size());
  }

 private:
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
  std::array<Lazy<std::vector<Front>>, 3> fronts_;
};

}  // namespace fracflow::detail
