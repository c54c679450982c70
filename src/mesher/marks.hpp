#pragma once

#include <algorithm>
#include <cstdint>
#include <vector>

namespace fracflow::detail {

/// The numbers of the convex sets that a node lies in: walls, fractures and their rims.
class Marks {
 public:
  [[nodiscard]] auto begin() const { return sorted_.begin(); }
  [[nodiscard]] auto end() const { return sorted_.end(); }

  [[nodiscard]] bool empty() const { return sorted_.empty(); }
  [[nodiscard]] bool has(int mark) const { return std::ranges::count(sorted_, mark) > 0; }
  [[nodiscard]] bool includes(const Marks& other) const {
    return (other.bits_ & ~bits_) == 0 && std::ranges::includes(sorted_, other.sorted_);
  }
  /// False only if they have none in common.
  [[nodiscard]] bool may_share(const Marks& other) const { return (bits_ & other.bits_) != 0; }

  /// It must be greater than all the others.
  void add(int mark) {
    sorted_.push_back(mark);
    bits_ |= std::uint64_t{1} << mark % 64;
  }
  void clear() {
    sorted_.clear();
    bits_ = 0;
  }

 private:
  /// A bit for each mark, modulo 64, which settles most comparisons.
  std::uint64_t bits_ = 0;
  std::vector<int> sorted_;
};

}  // namespace fracflow::detail
