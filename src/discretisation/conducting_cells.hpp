#pragma once

#include <fracflow/field.hpp>
#include <vector>

namespace fracflow::detail {

/// The cells of a mesh that take part in the flow. The others have the conductivity 0.
class ConductingCells {
 public:
  ConductingCells() = default;
  /// Throws InputError if the conductivity has the wrong number of values.
  ConductingCells(const Mesh& mesh, const TensorField& conductivity);

  [[nodiscard]] int count() const { return count_; }
  /// A mesh without cells has no rock, so it is not all rock.
  [[nodiscard]] bool all() const { return count_ > 0 && flags_.empty(); }
  [[nodiscard]] bool has(int cell) const { return flags_.empty() ? count_ > 0 : flags_[cell] != 0; }
  /// Empty if the cells are all alike.
  [[nodiscard]] const std::vector<char>& flags() const { return flags_; }

 private:
  int count_ = 0;
  std::vector<char> flags_;
};

}  // namespace fracflow::detail
