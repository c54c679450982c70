#include "mesh/node_cells.hpp"

#include <algorithm>
#include <numeric>

#include "mesh/shape.hpp"

namespace fracflow::detail {

NodeCells::NodeCells(const Mesh& mesh)
    : mesh_(mesh), starts_(mesh.nodes.size() + 1), cells_(mesh.cells.size()) {
  for (const int node : mesh.cells) ++starts_[node];
  std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
  for (int cell = 0; cell < mesh.cell_count(); ++cell) {
    for (const int node : nodes_of(mesh.cells, mesh.shape, cell)) cells_[--starts_[node]] = cell;
  }
}

std::vector<int> NodeCells::around(int cell) const {
  std::vector<int> cells;
  for (const int node : nodes_of(mesh_.cells, mesh_.shape, cell))
    cells.insert(cells.end(), cells_.begin() + starts_[node], cells_.begin() + starts_[node + 1]);
  std::ranges::sort(cells);
  cells.erase(std::unique(cells.begin(), cells.end()), cells.end());
  return cells;
}

}  // namespace fracflow::detail
