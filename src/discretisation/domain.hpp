#pragma once

#include <fracflow/problem.hpp>
#include <memory>
#include <vector>

#include "discretisation/clusters.hpp"
#include "discretisation/network.hpp"
#include "discretisation/rock_faces.hpp"
#include "discretisation/wells/bore.hpp"
#include "mesh/point.hpp"
#include "model/well.hpp"

namespace fracflow::detail {

/// The isolated part of the fractures, which is not in the network.
struct LeftOut {
  struct Cell {
    int fracture;
    Site site;
  };

  std::vector<Cluster> clusters;
  std::vector<Cell> cells;
};

/// The discrete geometry of a problem. Of its fields, it depends only on where some are 0, and
/// on the rock's anisotropy at the wells.
struct Domain {
  std::shared_ptr<const Mesh> mesh;
  Box box;
  ConductingCells conducting;
  RockFaces faces;
  Network network;
  LeftOut left_out;
  /// For each well.
  std::vector<Bore> bores;

  [[nodiscard]] int dimension() const { return mesh->dimension(); }
  /// The site of a fracture cell, whose `cell` counts in its own fracture's faces.
  [[nodiscard]] Site fracture_site(int cell, double time = 0) const;
  /// The face that a fracture cell overlaps most.
  [[nodiscard]] const FractureFace& face_of_cell(int fracture_cell) const {
    return faces.on_fractures[network.grid.nearest_face[fracture_cell]];
  }
  [[nodiscard]] int face_count(int fracture) const {
    return faces.first_of[fracture + 1] - faces.first_of[fracture];
  }
};

/// Chooses the boundaries, and builds the network without its isolated clusters. `domain.faces`
/// must be classified.
void add_network(Domain& domain, const FaceTable& table, const Problem& problem);
/// What of the problem has no effect, or was changed, a line for each.
[[nodiscard]] std::vector<std::string> remarks_on(const Domain& domain, const Problem& problem);

}  // namespace fracflow::detail
