#pragma once

#include <atomic>
#include <memory>
#include <vector>

#include "interface/element_matrices.hpp"
#include "interface/plan.hpp"
#include "subdomain/condensation.hpp"

namespace fracflow::detail {

/// The Cholesky factor of a part of the interface's matrix, branch by branch. A branch comes after
/// its children in `factorise` and `forward`, and before them in `backward`.
class InterfaceFactor {
 public:
  /// The coarse one is rounded.
  InterfaceFactor(const InterfacePlan& plan, Part part, Level level = Level::exact);

  /// The exact ones, for each front. Several may solve with them at once.
  using Factors = std::shared_ptr<std::vector<Factor>>;
  [[nodiscard]] const Factors& factors() const { return factors_; }
  void adopt(Factors factors) { factors_ = std::move(factors); }

  /// Before the branches are factored. It leaves the last factors to those who share them.
  void clear();
  /// `shift`, if not empty, is added to the diagonal of the elements' own unknowns.
  void factorise(int branch, const ElementMatrices& elements, const Vector& shift,
                 const Condensation& rock);
  /// Whether the last factorisation succeeded; asking resets it.
  [[nodiscard]] bool was_definite() { return definite_.exchange(true); }

  /// Together they solve in place, and leave the unknowns outside the part as they are.
  /// `block_load`, if not empty, is a further right-hand side on the unknowns of the branch's
  /// block.
  void forward(int branch, const Vector& x, std::span<const double> block_load = {});
  void backward(int branch, Vector& x);

 private:
  template <class Use>
  void with_factor(int front, const Use& use) {
    if (level_ == Level::exact) return use((*factors_)[front]);
    use(rounded_[front]);
  }
  void add_block(int block, const Condensation& rock, std::span<const int> positions,
                 FrontMatrix& matrix) const;

  const InterfacePlan& plan_;
  Level level_;
  const std::vector<Front>& fronts_;
  /// For each front, at one level or the other.
  Factors factors_;
  std::vector<RoundedFactor> rounded_;
  std::vector<LowerMatrix> complements_;
  std::vector<Vector> work_;
  std::atomic<bool> definite_ = true;
};

}  // namespace fracflow::detail
