#pragma once

#include <fracflow/mesh.hpp>

#include "mesher/geometry.hpp"

namespace fracflow::io {

struct MeshedGeometry {
  Mesh mesh;
  /// For each feature, as Fracture::faces takes them. A note says why any is empty.
  std::vector<std::vector<int>> faces;
};

/// Tidies the geometry and meshes it with the program `gmsh`, or the one that FRACFLOW_GMSH names.
/// Throws InputError if Gmsh fails on it, and std::runtime_error if Gmsh is missing.
[[nodiscard]] MeshedGeometry mesh_geometry(Geometry geometry, Notes& notes);

}  // namespace fracflow::io
