#pragma once

#include <utility>
#include <vector>

namespace fracflow::detail {

/// A set of numbers from 0 that is emptied at no cost.
class Visited {
 public:
  void clear() { ++now_; }
  [[nodiscard]] bool has(std::size_t k) const { return k < stamps_.size() && stamps_[k] == now_; }
  /// False if it was there.
  bool add(std::size_t k) {
    if (k >= stamps_.size()) stamps_.resize(2 * k + 1);
    return std::exchange(stamps_[k], now_) != now_;
  }

 private:
  std::vector<unsigned> stamps_;
  unsigned now_ = 1;
};

}  // namespace fracflow::detail
