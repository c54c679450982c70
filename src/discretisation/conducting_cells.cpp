#include "discretisation/conducting_cells.hpp"

#include <algorithm>

#include "model/checked_field.hpp"
#include "parallel/for_each.hpp"

namespace fracflow::detail {

ConductingCells::ConductingCells(const Mesh& mesh, const TensorField& conductivity) {
  const int cells = mesh.cell_count();
  check_value_count(conductivity.size(), cells, "the rock's conductivity");
  const auto conducts = [dimension = mesh.dimension()](const Tensor& k) {
    return k.xx != 0 || k.yy != 0 || k.xy != 0 ||
           (dimension == 3 && (k.zz != 0 || k.xz != 0 || k.yz != 0));
  };
  if (conductivity.is_constant()) {
    count_ = conducts(conductivity({})) ? cells : 0;
    return;
  }
  std::vector<char> flags(cells);
  for_each_range(cells, 16384, [&](int begin, int end) {
    for (int cell = begin; cell < end; ++cell)
      flags[cell] = conducts(conductivity({mesh.centroid(cell), 0, cell})) ? 1 : 0;
  });
  count_ = static_cast<int>(std::ranges::count(flags, 1));
  if (count_ > 0 && count_ < cells) flags_ = std::move(flags);
}

}  // namespace fracflow::detail
