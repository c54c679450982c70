#pragma once

#include <vector>

#include "mesher/triangulation.hpp"

namespace fracflow::detail {

/// Takes away the short edges and flat cells that cutting leaves. Nothing that is marked moves out
/// of its place, so fractures keep their outlines, and neither meet nor part.
class Improver {
 public:
  explicit Improver(Triangulation& mesh) : mesh_(mesh) {}

  /// Works on the cells that have changed. After each cut, this keeps the next from finding ever
  /// more edges to split.
  void improve();
  /// Tries all poor cells once more.
  void polish();

 private:
  using Simplex = Triangulation::Simplex;

  void collapse_in(const std::vector<int>& cells);
  void mend_among(const std::vector<int>& cells);
  [[nodiscard]] bool may_collapse(int node, int target) const;
  void collapse(int node);
  bool flip(const Simplex& simplex);
  bool smooth(int node);
  void mend(int cell);

  void look_around(const Simplex& simplex);
  [[nodiscard]] double worst_around() const;
  [[nodiscard]] bool stays_short(int apex) const;
  /// Cones the simplex in hand from its best apex, if any gives more than `floor`.
  bool cone_if_above(const Simplex& simplex, double floor);

  Triangulation& mesh_;
  /// Of the simplex in hand: its cells, their other nodes, and those of them that have its marks.
  std::vector<int> around_, ring_, apexes_;
  Marks marks_;
  Visited seen_;
};

}  // namespace fracflow::detail
