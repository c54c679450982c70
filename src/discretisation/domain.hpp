#pragma once

#include <fracflow/problem.hpp>
#include <memory>
#include <vector>

#include "discretisation/network.hpp"
#include "discretisation/rock_faces.hpp"
#include "mesh/point.hpp"

namespace fracflow::detail {

/// The discrete geometry of a problem: all that does not depend on the values of its fields.
struct Domain {
  std::shared_ptr<const Mesh> mesh;
  Box box;
  RockFaces faces;
  Network network;
  /// For each well, its cell of the rock or of the fracture grid.
  std::vector<int> well_cells;

  [[nodiscard]] int dimension() const { return mesh->dimension(); }
  /// The site of a fracture cell, whose `cell` counts in its own fracture's faces.
  [[nodiscard]] Site fracture_site(int cell, double time = 0) const;
  [[nodiscard]] int rock_cell_beside(int fracture_cell) const {
    return faces.on_fractures[network.grid.nearest_face[fracture_cell]].sides[0] /
           info(mesh->shape).faces;
  }
  [[nodiscard]] int face_count(int fracture) const {
    return faces.first_of[fracture + 1] - faces.first_of[fracture];
  }
};

/// Chooses the boundaries, and builds the network. `domain.faces` must be classified.
void add_network(Domain& domain, const FaceTable& table, const Problem& problem);
/// Throws InputError for a well that is in no cell.
void locate_wells(Domain& domain, const Problem& problem);

/// "case.toml:7: well 'P1'", for messages.
[[nodiscard]] std::string describe(const Well& well);

}  // namespace fracflow::detail
