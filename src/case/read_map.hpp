#pragma once

/// From a file that a case names to geometry in the mesh's coordinates.

#include "case/reading.hpp"

namespace fracflow::detail {

/// Reads mesh.crs, and refuses or warns of a system whose coordinates are not true metres.
void read_mesh_crs(Reading& reading, const Setting& setting);
/// The fractures in the `file` of a [[fracture]] entry. Needs the domain and the fluid.
[[nodiscard]] FractureMap read_map(Reading& reading, const Setting& entry);
/// The corners of the polygon in the `file` of mesh.polygon.
[[nodiscard]] Polygon read_outline(Reading& reading, const Setting& table);

}  // namespace fracflow::detail
