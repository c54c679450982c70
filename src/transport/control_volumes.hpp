#pragma once

/// Rock, fractures, intersections and bores as one graph, on whose links the water flows.

#include <array>
#include <span>
#include <vector>

#include "discretisation/domain.hpp"
#include "linalg/vector.hpp"
#include "mesh/locator.hpp"
#include "parallel/lazy.hpp"
#include "subdomain/decomposition.hpp"

namespace fracflow::detail {

/// For geometry that only weighs fluxes, and so cannot spoil a balance.
using Single = std::array<float, 3>;

inline Point widened(const Single& x) { return {x[0], x[1], x[2]}; }
inline Single narrowed(const Point& x) {
  return {static_cast<float>(x[0]), static_cast<float>(x[1]), static_cast<float>(x[2])};
}

/// The nodes are the rock's cells, by subdomain and then the impermeable ones; the network's cells
/// and lines; and junctions, which have no extent: leaks, galleries, points, and the stations at
/// which a bore meets the ground. A mesh without cells gets a node of rock for each fracture cell.
struct ControlVolumes {
  struct Link {
    int from;
    int to;
    /// At either end, the rock's half-face or the place in Iterate::q; or -1.
    std::array<int, 2> faces{-1, -1};
  };
  /// Half 2l of link l is at its `from`, and half 2l + 1 at its `to`.
  struct Neighbour {
    int node;
    int half;
  };
  /// A face as its cell sees it; zeros for a junction, and for a fracture's wall.
  struct Side {
    /// From the cell's centroid to the face's.
    Single offset{};
    Single normal{};
    float area = 0;

    [[nodiscard]] double depth() const { return dot(widened(offset), widened(normal)); }
  };
  /// Where water crosses a boundary, or the head of a well.
  struct Port {
    /// What tells its flow: `face`, as in Link; the balance of its node; or the well's rate.
    enum class By { rock, network, balance, well };

    int node;
    /// Counts the boundaries, and then the wells.
    int opening;
    By by;
    int face;
    Point x;
    Side side{};
  };
  /// From `first_link` on, a link for each of Bore::links, and then from each station to the one
  /// above it.
  struct BoreRun {
    int first_link;
    int first_station;
    /// For each station, its part of the path.
    Vector lengths;
  };

  /// Only `with_geometry` has it `sides`, `slopes` and `shifts`. The domain must outlive it.
  ControlVolumes(const Domain& of_domain, const Decomposition& parts, bool with_geometry);

  [[nodiscard]] std::span<const Neighbour> around(int node) const {
    return {neighbours.data() + starts[node], neighbours.data() + starts[node + 1]};
  }
  [[nodiscard]] bool is_lateral(int half) const { return half < 2 * first_wall; }
  /// From where diffusion sees a node's value to one of its faces.
  [[nodiscard]] Point lever(int node, const Side& side) const;
  [[nodiscard]] double depth(int node, const Side& side) const {
    return dot(lever(node, side), widened(side.normal));
  }
  [[nodiscard]] bool is_shifted(int node) const {
    return node < count_of(shifts) && shifts[node] != Single{};
  }
  /// The cell of impermeable rock that holds a point, or -1.
  [[nodiscard]] int impermeable_at(const Point& x) const;

  const Domain& domain;
  int first_fracture = 0;
  int first_line = 0;
  int first_junction = 0;
  int count = 0;
  /// For each cell of the mesh, and the reverse.
  std::vector<int> node_of;
  std::vector<int> cell_of;
  /// Length, area or volume; 0 for junctions.
  Vector measures;

  /// The lateral ones, within the rock and then within the network; those from the rock to
  /// fractures; from the rock to galleries; and those of bores.
  std::vector<Link> links;
  int first_in_network = 0;
  int first_wall = 0;
  int end_of_walls = 0;
  int first_of_bores = 0;
  /// For each link to a fracture, its share of the rock's face.
  Vector wall_shares;
  std::vector<BoreRun> bores;
  std::vector<Port> ports;
  std::vector<int> starts;
  std::vector<Neighbour> neighbours;

  /// For each half.
  std::vector<Side> sides;
  /// For each lateral half: a node's gradient by least squares is Σ slope × (neighbour − own).
  std::vector<Single> slopes;
  /// For each cell of the rock, mostly 0: from its centroid to where diffusion sees its value. For
  /// a simplex of a long box, as in structured meshes, that is the box's centre, since fluxes
  /// between centroids are too skew to be corrected. For a box beside a fracture it is the core's
  /// centroid.
  std::vector<Single> shifts;

 private:
  Lazy<Locator> impermeable_;
};

/// Loops over nodes and links are shared out in pieces of this length.
inline constexpr int transport_piece = 16384;

}  // namespace fracflow::detail
