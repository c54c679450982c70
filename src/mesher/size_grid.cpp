#include "mesher/size_grid.hpp"

#include "mesher/convex_parts.hpp"

namespace fracflow::detail {

SizeGrid::SizeGrid(const Geometry& geometry) : geometry_(geometry) {
  constexpr double most_nodes = 4e6;
  const Point extent = geometry.box.high - geometry.box.low;
  const auto count_along = [&](int a) { return std::ceil(extent[a] / spacing_) + 3; };
  spacing_ = geometry.size_at_fractures;
  while (count_along(0) * count_along(1) * (geometry.dimension == 3 ? count_along(2) : 1) >
         most_nodes)
    spacing_ *= 1.1;
  for (int a = 0; a < geometry.dimension; ++a) {
    counts_[a] = static_cast<int>(count_along(a));
    origin_[a] = geometry.box.low[a] - spacing_;
  }
  sizes_.assign(static_cast<std::size_t>(counts_[0]) * counts_[1] * counts_[2], geometry.size);
  for (const Feature& feature : geometry.features) {
    if (feature.label.empty() || geometry.size_at_fractures >= geometry.size) continue;
    geometry.check_stop();
    for (const Polygon& piece : feature.pieces) {
      // Only the rock would gain from refining around a piece that is one cell wide.
      if (geometry.rock_conducts || bounding_box(piece).diameter() > geometry.size_at_fractures)
        refine_near(piece);
    }
  }
}

void SizeGrid::refine_near(const Polygon& piece) {
  // Growth starts one spacing out, so that interpolation gives the fine size on the fracture
  // itself.
  const double growth = geometry_.rock_conducts ? size_growth : 1;
  const auto size_at = [&](double distance) {
    return geometry_.size_at_fractures + growth * std::max(0.0, distance - spacing_);
  };
  const double reach = spacing_ + (geometry_.size - geometry_.size_at_fractures) / growth;
  const Box box = bounding_box(piece);
  std::array<int, 3> first{};
  std::array<int, 3> last{};
  for (int a = 0; a < geometry_.dimension; ++a) {
    first[a] = static_cast<int>(std::max(0.0, (box.low[a] - reach - origin_[a]) / spacing_));
    last[a] =
        static_cast<int>(std::min(counts_[a] - 1.0, (box.high[a] + reach - origin_[a]) / spacing_));
  }
  const Plane plane = plane_of(piece, geometry_.dimension);
  for (int i = first[0]; i <= last[0]; ++i) {
    for (int j = first[1]; j <= last[1]; ++j) {
      for (int k = first[2]; k <= last[2]; ++k) {
        const Point x = origin_ + spacing_ * Point{1.0 * i, 1.0 * j, 1.0 * k};
        double& size = sizes_[(i * counts_[1] + j) * counts_[2] + k];
        if (size_at(std::abs(plane.height_of(x))) >= size) continue;
        size = std::min(size, size_at(distance_to_piece(x, piece, geometry_.dimension)));
      }
    }
  }
}

double SizeGrid::at(const Point& x) const {
  double size = geometry_.size;
  if (geometry_.size_at_fractures < size) {
    const Point place = 1 / spacing_ * (x - origin_);
    size = 0;
    for (int corner = 0; corner < 1 << geometry_.dimension; ++corner) {
      std::array<int, 3> index{};
      double weight = 1;
      for (int a = 0; a < geometry_.dimension; ++a) {
        index[a] = std::min(static_cast<int>(place[a]), counts_[a] - 2) + (corner >> a & 1);
        weight *= 1 - std::abs(place[a] - index[a]);
      }
      size += weight * sizes_[(index[0] * counts_[1] + index[1]) * counts_[2] + index[2]];
    }
  }
  for (const Refinement& well : geometry_.wells) size = std::min(size, well.size_at(x));
  return size;
}

double SizeGrid::estimated_cells() const {
  const int dimension = geometry_.dimension;
  const Point extent = geometry_.box.high - geometry_.box.low;
  double density = 0;
  for (const double size : sizes_) {
    // However thin the domain is, it has a layer of cells.
    double volume = 1;
    for (int a = 0; a < dimension; ++a) volume *= std::min(size, extent[a]);
    density += 1 / volume;
  }
  density /= static_cast<double>(sizes_.size());
  double cells = simplices_per_box(dimension) * density *
                 (dimension == 2 ? area_of(geometry_.outline) : extent[0] * extent[1] * extent[2]);
  for (const Refinement& well : geometry_.wells)
    cells += well.added_cells(dimension, geometry_.size);
  return cells;
}

std::string SizeGrid::gmsh_bytes() const {
  std::string bytes;
  const auto append = [&](const auto& values) {
    bytes.append(reinterpret_cast<const char*>(values.data()), values.size() * sizeof values[0]);
  };
  append(origin_);
  append(Point{spacing_, spacing_, spacing_});
  append(counts_);
  append(sizes_);
  return bytes;
}

}  // namespace fracflow::detail
