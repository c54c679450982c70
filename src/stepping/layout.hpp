#pragma once

#include <fracflow/options.hpp>
#include <optional>

#include "discretisation/blockages.hpp"
#include "discretisation/connectivity.hpp"
#include "discretisation/fracture_locator.hpp"
#include "interface/plan.hpp"
#include "mesh/locator.hpp"
#include "mesh/node_cells.hpp"
#include "parallel/lazy.hpp"

namespace fracflow::detail {

/// How a problem is laid out on its mesh. It holds no coefficient, and never changes once built.
struct Layout {
  Domain domain;
  Connectivity connectivity;
  Blockages blockages;
  Decomposition parts;
  std::optional<InterfacePlan> plan;
  Condensing condensing = Condensing::merged;

  /// The solved cell that holds a point, or -1.
  [[nodiscard]] int cell_at(const Point& x, Medium in) const;
  /// The cells that share a node with one, itself too, in order.
  [[nodiscard]] std::vector<int> cells_around(int cell, Medium in) const;

 private:
  Lazy<Locator> rock_locator_;
  Lazy<FractureLocator> fracture_locator_;
  std::array<Lazy<NodeCells>, 2> node_cells_;
};

/// Builds a Layout in stages, which graphs/preparation.cpp puts in order. Stages throw InputError.
class LayoutBuilder {
 public:
  /// The problem must outlive it.
  LayoutBuilder(std::shared_ptr<const Mesh> mesh, const Problem& problem, const Options& options);

  [[nodiscard]] const Tree& tree() const { return layout_->parts.tree; }
  /// The number of pieces in which cells and faces are visited.
  [[nodiscard]] int chunks() const;

  /// Touching new memory takes as long as filling it, so each large array is a stage of its own.
  static constexpr int arrays = 4;
  void allocate(int array);
  void check_cells(int chunk);
  void sort_faces();
  void pair_faces(int chunk);
  void find_fractures();
  void build_network();
  void place_wells();
  void find_connected_parts();
  void list_links();
  void bisect(int node);
  void dissect(int subdomain);
  /// The last part of `dissect`.
  void number_faces(int subdomain);
  void plan_interface();

  [[nodiscard]] std::shared_ptr<const Layout> layout() const { return layout_; }

 private:
  [[nodiscard]] int chunk_start(int chunk, int count) const;
  [[nodiscard]] const ConductingCells& conducting() const { return layout_->domain.conducting; }
  void link_across_fractures();
  /// Removes those of impermeable cells.
  void close_up_vertices();

  std::shared_ptr<Layout> layout_;
  const Mesh& mesh_;
  const Problem& problem_;
  /// What the mesh's reader has done already.
  bool cells_are_checked_ = false;
  bool faces_are_paired_ = false;
  std::optional<FaceTable> table_;
  std::vector<int> rings_;
  std::vector<Vertex> vertices_;
  std::vector<Link> links_;
  /// Only for the two-level method, whose compartments end at barriers.
  Vector exchange_resistances_;
  /// For each node of the tree.
  std::vector<Patch> patches_;
};

}  // namespace fracflow::detail
