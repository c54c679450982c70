#pragma once

#include <fracflow/mesh.hpp>

#include "mesher/geometry.hpp"

namespace fracflow::detail {

struct MeshedGeometry {
  Mesh mesh;
  /// For each feature, as Fracture::faces takes them. A note says why any is empty.
  std::vector<std::vector<int>> faces;
  /// The fractures' length or area within the domain, before any snap, merge or drop.
  double network_size = 0;
  /// In the order of their notes.
  std::vector<Merge> merges{};
};

enum class MeshMethod {
  /// Gmsh where it is present and suits the network, and else cutting, with a note.
  automatic,
  gmsh,
  cut,
  /// Checkpoints of format 1 do not hold their mesh, so this must always give the one they had.
  gmsh_of_format_1
};

/// Tidies the geometry and meshes it. Throws InputError; and if the method is Gmsh's, but Gmsh
/// cannot run, std::runtime_error.
[[nodiscard]] MeshedGeometry mesh_geometry(Geometry geometry, MeshMethod method, Notes& notes);

}  // namespace fracflow::detail
