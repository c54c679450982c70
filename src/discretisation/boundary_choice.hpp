#pragma once

#include <bitset>
#include <fracflow/problem.hpp>
#include <vector>

#include "discretisation/fracture_grid.hpp"
#include "mesh/point.hpp"

namespace fracflow::detail {

/// Tells in which sides of a box a face or an end lies.
class BoxSides {
 public:
  BoxSides(const Box& box, int dimension)
      : box_(box), dimension_(dimension), tolerance_(10 * box.tolerance()) {}

  /// In the order of Boundary::On.
  [[nodiscard]] std::bitset<6> holding(const Mesh& mesh, std::span<const int> nodes) const;

 private:
  Box box_;
  int dimension_;
  double tolerance_;
};

/// Sets Wall::boundary and FractureFace::boundary, and returns the entry, or -1, for each half-face
/// of the fracture grid. Throws InputError for an entry that picks nothing. The faces of
/// impermeable cells count as picked, but stay closed.
[[nodiscard]] std::vector<int> choose_boundaries(const Mesh& rock, const Box& box,
                                                 const FaceTable& table, const FractureGrid& grid,
                                                 const Problem& problem, RockFaces& faces);

/// `boundary` is a position in `entries`, or -1 for none.
[[nodiscard]] inline bool gives_pressure(const std::vector<Boundary>& entries, int boundary) {
  return boundary >= 0 && entries[boundary].kind == Boundary::Kind::pressure;
}

/// Whether it is given or shared, so that each face takes what flows at it.
[[nodiscard]] inline bool sets_pressure(const std::vector<Boundary>& entries, int boundary) {
  return gives_pressure(entries, boundary) || (boundary >= 0 && entries[boundary].shared_pressure);
}

/// Infinite unless the entry is leaky. Throws InputError unless it is above 0.
[[nodiscard]] double conductance_at(const Boundary& entry, const Point& x, int dimension);

/// For showing: a coordinate that differs from 0 only by a mesher's round-off in that box is 0.
[[nodiscard]] Point without_round_off(Point x, const Box& box);
[[nodiscard]] Box without_round_off(Box box);

/// "case.toml:7: boundary 'inlet'", for messages.
[[nodiscard]] std::string describe(const Boundary& boundary);

}  // namespace fracflow::detail
