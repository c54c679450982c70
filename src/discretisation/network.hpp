#pragma once

#include <fracflow/problem.hpp>
#include <span>
#include <vector>

#include "discretisation/fracture_grid.hpp"
#include "linalg/small_matrix.hpp"

namespace fracflow::detail {

inline constexpr int max_element_faces = 4;
using ElementMatrix = SmallMatrix<max_element_faces>;
using ElementVector = std::array<double, max_element_faces>;

/// A fracture cell, a piece of a line where fractures meet, a leak, a gallery, or a part of a well.
/// Element e has the unknown e.
struct Element {
  int faces = 0;
  /// The pressure behind each face: the face's own, or that of a line or point of intersection.
  std::array<int, max_element_faces> behind{};
  double measure = 0;
  /// For a unit resistivity.
  ElementMatrix mass{};
  /// The U that the law sees is Σ qⱼ basis[j]: that at the centroid, except at wells.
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

/// Where a fracture cell has a boundary condition.
struct FractureEnd {
  /// At one of its faces; on the outer side of a cell that lies in the boundary; or where such a
  /// cell meets a fracture from inside, whose water crosses it within a few apertures.
  enum class Via { face, side, junction };

  /// For a side, the face is -1 and the measure the cell's.
  ElementFace at;
  int boundary;
  Point centroid;
  Via via = Via::face;
  /// The element between the fracture and the condition, or -1: a linear resistance, with the
  /// fracture behind its face 0.
  int leak = -1;

  /// The face behind which the condition holds.
  [[nodiscard]] ElementFace outlet() const {
    return leak < 0 ? at : ElementFace{leak, 1, at.measure};
  }
};

/// The fractures and their intersections, hybridised. The unknowns are the pressures of fracture
/// cells, of line elements, of leaks, of galleries, of wells' elements, of faces and points, and
/// last of the ends whose pressure is given.
struct Network {
  FractureGrid grid;
  std::vector<Element> elements;
  /// Those between fractures come before those between lines.
  std::vector<Junction> junctions;
  std::vector<FractureEnd> ends;
  /// For each boundary entry: the element, without faces, that has its shared pressure, or -1.
  std::vector<int> galleries;
  int cells = 0;
  /// The elements before the galleries and the wells.
  int ground_elements = 0;
  int free_unknowns = 0;
  int unknowns = 0;
  /// The outflow of element e through its face j stands at e × stride + j.
  int stride = 0;

  [[nodiscard]] bool has_gallery(int boundary) const { return galleries[boundary] >= 0; }
  [[nodiscard]] int behind(const ElementFace& at) const {
    return elements[at.element].behind[at.face];
  }
};

/// `faces` and `boundary_of` are as choose_boundaries leaves and returns them.
[[nodiscard]] Network make_network(FractureGrid grid, const RockFaces& faces,
                                   const std::vector<int>& boundary_of,
                                   const std::vector<Boundary>& boundaries);

/// Makes the law of a cell see the mean square of its speed, and not that at the centroid, where a
/// flow that spreads from within the cell is at rest. The part that spreads is put along `normal`.
void count_spreading_flow(Element& cell, const Point& normal);
[[nodiscard]] Element element_of(const Mesh& mesh, int cell);

/// The new elements must have only elements behind their faces. The other unknowns move up.
void append_elements(Network& network, std::span<const Element> elements);

}  // namespace fracflow::detail
