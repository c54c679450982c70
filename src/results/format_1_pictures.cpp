#include "results/format_1_pictures.hpp"

#include <cmath>
#include <cstdint>
#include <map>

#include "mesh/shape.hpp"
#include "results/packing.hpp"

namespace fracflow::detail {
namespace {

/// Where a fracture cell meets a slice: itself in 2D, and in 3D its edges' crossings.
std::vector<Point> stroke_ends(const Mesh& fractures, int cell, const Camera::Slice& slice) {
  const std::span<const int> nodes = nodes_of(fractures.cells, fractures.shape, cell);
  if (nodes.size() == 2) return {fractures.nodes[nodes[0]], fractures.nodes[nodes[1]]};
  std::vector<Point> ends;
  for (std::size_t k = 0; k < nodes.size(); ++k) {
    const Point& a = fractures.nodes[nodes[k]];
    const Point& b = fractures.nodes[nodes[(k + 1) % nodes.size()]];
    const double from = a[slice.axes[2]] - slice.level;
    const double to = b[slice.axes[2]] - slice.level;
    if ((from > 0) != (to > 0)) ends.push_back(a + from / (from - to) * (b - a));
  }
  return ends;
}

using CellsByStroke = std::map<std::array<std::uint16_t, 4>, int>;

/// Their ends were rounded to an ever coarser grid, until at most `most` were distinct.
CellsByStroke strokes_on(const Camera::Slice& slice, const Mesh& fractures, const Box& box,
                         std::size_t most) {
  double grid = 2048;
  while (true) {
    CellsByStroke strokes;
    for (int cell = 0; cell < fractures.cell_count(); ++cell) {
      const std::vector<Point> ends = stroke_ends(fractures, cell, slice);
      if (ends.size() < 2) continue;
      std::array<std::uint16_t, 4> stroke{};
      for (int k = 0; k < 4; ++k) {
        const int a = slice.axes[k % 2];
        const double share = (ends[k / 2][a] - box.low[a]) / (box.high[a] - box.low[a]);
        stroke[k] = static_cast<std::uint16_t>(std::round(share * std::floor(grid)) /
                                               std::floor(grid) * 65535);
      }
      if (stroke[0] != stroke[2] || stroke[1] != stroke[3]) strokes.emplace(stroke, cell);
    }
    if (strokes.size() <= most) return strokes;
    grid *= 0.7;
  }
}

}  // namespace

Format1Camera::Format1Camera(const Solution& any, const std::vector<Well>& wells)
    : fracture_cells_(any.fracture_mesh().cell_count()) {
  constexpr std::size_t most_strokes = 18'000;
  const Box box = bounding_box(any.mesh().nodes);
  const std::vector<Camera::Slice> slices = Camera::slices_of(box, any.mesh().dimension());
  for (Camera::Slice slice : slices) {
    const int cut = slice.axes[2];
    const double extent = box.high[cut] - box.low[cut];
    slice.level =
        std::min(wells.empty() ? box.low[cut] + 0.53 * extent : wells[0].at[cut] + 1e-4 * extent,
                 box.high[cut] - 1e-4 * extent);
    levels_.push_back(slice.level);
    pixels_ += static_cast<std::size_t>(slice.width) * slice.height;
    for (const auto& [stroke, cell] :
         strokes_on(slice, any.fracture_mesh(), box, most_strokes / slices.size()))
      stroke_cells_.push_back(cell);
  }
}

Picture Format1Camera::convert(const Format1Picture& old, const Camera& camera) const {
  constexpr int top = 255;
  Picture picture{old.scales.time};
  if (!camera.slices().empty() && old.pressure.size() == pixels_) {
    picture.rock[Picture::pressure] = {
        old.scales.low, old.scales.high, top,
        packed(std::vector<int>(old.pressure.begin(), old.pressure.end()))};
  }
  // The levels spanned a factor of a million below `greatest`, and 0 stood for all that is less.
  const auto shading = [&](const std::vector<unsigned char>& levels, double greatest,
                           bool may_be_exceeded) {
    if (levels.size() != stroke_cells_.size()) return Shading();
    const auto value = [&](int level) { return greatest * std::pow(1e6, 1.0 * level / top - 1); };
    std::vector<double> values(fracture_cells_, NAN);
    for (std::size_t k = 0; k < levels.size(); ++k) {
      if (levels[k] < top || !may_be_exceeded)
        values[stroke_cells_[k]] = levels[k] > 0 ? value(levels[k]) : 0;
    }
    return logarithmic_shading_of(camera.sketch().at_nodes(values), value(0));
  };
  picture.network[Picture::flow] = shading(old.flow, old.scales.fastest, false);
  picture.network[Picture::inertia] = shading(old.inertia, 1000, true);
  return picture;
}

}  // namespace fracflow::detail
