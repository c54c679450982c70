#pragma once

/// From a file that a case names to geometry in the mesh's coordinates.

#include "case/reading.hpp"

namespace fracflow::io {

/// The system of coordinates that a key names.
[[nodiscard]] std::string crs_of(const Setting& setting);
/// The fractures in the `file` of a [[fracture]] entry. Needs the domain and the fluid.
[[nodiscard]] FractureMap read_map(Reading& reading, const Setting& entry);
/// The corners of the polygon in the `file` of mesh.polygon.
[[nodiscard]] detail::Polygon read_outline(Reading& reading, const Setting& table);

}  // namespace fracflow::io
