#pragma once

#include <atomic>
#include <vector>

#include "interface/element_matrices.hpp"
#include "interface/plan.hpp"
#include "subdomain/condensation.hpp"

namespace fracflow::detail {

/// The Cholesky factor of a part of the interface's matrix, branch by branch. A branch comes after
/// its children in `factorise` and `forward`, and before them in `backward`.
class InterfaceFactor {
 public:
  InterfaceFactor(const InterfacePlan& plan, Part part);

  /// `shift`, if not empty, is added to the diagonal of the elements' own unknowns.
  void factorise(int branch, const ElementMatrices& elements, const Vector& shift,
                 const Condensation& rock);
  /// Whether the last factorisation succeeded; asking resets it.
  [[nodiscard]] bool was_definite() { return definite_.exchange(true); }

  /// Together they solve in place, and leave the unknowns outside the part as they are.
  void forward(int branch, const Vector& x);
  void backward(int branch, Vector& x);

 private:
  const InterfacePlan& plan_;
  const std::vector<Front>& fronts_;
  std::vector<Factor> factors_;
  std::vector<LowerMatrix> complements_;
  std::vector<Vector> work_;
  std::atomic<bool> definite_ = true;
};

}  // namespace fracflow::detail
