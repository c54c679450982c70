#pragma once

#include <fracflow/mesh.hpp>

namespace fracflow::detail {

/// WI in rate = WI (p_well − p_cell). Radial flow from the well's radius to the cell's faces has a
/// known resistance; the cell's own `conductance`, 1ᵀM⁻¹1, accounts for a part, and WI for the
/// rest.
[[nodiscard]] double well_index(const Mesh& mesh, int cell, double radius, double conductivity,
                                double conductance);

}  // namespace fracflow::detail
