#pragma once

#include <cstddef>
#include <deque>
#include <map>
#include <optional>
#include <string>

namespace fracflow::detail {

/// The order in which a sweep's rows are read. A mesher may take minutes, and what it has made is
/// lost in an interruption. So a member that needs a new mesh while others wait to be solved is put
/// off, and comes again in a lot with all that need the same.
class UnreadRows {
 public:
  explicit UnreadRows(std::size_t rows) : rows_(rows) {}

  [[nodiscard]] bool empty() const { return next_ == rows_ && lots_.empty(); }
  /// Whether the row last taken is read for the first time, and so may be put off.
  [[nodiscard]] bool is_first_pass() const { return is_first_pass_; }

  /// Nothing at the end, or if the next row begins a lot and that is not wanted.
  [[nodiscard]] std::optional<std::size_t> take(bool may_begin_lot) {
    is_first_pass_ = next_ < rows_;
    if (is_first_pass_) return next_++;
    if (lots_.empty() || !(is_within_lot_ || may_begin_lot)) return std::nullopt;
    std::deque<std::size_t>& lot = lots_.front();
    const std::size_t row = lot.front();
    lot.pop_front();
    is_within_lot_ = !lot.empty();
    if (lot.empty()) lots_.pop_front();
    return row;
  }

  /// Whether all that are left are in whole lots.
  [[nodiscard]] bool has_only_lots() const { return next_ == rows_ && !is_within_lot_; }
  /// Then the next, or an empty one.
  [[nodiscard]] std::deque<std::size_t> take_lot() {
    if (lots_.empty()) return {};
    std::deque<std::size_t> lot = std::move(lots_.front());
    lots_.pop_front();
    return lot;
  }
  void put_back(std::size_t row) { lots_.push_back({row}); }

  /// Only in the first pass.
  void put_off(std::size_t row, const std::string& mesh_key) {
    const auto [lot, is_new] = lot_of_mesh_.try_emplace(mesh_key, lots_.size());
    if (is_new) lots_.emplace_back();
    lots_[lot->second].push_back(row);
  }

 private:
  std::size_t rows_;
  std::size_t next_ = 0;
  std::deque<std::deque<std::size_t>> lots_;
  std::map<std::string, std::size_t> lot_of_mesh_;
  bool is_first_pass_ = true;
  bool is_within_lot_ = false;
};

}  // namespace fracflow::detail
