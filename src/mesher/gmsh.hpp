#pragma once

/// Meshing with the program `gmsh`, or the one that FRACFLOW_GMSH names.

#include <stdexcept>

#include "mesher/geo_script.hpp"
#include "mesher/size_grid.hpp"

namespace fracflow::detail {

/// Gmsh is missing, broken, out of memory or out of time: no fault of the geometry.
class GmshUnavailable : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

class GmshOutOfMemory : public GmshUnavailable {
 public:
  using GmshUnavailable::GmshUnavailable;
};

/// A first choice and a second. The first is the fast HXT in 3D, if that is wanted and repeatable.
[[nodiscard]] std::array<GmshAlgorithms, 2> gmsh_algorithms(bool with_hxt);

/// Of a tidied geometry of about unit size, whose box starts at the origin. Throws InputError, with
/// Gmsh's reason, if it fails on the geometry; and GmshUnavailable.
[[nodiscard]] CoveredMesh gmsh_mesh(const Geometry& geometry, const SizeGrid& sizes,
                                    GmshAlgorithms algorithms, double most_seconds);

}  // namespace fracflow::detail
