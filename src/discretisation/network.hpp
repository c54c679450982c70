#pragma once

#include <fracflow/problem.hpp>
#include <vector>

#include "discretisation/fracture_grid.hpp"
#include "linalg/small_matrix.hpp"

namespace fracflow::detail {

inline constexpr int max_element_faces = 4;
using ElementMatrix = SmallMatrix<max_element_faces>;
using ElementVector = std::array<double, max_element_faces>;

/// A fracture cell, or a piece of a line where fractures meet. Element e has the unknown e.
struct Element {
  int faces = 0;
  /// The pressure behind each face: the face's own, or that of a line or point of intersection.
  std::array<int, max_element_faces> behind{};
  double measure = 0;
  /// For a unit resistivity.
  ElementMatrix mass{};
  /// U at the centroid is Σ qⱼ basis[j].
  std::array<Point, max_element_faces> basis{};
  /// −∇λ is Σ (λ − πⱼ) descent[j].
  std::array<Point, max_element_faces> descent{};
};

struct ElementFace {
  int element;
  int face;
  double measure;
};

/// Where three or more elements, or two fractures, meet.
struct Junction {
  std::vector<ElementFace> branches;
  /// The element along it, or -1 at a point.
  int line = -1;
};

/// An element's face with a boundary condition.
struct FractureEnd {
  ElementFace at;
  int boundary;
  Point centroid;
};

/// The fractures and their intersections, hybridised. The unknowns are the pressures of fracture
/// cells, of line elements, of faces and points, and last of the ends whose pressure is given.
struct Network {
  FractureGrid grid;
  std::vector<Element> elements;
  /// Those between fractures come before those between lines.
  std::vector<Junction> junctions;
  std::vector<FractureEnd> ends;
  int cells = 0;
  int free_unknowns = 0;
  int unknowns = 0;
  /// The outflow of element e through its face j stands at e × stride + j.
  int stride = 0;
};

/// `boundary_of` is the result of choose_boundaries.
[[nodiscard]] Network make_network(FractureGrid grid, const std::vector<int>& boundary_of,
                                   const std::vector<Boundary>& boundaries);

}  // namespace fracflow::detail
