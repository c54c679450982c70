#pragma once

/// Multifrontal elimination: a symmetric matrix is a sum of small dense pieces that hang on a tree,
/// and each unknown is eliminated in the lowest node, or front, that has all of its pieces.

#include <functional>
#include <span>
#include <vector>

#include "linalg/factor.hpp"
#include "linalg/lower_matrix.hpp"
#include "linalg/rounded_factor.hpp"
#include "linalg/vector.hpp"

namespace fracflow::detail {

struct Front {
  struct Piece {
    int id;
    /// Where the piece's unknowns stand in the front; -1 for the ignored ones.
    std::vector<int> positions;
  };

  int parent = -1;
  std::vector<int> children;
  std::vector<Piece> pieces;
  /// The pivots, then the boundary, in the order of their elimination.
  std::vector<int> unknowns;
  int pivots = 0;
  /// Where the boundary stands in the parent. Increasing.
  std::vector<int> in_parent;

  [[nodiscard]] int size() const { return count_of(unknowns); }
  [[nodiscard]] std::span<const int> boundary() const {
    return std::span(unknowns).subspan(pivots);
  }
};

struct HungPiece {
  int id;
  int front;
  std::span<const int> unknowns;
};

enum class Fate { eliminated, kept, ignored };

/// `parents` numbers children before their parent, and has -1 at the roots. The pieces of an
/// eliminated unknown must hang under one root.
[[nodiscard]] std::vector<Front> plan_fronts(std::span<const int> parents,
                                             std::span<const HungPiece> pieces, int unknowns,
                                             const std::function<Fate(int unknown)>& fate);

/// The matrix of a front while it is being summed.
class FrontMatrix {
 public:
  FrontMatrix() = default;
  FrontMatrix(int size, int pivots);
  explicit FrontMatrix(const Front& front) : FrontMatrix(front.size(), front.pivots) {}

  [[nodiscard]] int size() const { return pivots_.rows(); }

  /// Entry (i, j) for i ≥ j.
  [[nodiscard]] double& at(int i, int j) {
    const int pivots = pivots_.columns();
    return j < pivots ? pivots_.column(j)[i] : rest_.column(j - pivots)[i - pivots];
  }
  /// Adds a symmetric matrix, leaving out the rows and columns whose position is -1.
  void add(const LowerMatrix& matrix, std::span<const int> positions);

  /// What is not in a pivot's row or column.
  [[nodiscard]] LowerMatrix rest() && { return std::move(rest_); }
  /// False if the pivots are not positive definite.
  [[nodiscard]] bool eliminate_into(Factor& factor, LowerMatrix& schur_complement) &&;
  [[nodiscard]] bool eliminate_into(RoundedFactor& factor, LowerMatrix& schur_complement) &&;

 private:
  LowerMatrix pivots_;
  LowerMatrix rest_;
};

/// Adds the boundary part of a front's vector to its parent's.
void pass_up(const Front& front, const Vector& values, Vector& parent_values, int lanes = 1);
/// Takes it from there.
void pass_down(const Front& front, Vector& values, const Vector& parent_values, int lanes = 1);

}  // namespace fracflow::detail
