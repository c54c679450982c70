#pragma once

#include <string>

#include "mesher/geometry.hpp"

namespace fracflow::detail {

inline constexpr const char* size_file = "sizes.bin";

/// By Gmsh's numbers, as the values of Mesh.Algorithm and Mesh.Algorithm3D.
struct GmshAlgorithms {
  enum Surface { mesh_adapt = 1, frontal = 6 } surface;
  enum Volume { delaunay = 1, hxt = 10 } volume;
};

/// Gmsh's input for a tidied geometry. It holds our words and numbers only, never a user's text.
[[nodiscard]] std::string geo_script(const Geometry& geometry, GmshAlgorithms algorithms);

}  // namespace fracflow::detail
