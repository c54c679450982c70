#pragma once

#include <string>

#include "mesher/geometry.hpp"

namespace fracflow::io {

inline constexpr const char* size_file = "sizes.bin";

/// Gmsh's input for a tidied geometry. It holds our words and numbers only, never a user's text.
/// `fallback` asks for Gmsh's slower and sturdier algorithms.
[[nodiscard]] std::string geo_script(const Geometry& geometry, bool fallback);

}  // namespace fracflow::io
