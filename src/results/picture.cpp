#include "results/picture.hpp"

#include <map>

#include "mesh/locator.hpp"
#include "mesh/shape.hpp"
#include "stepping/fields.hpp"

namespace fracflow::detail {
namespace {

constexpr double all_pixels = 210'000;
/// These have two bytes each.
constexpr double all_projected_pixels = 130'000;
constexpr std::size_t all_strokes = 18'000;

char level_of(double fraction) {
  return static_cast<char>(fraction > 0 ? static_cast<int>(std::min(255.0, 255 * fraction + 0.5))
                                        : 0);
}

/// Where a fracture cell meets a view: itself in 2D, and in 3D its edges' crossings.
std::vector<Point> trace_of(const Mesh& fractures, int cell, const Camera::View& view) {
  const std::span<const int> nodes = nodes_of(fractures.cells, fractures.shape, cell);
  if (nodes.size() == 2) return {fractures.nodes[nodes[0]], fractures.nodes[nodes[1]]};
  std::vector<Point> ends;
  for (std::size_t k = 0; k < nodes.size(); ++k) {
    const Point& a = fractures.nodes[nodes[k]];
    const Point& b = fractures.nodes[nodes[(k + 1) % nodes.size()]];
    const double from = a[view.axes[2]] - view.level;
    const double to = b[view.axes[2]] - view.level;
    if ((from > 0) != (to > 0)) ends.push_back(a + from / (from - to) * (b - a));
  }
  return ends;
}

}  // namespace

Camera::Camera(const Solution& solution, const std::vector<Well>& wells) {
  const Mesh& mesh = solution.mesh();
  const Box box = bounding_box(mesh.nodes);
  low_ = box.low;
  high_ = box.high;
  if (Fields::of(solution).domain().conducting.count() == 0)
    subject_ = mesh.dimension() == 2 ? Subject::traces : Subject::projections;
  // One flat fracture has a box without depth.
  for (int a = 0; a < mesh.dimension() && mesh.cells.empty(); ++a) {
    if (high_[a] - low_[a] > 1e-6 * box.diameter()) continue;
    low_[a] -= box.diameter() / 10;
    high_[a] += box.diameter() / 10;
  }
  const double pixels = subject_ == Subject::projections ? all_projected_pixels : all_pixels;
  const Point extent = high_ - low_;
  std::vector<std::array<int, 3>> orientations{{0, 1, 2}};
  if (mesh.dimension() == 3) orientations.insert(orientations.end(), {{0, 2, 1}, {1, 2, 0}});
  for (const std::array<int, 3>& axes : orientations) {
    const double aspect = std::clamp(extent[axes[0]] / extent[axes[1]], 0.2, 5.0);
    const double height = std::sqrt(pixels / static_cast<double>(orientations.size()) / aspect);
    // Just off the middle, where a fracture so often lies.
    const double middle = wells.empty() ? low_[axes[2]] + 0.53 * extent[axes[2]]
                                        : wells[0].at[axes[2]] + 1e-4 * extent[axes[2]];
    View& view = views_.emplace_back(View{axes,
                                          std::min(middle, high_[axes[2]] - 1e-4 * extent[axes[2]]),
                                          static_cast<int>(aspect * height),
                                          static_cast<int>(height),
                                          {}});
    if (subject_ == Subject::rock) find_cells(solution, view);
    if (subject_ == Subject::projections) {
      project(solution.fracture_mesh(), view);
    } else {
      find_strokes(solution.fracture_mesh(), view, all_strokes / orientations.size());
    }
  }
}

Point Camera::centre_of_pixel(const View& view, int column, int row) const {
  const auto [across, up, cut] = view.axes;
  Point x{};
  x[across] = low_[across] + (column + 0.5) / view.width * (high_[across] - low_[across]);
  x[up] = low_[up] + (row + 0.5) / view.height * (high_[up] - low_[up]);
  x[cut] = view.level;
  return x;
}

void Camera::find_cells(const Solution& solution, const View& view) {
  const Mesh& mesh = solution.mesh();
  const ConductingCells& conducting = Fields::of(solution).domain().conducting;
  const std::size_t first = pixel_cells_.size();
  pixel_cells_.resize(first + view.width * view.height, -1);
  const std::array counts{view.width, view.height};
  for (int cell = 0, count = mesh.cell_count(); cell < count; ++cell) {
    if (!conducting.has(cell)) continue;
    Box box;
    for (const int node : nodes_of(mesh.cells, mesh.shape, cell)) box.include(mesh.nodes[node]);
    if (view.level < box.low[view.axes[2]] || view.level > box.high[view.axes[2]]) continue;
    const auto pixel = [&](const Point& x, int k) {
      const int axis = view.axes[k];
      return static_cast<int>(
          std::lround((x[axis] - low_[axis]) / (high_[axis] - low_[axis]) * counts[k]));
    };
    for (int row = pixel(box.low, 1); row < pixel(box.high, 1); ++row) {
      for (int column = pixel(box.low, 0); column < pixel(box.high, 0); ++column) {
        int& owner = pixel_cells_[first + row * view.width + column];
        if (owner < 0 && cell_holds(mesh, cell, centre_of_pixel(view, column, row))) owner = cell;
      }
    }
  }
}

/// Cells are covered with points, so that one seen edge-on still shows as a line.
void Camera::project(const Mesh& fractures, const View& view) {
  const std::size_t first = fracture_cells_.size();
  fracture_cells_.resize(first + view.width * view.height, -1);
  std::vector<double> nearest(view.width * view.height, -Box::far);
  // Rightwards and upwards in pixels, and towards the eye.
  const auto on_screen = [&, x = view.axes[0], y = view.axes[1], z = view.axes[2]](int node) {
    const Point p = fractures.nodes[node] - low_;
    return Point{p[x] / (high_[x] - low_[x]) * view.width,
                 p[y] / (high_[y] - low_[y]) * view.height, z == 1 ? -p[z] : p[z]};
  };
  const auto steps_along = [](const Point& edge) {
    return 1 + static_cast<int>(2 * std::hypot(edge[0], edge[1]));
  };
  const ShapeInfo& shape = info(fractures.shape);
  for (int cell = 0; cell < fractures.cell_count(); ++cell) {
    const std::span<const int> nodes = nodes_of(fractures.cells, fractures.shape, cell);
    const Point corner = on_screen(nodes[0]);
    const Point a = on_screen(nodes[shape.axes[0]]) - corner;
    const Point b = on_screen(nodes[shape.axes[1]]) - corner;
    for (int i = 0, m = steps_along(a), n = steps_along(b); i <= m; ++i) {
      for (int j = 0; j <= (shape.simplex ? n * (m - i) / m : n); ++j) {
        const Point x = corner + (1.0 * i / m) * a + (1.0 * j / n) * b;
        const int pixel = std::clamp(static_cast<int>(x[1]), 0, view.height - 1) * view.width +
                          std::clamp(static_cast<int>(x[0]), 0, view.width - 1);
        if (x[2] <= nearest[pixel]) continue;
        nearest[pixel] = x[2];
        fracture_cells_[first + pixel] = cell;
      }
    }
  }
}

void Camera::find_strokes(const Mesh& fractures, View& view, std::size_t most) {
  // Ends are rounded to an ever coarser grid until few enough strokes are distinct.
  std::map<std::array<std::uint16_t, 4>, int> strokes;
  for (double grid = 2048; strokes.empty() || strokes.size() > most; grid *= 0.7) {
    strokes.clear();
    for (int cell = 0; cell < fractures.cell_count(); ++cell) {
      const std::vector<Point> ends = trace_of(fractures, cell, view);
      if (ends.size() < 2) continue;
      std::array<std::uint16_t, 4> stroke{};
      for (int k = 0; k < 4; ++k) {
        const int axis = view.axes[k % 2];
        stroke[k] =
            static_cast<std::uint16_t>(std::round((ends[k / 2][axis] - low_[axis]) /
                                                  (high_[axis] - low_[axis]) * std::floor(grid)) /
                                       std::floor(grid) * 65535);
      }
      if (stroke[0] != stroke[2] || stroke[1] != stroke[3]) strokes.emplace(stroke, cell);
    }
    if (strokes.empty()) return;
  }
  for (const auto& [stroke, cell] : strokes) {
    view.strokes.insert(view.strokes.end(), stroke.begin(), stroke.end());
    fracture_cells_.push_back(cell);
  }
}

/// NaN where there is none. Widens the scales.
std::vector<double> Camera::rock_pressures(const Solution& solution,
                                           Picture::Scales& scales) const {
  const Mesh& mesh = solution.mesh();
  const std::span<const double> pressure = solution.pressure();
  // Cells that are larger than pixels are shaded by their gradient, as probes are.
  std::vector<std::pair<Point, Point>> shading;
  for (int cell = 0; cell < mesh.cell_count() && mesh.cell_count() < all_pixels / 2; ++cell) {
    shading.emplace_back(mesh.centroid(cell), std::isnan(pressure[cell])
                                                  ? Point{}
                                                  : Fields::of(solution).gradient(cell));
  }
  std::vector<double> values(pixel_cells_.size(), NAN);
  std::size_t pixel = 0;
  for (const View& view : views_) {
    for (int k = 0; k < view.width * view.height; ++k, ++pixel) {
      const int cell = pixel_cells_[pixel];
      if (cell < 0) continue;
      values[pixel] = pressure[cell];
      if (!shading.empty())
        values[pixel] +=
            dot(shading[cell].second,
                centre_of_pixel(view, k % view.width, k / view.width) - shading[cell].first);
      scales.low = std::min(scales.low, pressure[cell]);
      scales.high = std::max(scales.high, pressure[cell]);
    }
  }
  return values;
}

std::vector<double> Camera::fracture_pressures(const Solution& solution,
                                               Picture::Scales& scales) const {
  const std::span<const double> pressure = solution.fracture_pressure();
  for (const double value : pressure) {
    scales.low = std::min(scales.low, value);
    scales.high = std::max(scales.high, value);
  }
  std::vector<double> values;
  values.reserve(fracture_cells_.size());
  for (const int cell : fracture_cells_) values.push_back(cell < 0 ? NAN : pressure[cell]);
  return values;
}

void Camera::add_carried(std::span<const double> in_rock, std::span<const double> in_fractures,
                         Picture& picture) const {
  std::vector<double> values;
  values.reserve(pixel_cells_.size() + fracture_cells_.size());
  for (const int cell : pixel_cells_) values.push_back(cell < 0 ? NAN : in_rock[cell]);
  for (const int cell : fracture_cells_) values.push_back(cell < 0 ? NAN : in_fractures[cell]);
  double low = Box::far;
  double high = -Box::far;
  for (const double value : values) {
    low = std::fmin(low, value);
    high = std::fmax(high, value);
  }
  if (low > high) low = high = 0;
  picture.carried_ranges.push_back({low, high});
  std::string& pairs = picture.carried.emplace_back();
  for (const double value : values) {
    const double share = high > low ? (value - low) / (high - low) : 0;
    const char level = std::isnan(value) ? '\0' : level_of((1 + 254 * share) / 255);
    if (pairs.empty() || pairs.end()[-2] != level || pairs.back() == 127) pairs += {level, 0};
    ++pairs.back();
  }
}

Picture Camera::take(const Solution& solution) const {
  Picture picture;
  Picture::Scales& scales = picture.scales = {solution.time(), Box::far, -Box::far, 0};
  const std::vector<double> values = subject_ == Subject::rock
                                         ? rock_pressures(solution, scales)
                                         : fracture_pressures(solution, scales);
  // The slices may miss all the rock that conducts, and every fracture may be left out.
  if (scales.low > scales.high) scales.low = scales.high = 0;
  const double per_level = scales.high > scales.low ? 254 / (scales.high - scales.low) : 0;
  for (const double value : values)
    picture.pressure += std::isnan(value)
                            ? '\0'
                            : level_of((1 + std::max(0.0, value - scales.low) * per_level) / 255);

  const std::span<const Point> flow = solution.fracture_flow();
  for (const int cell : fracture_cells_) {
    if (cell >= 0) scales.fastest = std::max(scales.fastest, norm(flow[cell]));
  }
  const auto level_of_ratio = [](double ratio) {
    return level_of(1 + std::log10(ratio) / Picture::decades);
  };
  for (const int cell : fracture_cells_) {
    picture.flow += cell < 0 ? '\0' : level_of_ratio(norm(flow[cell]) / scales.fastest);
    if (subject_ != Subject::projections)
      picture.inertia += level_of_ratio(std::abs(solution.fracture_inertia()[cell]) / 1000);
  }
  if (solution.report().tracer)
    add_carried(solution.concentration(), solution.concentration(Medium::fracture), picture);
  if (solution.report().heat)
    add_carried(solution.temperature(), solution.temperature(Medium::fracture), picture);
  return picture;
}

}  // namespace fracflow::detail
