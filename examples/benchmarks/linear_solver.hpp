#pragma once

#include <fracflow/mesh.hpp>
#include <functional>
#include <vector>

namespace benchmark {

/// `rough` is for one of many non-linear iterations, which correct each other's errors.
enum class Accuracy { rough, full };

/// For the symmetric, positive definite matrices of a monolithic run, which all have one pattern.
class LinearSolver {
 public:
  using Visit = std::function<void(int row, int column, double value)>;
  /// Visits one of each pair of symmetric entries. Entries at one place add up.
  using Entries = std::function<void(const Visit&)>;

  LinearSolver() = default;
  LinearSolver(const LinearSolver&) = delete;
  LinearSolver& operator=(const LinearSolver&) = delete;
  virtual ~LinearSolver() = default;

  [[nodiscard]] virtual bool is_exact() const = 0;
  /// A solver that is not exact is first told roughly where each unknown lies.
  virtual void place_unknowns(const std::vector<fracflow::Point>& /*positions*/) {}
  virtual void set_matrix(int size, const Entries& entries) = 0;
  /// In place. Returns false if it gave up.
  virtual bool solve(std::vector<double>& x, Accuracy accuracy) = 0;
};

}  // namespace benchmark
