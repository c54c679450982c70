#include "interface/interface_factor.hpp"

#include <utility>

namespace fracflow::detail {

InterfaceFactor::InterfaceFactor(const InterfacePlan& plan, Part part, Level level)
    : plan_(plan),
      level_(level),
      fronts_(plan.fronts(part, level)),
      complements_(fronts_.size()),
      work_(fronts_.size()) {}

void InterfaceFactor::clear() {
  factors_ = std::make_shared<std::vector<Factor>>(level_ == Level::exact ? fronts_.size() : 0);
  rounded_.clear();
  rounded_.resize(level_ == Level::coarse ? fronts_.size() : 0);
}

void InterfaceFactor::add_block(int block, const Condensation& rock, std::span<const int> positions,
                                FrontMatrix& matrix) const {
  if (level_ == Level::coarse) return matrix.add(rock.split_basis(block).coarse, positions);
  if (rock.condensing() == Condensing::merged)
    return matrix.add(rock.block_basis(block), positions);
  matrix.add(rock.whole_basis(block), positions);
}

void InterfaceFactor::factorise(int branch, const ElementMatrices& elements, const Vector& shift,
                                const Condensation& rock) {
  const int first_block = count_of(plan_.network().elements);
  const InterfacePlan::Branch& own = plan_.branches()[branch];
  for (int f = own.first_front; f <= own.top_front; ++f) {
    const Front& front = fronts_[f];
    FrontMatrix matrix(front);
    for (const auto& [id, positions] : front.pieces) {
      if (id >= first_block) {
        add_block(id - first_block, rock, positions, matrix);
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
    with_factor(f, [&](auto& factor) {
      if (!std::move(matrix).eliminate_into(factor, complements_[f])) definite_ = false;
    });
  }
}

void InterfaceFactor::forward(int branch, const Vector& x, std::span<const double> block_load) {
  const InterfacePlan::Branch& own = plan_.branches()[branch];
  for (int f = own.first_front; f <= own.top_front; ++f) {
    const Front& front = fronts_[f];
    Vector& work = work_[f];
    work.assign(front.size() + RoundedFactor::padding, 0);
    for (int k = 0; k < front.pivots; ++k) work[k] = x[front.unknowns[k]];
    for (const int child : front.children) pass_up(fronts_[child], work_[child], work);
    for (int k = 0; k < count_of(block_load) && f == own.top_front; ++k) {
      const int position = front.pieces.back().positions[k];
      if (position >= 0) work[position] += block_load[k];
    }
    with_factor(f, [&](const auto& factor) { factor.forward(work.data()); });
  }
}

void InterfaceFactor::backward(int branch, Vector& x) {
  const InterfacePlan::Branch& own = plan_.branches()[branch];
  for (int f = own.top_front; f >= own.first_front; --f) {
    const Front& front = fronts_[f];
    Vector& work = work_[f];
    if (front.parent >= 0) pass_down(front, work, work_[front.parent]);
    with_factor(f, [&](const auto& factor) { factor.backward(work.data()); });
    for (int k = 0; k < front.pivots; ++k) x[front.unknowns[k]] = work[k];
  }
}

}  // namespace fracflow::detail
