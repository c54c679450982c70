#pragma once

#include <array>
#include <fracflow/mesh.hpp>
#include <functional>
#include <span>
#include <tuple>
#include <vector>

#include "mesh/point.hpp"
#include "mesher/marks.hpp"
#include "mesher/visited.hpp"

namespace fracflow::detail {

/// Triangles or tetrahedra that can be edited, and stay conforming.
///
/// Every edit is a cone: the cells around a node, an edge or a face give way to those that join
/// their outer faces to one apex. With a new node on an edge as the apex that splits the edge; with
/// a neighbour it collapses a node, or flips an edge or a face.
///
/// What the mesh must follow is convex, and is known by marks on the nodes that lie in it. So a
/// face lies in it if all its nodes do, and a cone keeps it if the apex has the simplex's marks.
class Triangulation {
 public:
  struct Node {
    Point x;
    /// The wanted size of cells here.
    double size;
    Marks marks;
    /// Empty once the node is gone.
    std::vector<int> cells;
  };

  /// A node, an edge, a face or a cell.
  struct Simplex {
    Simplex() = default;
    explicit Simplex(int a) : nodes{a, -1, -1, -1}, count(1) {}
    Simplex(int a, int b) : nodes{a, b, -1, -1}, count(2) {}

    /// Unused places hold -1.
    std::array<int, 4> nodes{-1, -1, -1, -1};
    int count = 0;

    [[nodiscard]] const int* begin() const { return nodes.data(); }
    [[nodiscard]] const int* end() const { return nodes.data() + count; }
    [[nodiscard]] bool has(int node) const {
      return (nodes[0] == node) | (nodes[1] == node) | (nodes[2] == node) | (nodes[3] == node);
    }
    [[nodiscard]] Simplex without(int position) const;
  };

  /// Ordered by length, and never tied.
  struct Edge {
    double length;
    int a;
    int b;
    bool operator==(const Edge&) const = default;
    bool operator<(const Edge& other) const {
      return std::tie(length, a, b) < std::tie(other.length, other.a, other.b);
    }
  };

  Triangulation(const Mesh& mesh, std::function<double(const Point&)> size_at);

  [[nodiscard]] int dimension() const { return dimension_; }
  [[nodiscard]] Node& node(int n) { return nodes_[n]; }
  [[nodiscard]] const Node& node(int n) const { return nodes_[n]; }
  /// With a positive orientation, or without nodes once it is gone.
  [[nodiscard]] const Simplex& cell(int c) const { return cells_[c].corners; }
  /// Numbers stay below these. Those of nodes and cells that are gone are used again.
  [[nodiscard]] int node_limit() const { return static_cast<int>(nodes_.size()); }
  [[nodiscard]] int cell_limit() const { return static_cast<int>(cells_.size()); }

  /// 1 if it is regular, 0 if it is flat, and negative if it is inverted.
  [[nodiscard]] double quality(int c) const { return cells_[c].quality; }
  [[nodiscard]] double length(int a, int b) const {
    return norm(operator-(nodes_[a].x, nodes_[b].x));
  }
  [[nodiscard]] Edge edge(int a, int b) const {
    return {length(a, b), std::min(a, b), std::max(a, b)};
  }
  [[nodiscard]] Point centroid(int c) const;
  /// Each of these replaces the contents of its last argument. The marks are those of all its
  /// nodes.
  void find_marks(const Simplex& simplex, Marks& marks) const;
  void find_cells_around(const Simplex& simplex, std::vector<int>& cells) const;
  void find_other_nodes(const Simplex& simplex, std::span<const int> cells,
                        std::vector<int>& nodes);
  /// The cell behind the face that is opposite to a node of cell `c`, or -1.
  [[nodiscard]] int neighbour(int c, int position) const;
  /// Whether x is beyond that face.
  [[nodiscard]] bool is_beyond(int c, int position, const Point& x) const;

  /// The least quality among the cells that a cone would make, or the first that is below `floor`.
  [[nodiscard]] double cone_quality(const Simplex& simplex, std::span<const int> cells, int apex,
                                    double floor) const;
  /// `cells` are those around the simplex, in a list of the caller's.
  void cone(const Simplex& simplex, std::span<const int> cells, int apex);
  /// Returns the new node, which is at a share of the way from a to b.
  int split(const Edge& edge, double share);
  /// After the node's position has been changed.
  void note_move(int n);
  void remove_cell(int c);
  /// Edits scatter neighbours over memory, which halves the speed. Once there have been many, this
  /// numbers the nodes and cells afresh, along a space-filling curve. No change may be pending.
  void renumber_if_scattered();

  /// Those that were made or moved since the last call.
  [[nodiscard]] std::vector<int> take_changed_cells();
  /// Of a cell, as its nodes stand now.
  [[nodiscard]] double quality_of(const Simplex& cell) const;

 private:
  struct Cell {
    Simplex corners;
    bool changed = false;
    double quality = 0;
  };

  void leave(int n, int c);
  void note_change(int c);
  [[nodiscard]] double signed_measure(const std::array<const Point*, 4>& corners) const;
  void add_cell(const Simplex& cell);

  int dimension_;
  std::function<double(const Point&)> size_at_;
  std::vector<Node> nodes_;
  std::vector<Cell> cells_;
  std::vector<int> changed_;
  Visited seen_;
  std::vector<int> free_nodes_;
  std::vector<int> free_cells_;
  std::vector<int> around_;
  int splits_since_renumbering_ = 0;
};

}  // namespace fracflow::detail
