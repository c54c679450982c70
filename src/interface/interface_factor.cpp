#include "interface/interface_factor.hpp"

#include <utility>

namespace fracflow::detail {

InterfaceFactor::InterfaceFactor(const InterfacePlan& plan, Part part)
    : plan_(plan),
      fronts_(plan.fronts(part)),
      factors_(fronts_.size()),
      complements_(fronts_.size()),
      work_(fronts_.size()) {}

void InterfaceFactor::factorise(int branch, const ElementMatrices& elements, const Vector& shift,
                                const Condensation& rock) {
  const int first_block = count_of(plan_.network().elements);
  const InterfacePlan::Branch& own = plan_.branches()[branch];
  for (int f = own.first_front; f <= own.top_front; ++f) {
    const Front& front = fronts_[f];
    factors_[f] = {};
    FrontMatrix matrix(front);
    for (const auto& [id, positions] : front.pieces) {
      if (id >= first_block) {
        matrix.add(rock.block_basis(id - first_block), positions);
        continue;
      }
      auto piece = elements.piece(id, count_of(positions) - 1);
      if (!shift.empty()) piece[0][0] += shift[id];
      for (int i = 0; i < count_of(positions); ++i) {
        for (int j = 0; j < count_of(positions); ++j) {
          if (positions[j] >= 0 && positions[i] >= positions[j])
            matrix.at(positions[i], positions[j]) += piece[i][j];
        }
      }
    }
    for (const int child : front.children)
      matrix.add(std::exchange(complements_[child], {}), fronts_[child].in_parent);
    if (!std::move(matrix).eliminate_into(factors_[f], complements_[f])) definite_ = false;
  }
}

void InterfaceFactor::forward(int branch, const Vector& x) {
  const InterfacePlan::Branch& own = plan_.branches()[branch];
  for (int f = own.first_front; f <= own.top_front; ++f) {
    const Front& front = fronts_[f];
    Vector& work = work_[f];
    work.assign(front.size(), 0);
    for (int k = 0; k < front.pivots; ++k) work[k] = x[front.unknowns[k]];
    for (const int child : front.children) pass_up(fronts_[child], work_[child], work);
    factors_[f].forward(work.data());
  }
}

void InterfaceFactor::backward(int branch, Vector& x) {
  const InterfacePlan::Branch& own = plan_.branches()[branch];
  for (int f = own.top_front; f >= own.first_front; --f) {
    const Front& front = fronts_[f];
    Vector& work = work_[f];
    if (front.parent >= 0) pass_down(front, work, work_[front.parent]);
    factors_[f].backward(work.data());
    for (int k = 0; k < front.pivots; ++k) x[front.unknowns[k]] = work[k];
  }
}

}  // namespace fracflow::detail
