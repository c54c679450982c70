#pragma once

#include <span>
#include <vector>

#include "mesh/shape.hpp"

namespace fracflow::detail {

/// Finds the faces that cells share. Face j of cell c is the half-face c × faces + j.
class FaceTable {
 public:
  /// Sorts the half-faces by their lowest node. `cells` must outlive the table.
  FaceTable(Shape shape, std::span<const int> cells, int node_count);

  /// Links the half-faces of each face into a ring, for faces whose lowest node is in [begin, end).
  /// `next` has an entry for each half-face. Calls on separate ranges may run at once.
  void link(int begin, int end, std::span<int> next) const;
  /// All the rings.
  [[nodiscard]] std::vector<int> rings() const;

  /// The first half-face with these nodes, or -1.
  [[nodiscard]] int find(std::span<const int> nodes) const;
  [[nodiscard]] FaceNodes nodes_of_face(int half_face) const;
  [[nodiscard]] int size() const { return static_cast<int>(half_faces_.size()); }

 private:
  Shape shape_;
  std::span<const int> cells_;
  std::vector<int> starts_;
  std::vector<int> half_faces_;
};

}  // namespace fracflow::detail
