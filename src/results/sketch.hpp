#pragma once

#include <fracflow/mesh.hpp>
#include <span>
#include <vector>

namespace fracflow::detail {

/// A network in few enough segments or triangles for a browser to draw.
///
/// A larger one is coarsened by the same factor everywhere, so it stays finer at the wells, and its
/// fractures keep their outlines. If that is not enough, their blunt corners go, and then the
/// fractures that matter least.
class Sketch {
 public:
  static constexpr int most_cells = 80'000;

  /// `grid` has the fractures' cells, and their positions as regions. `ranking` has those, the most
  /// important first; by default the largest are.
  explicit Sketch(const Mesh& grid, std::span<const int> ranking = {}, int budget = most_cells);

  /// Its regions are the grid's, one after another by importance. No two share a node, and each
  /// node is one of the grid's.
  [[nodiscard]] const Mesh& mesh() const { return mesh_; }
  [[nodiscard]] int fractures_left_out() const { return left_out_; }
  /// From a value in each cell of the grid, the mean by size of those around each node that are
  /// not NaN.
  [[nodiscard]] std::vector<double> at_nodes(std::span<const double> values) const;

 private:
  struct Share {
    int node;
    int cell;
    double weight;
  };

  Mesh mesh_;
  std::vector<Share> shares_;
  int left_out_ = 0;
};

}  // namespace fracflow::detail
