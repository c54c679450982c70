#include "discretisation/fracture_locator.hpp"

#include "linalg/vector.hpp"

namespace fracflow::detail {
namespace {

std::unique_ptr<const Mesh> with_left_out_faces(const Domain& domain) {
  if (domain.left_out.cells.empty()) return nullptr;
  const FractureGrid& grid = domain.network.grid;
  Mesh whole{grid.mesh.shape, grid.mesh.nodes, grid.mesh.cells};
  for (int k = 0; k < count_of(grid.overlaps); ++k) {
    if (!grid.overlaps[k].empty()) continue;
    const FaceNodes& face = domain.faces.on_fractures[k].nodes;
    for (int j = 0; j < face.count; ++j) {
      whole.cells.push_back(count_of(whole.nodes));
      whole.nodes.push_back(domain.mesh->nodes[face.nodes[j]]);
    }
  }
  return std::make_unique<const Mesh>(std::move(whole));
}

}  // namespace

FractureLocator::FractureLocator(const Domain& domain)
    : solved_cells_(domain.network.cells),
      whole_(with_left_out_faces(domain)),
      locator_(whole_ ? *whole_ : domain.network.grid.mesh, domain.dimension()) {}

int FractureLocator::find(const Point& x) const {
  const int cell = locator_.find(x);
  return cell < solved_cells_ ? cell : -1;
}

}  // namespace fracflow::detail
