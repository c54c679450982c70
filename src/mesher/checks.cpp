#include "mesher/checks.hpp"

#include <fmt/format.h>

#include <fracflow/error.hpp>
#include <set>

#include "stepping/memory.hpp"

namespace fracflow::detail {

void check_room(const Geometry& geometry, double cells) {
  check_memory({geometry.shape(), cells, geometry.rock_conducts ? cells : 0}, 300 * cells);
}

void check_room_for_gmsh(const Geometry& geometry, double cells) {
  check_memory({geometry.shape(), cells, geometry.rock_conducts ? cells : 0},
               6e7 + (geometry.dimension == 2 ? 700 : 300) * cells);
}

void check_filled(const Geometry& geometry, const Mesh& mesh, double tolerance) {
  const Point extent = geometry.box.high - geometry.box.low;
  const double wanted =
      geometry.dimension == 2 ? area_of(geometry.outline) : extent[0] * extent[1] * extent[2];
  double filled = 0;
  for (int cell = 0; cell < mesh.cell_count() && mesh.dimension() == geometry.dimension; ++cell)
    filled += mesh.measure(cell);
  if (std::abs(filled - wanted) > tolerance * wanted)
    throw InputError(fmt::format("its mesh fills {:.6g} % of the domain", 100 * filled / wanted));
}

void check_unbroken(const Geometry& geometry, const CoveredMesh& covered) {
  // A break adds two places that an odd number of segments touch.
  const auto toggle = [](auto& odd, const auto& place) {
    if (!odd.insert(place).second) odd.erase(place);
  };
  std::vector<std::set<int>> meshed_ends(geometry.features.size());
  for (const auto& [features, nodes] : covered.blocks) {
    for (const int f : features)
      std::ranges::for_each(nodes, [&](int node) { toggle(meshed_ends[f], node); });
  }
  for (std::size_t f = 0; f < meshed_ends.size(); ++f) {
    std::set<Point> ends;
    for (const Polygon& piece : geometry.features[f].pieces)
      std::ranges::for_each(piece, [&](const Point& x) { toggle(ends, x); });
    if (meshed_ends[f].size() > ends.size())
      throw InputError(fmt::format("its mesh breaks {} into pieces", geometry.features[f].label));
  }
}

}  // namespace fracflow::detail
