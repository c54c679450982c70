#include "results/picture.hpp"

#include "mesh/locator.hpp"
#include "mesh/shape.hpp"
#include "model/well.hpp"
#include "results/packing.hpp"
#include "stepping/fields.hpp"

namespace fracflow::detail {
namespace {

constexpr double all_pixels = 210'000;
constexpr int rock_levels = 255;
/// More than the eye tells apart, since the value under the pointer is read off them.
constexpr int network_levels = 1001;

/// A point of its open part, about half-way down what is in the box.
Point middle_of(const Well& well, const Box& box) {
  const std::vector<PathLeg> legs = open_legs(well);
  std::vector<Point> inside;
  for (const PathLeg& leg : legs) {
    for (int k = 0; k <= 100; ++k) {
      if (box.holds(leg.at(k / 100.0))) inside.push_back(leg.at(k / 100.0));
    }
  }
  return inside.empty() ? legs[0].from : inside[inside.size() / 2];
}

/// Of those that are not NaN.
std::pair<double, double> range_of(std::span<const double> values) {
  double low = Box::far;
  double high = -Box::far;
  for (const double value : values) {
    low = std::fmin(low, value);
    high = std::fmax(high, value);
  }
  return low > high ? std::pair(0.0, 0.0) : std::pair(low, high);
}

Shading shading_of(std::span<const double> values, int top, std::pair<double, double> range) {
  const auto [low, high] = range;
  std::vector<int> levels;
  levels.reserve(values.size());
  for (const double value : values) {
    const double share = high > low ? std::clamp((value - low) / (high - low), 0.0, 1.0) : 0;
    levels.push_back(std::isnan(value) ? 0 : 1 + static_cast<int>(std::lround(share * (top - 1))));
  }
  return {low, high, top, packed(levels)};
}

Shading shading_of(std::span<const double> values, int top) {
  return shading_of(values, top, range_of(values));
}

}  // namespace

Shading logarithmic_shading_of(std::vector<double> values, double least) {
  const double greatest = range_of(values).second;
  if (greatest <= least) return {};
  least = std::max(least, 1e-6 * greatest);
  const bool is_cut_off = range_of(values).first < least;
  for (double& value : values) value = std::log10(value < least ? least : value);
  Shading shading = shading_of(values, network_levels);
  shading.is_cut_off = is_cut_off;
  return shading;
}

// Checkpoints hold pictures of these sizes.
std::vector<Camera::Slice> Camera::slices_of(const Box& box, int dimension) {
  const Point extent = box.high - box.low;
  std::vector<std::array<int, 3>> orientations{{0, 1, 2}};
  if (dimension == 3) orientations.insert(orientations.end(), {{0, 2, 1}, {1, 2, 0}});
  std::vector<Slice> slices;
  for (const std::array<int, 3>& axes : orientations) {
    const double aspect = std::clamp(extent[axes[0]] / extent[axes[1]], 0.2, 5.0);
    const double height = std::sqrt(all_pixels / static_cast<double>(orientations.size()) / aspect);
    slices.push_back({axes, 0, static_cast<int>(aspect * height), static_cast<int>(height)});
  }
  return slices;
}

Camera::Camera(const Solution& solution, const std::vector<Well>& wells,
               std::span<const double> levels)
    : sketch_(solution.fracture_mesh()) {
  if (Fields::of(solution).domain().conducting.count() == 0) return;
  const Mesh& mesh = solution.mesh();
  const Box box = bounding_box(mesh.nodes);
  low_ = box.low;
  high_ = box.high;
  const Point extent = high_ - low_;
  slices_ = slices_of(box, mesh.dimension());
  for (std::size_t k = 0; k < slices_.size(); ++k) {
    const int cut = slices_[k].axes[2];
    // Just off the middle or the well, where a fracture so often lies.
    const double margin = 1e-4 * extent[cut];
    const double level =
        wells.empty() ? low_[cut] + 0.53 * extent[cut] : middle_of(wells[0], box)[cut] + margin;
    slices_[k].level =
        k < levels.size() ? levels[k] : std::clamp(level, low_[cut] + margin, high_[cut] - margin);
    find_cells(solution, slices_[k]);
  }
}

Point Camera::centre_of_pixel(const Slice& slice, int column, int row) const {
  const auto [across, up, cut] = slice.axes;
  Point x{};
  x[across] = low_[across] + (column + 0.5) / slice.width * (high_[across] - low_[across]);
  x[up] = low_[up] + (row + 0.5) / slice.height * (high_[up] - low_[up]);
  x[cut] = slice.level;
  return x;
}

void Camera::find_cells(const Solution& solution, const Slice& slice) {
  const Mesh& mesh = solution.mesh();
  const ConductingCells& conducting = Fields::of(solution).domain().conducting;
  const std::size_t first = pixel_cells_.size();
  pixel_cells_.resize(first + slice.width * slice.height, -1);
  const std::array counts{slice.width, slice.height};
  for (int cell = 0, count = mesh.cell_count(); cell < count; ++cell) {
    if (!conducting.has(cell)) continue;
    Box box;
    for (const int node : nodes_of(mesh.cells, mesh.shape, cell)) box.include(mesh.nodes[node]);
    if (slice.level < box.low[slice.axes[2]] || slice.level > box.high[slice.axes[2]]) continue;
    const auto pixel = [&](const Point& x, int k) {
      const int axis = slice.axes[k];
      return static_cast<int>(
          std::lround((x[axis] - low_[axis]) / (high_[axis] - low_[axis]) * counts[k]));
    };
    for (int row = pixel(box.low, 1); row < pixel(box.high, 1); ++row) {
      for (int column = pixel(box.low, 0); column < pixel(box.high, 0); ++column) {
        int& owner = pixel_cells_[first + row * slice.width + column];
        if (owner < 0 && cell_holds(mesh, cell, centre_of_pixel(slice, column, row))) owner = cell;
      }
    }
  }
}

/// NaN where there is none.
std::vector<double> Camera::at_pixels(std::span<const double> values) const {
  std::vector<double> seen;
  seen.reserve(pixel_cells_.size());
  for (const int cell : pixel_cells_) seen.push_back(cell < 0 ? NAN : values[cell]);
  return seen;
}

Shading Camera::rock_pressure(const Solution& solution) const {
  const Mesh& mesh = solution.mesh();
  const std::span<const double> pressure = solution.pressure();
  std::vector<double> values = at_pixels(pressure);
  const std::pair<double, double> range = range_of(values);
  if (mesh.cell_count() >= all_pixels / 2) return shading_of(values, rock_levels, range);
  // Cells that are larger than pixels are shaded by their gradient, as probes are.
  std::vector<std::pair<Point, Point>> slopes;
  slopes.reserve(pressure.size());
  for (int cell = 0; cell < mesh.cell_count(); ++cell) {
    slopes.emplace_back(mesh.centroid(cell),
                        std::isnan(pressure[cell]) ? Point{} : Fields::of(solution).gradient(cell));
  }
  std::size_t pixel = 0;
  for (const Slice& slice : slices_) {
    for (int k = 0; k < slice.width * slice.height; ++k, ++pixel) {
      if (pixel_cells_[pixel] < 0) continue;
      const auto& [centroid, gradient] = slopes[pixel_cells_[pixel]];
      values[pixel] +=
          dot(gradient, centre_of_pixel(slice, k % slice.width, k / slice.width) - centroid);
    }
  }
  return shading_of(values, rock_levels, range);
}

Picture Camera::take(const Solution& solution) const {
  Picture picture{solution.time()};
  picture.network[Picture::pressure] =
      shading_of(sketch_.at_nodes(solution.fracture_pressure()), network_levels);
  std::vector<double> sizes;
  for (const Point& u : solution.fracture_flow()) sizes.push_back(norm(u));
  picture.network[Picture::flow] = logarithmic_shading_of(sketch_.at_nodes(sizes));
  std::ranges::transform(solution.fracture_inertia(), sizes.begin(),
                         [](double ratio) { return std::abs(ratio); });
  picture.network[Picture::inertia] = logarithmic_shading_of(sketch_.at_nodes(sizes));
  if (!slices_.empty()) picture.rock[Picture::pressure] = rock_pressure(solution);

  const auto add = [&](Picture::Shown quantity, auto field) {
    picture.network[quantity] =
        shading_of(sketch_.at_nodes((solution.*field)(Medium::fracture)), network_levels);
    if (!slices_.empty())
      picture.rock[quantity] = shading_of(at_pixels((solution.*field)(Medium::rock)), rock_levels);
  };
  if (solution.report().tracer) add(Picture::concentration, &Solution::concentration);
  if (solution.report().heat) add(Picture::temperature, &Solution::temperature);
  return picture;
}

}  // namespace fracflow::detail
