#include "discretisation/wells/screen.hpp"
#include "model/checked_field.hpp"

namespace fracflow::detail {
namespace {

/// The cells on the axis that one screen may have. Its patch then stays cheap.
constexpr int most_cells_on_axis = 150;

/// The Cholesky factor of K⁻¹, scaled to keep volumes. It is rounded, so that a rock that is only
/// more or less conductive has the same bits.
std::array<Point, 3> stretching_of(const Tensor& resistivity, int dimension) {
  const Tensor& r = resistivity;
  const Point first = 1 / std::sqrt(r.xx) * Point{r.xx, r.xy, dimension == 3 ? r.xz : 0};
  const double yy = std::sqrt(r.yy - first[1] * first[1]);
  const double yz = dimension == 3 ? (r.yz - first[1] * first[2]) / yy : 0;
  const double zz = dimension == 3 ? std::sqrt(r.zz - first[2] * first[2] - yz * yz) : 0;
  const double mean = dimension == 3 ? std::cbrt(first[0] * yy * zz) : std::sqrt(first[0] * yy);
  std::array<Point, 3> rows{first, {0, yy, yz}, {0, 0, zz}};
  for (Point& row : rows) {
    for (double& entry : row) entry = static_cast<float>(entry / mean);
  }
  return rows;
}

bool are_alike(const std::array<Point, 3>& a, const std::array<Point, 3>& b) {
  return std::ranges::equal(
      a, b, [](const Point& u, const Point& v) { return norm(u - v) <= 0.05 * norm(u); });
}

/// Cuts a bore into screens.
class RockAlongBore {
 public:
  RockAlongBore(const Ground& rock, const ConductingCells& conducting,
                const TensorField& conductivity, std::span<const PathLeg> legs, double radius)
      : rock_(rock),
        conductivity_(conductivity),
        legs_(legs),
        radius_(radius),
        near_(rock.cells_near(legs, radius)) {
    std::erase_if(near_, [&](int cell) { return !conducting.has(cell); });
    for (const int cell : near_) {
      for (const PathLeg& leg : legs) {
        if (const auto part = clip(cell)(leg.from, leg.to))
          passages_.push_back({leg.depth_at((*part)[0]), cell});
      }
    }
    std::ranges::sort(passages_);
  }

  [[nodiscard]] std::vector<Screen> screens() const {
    if (passages_.empty()) return {};
    if (legs_[0].from == legs_[0].to) return {around_point(passages_[0].second)};
    std::vector<Screen> found;
    for (std::size_t first = 0, end = 0; first < passages_.size(); first = end) {
      const auto [top, cell] = passages_[first];
      Screen screen = screen_at(cell);
      double width = 0;
      for (; end < passages_.size(); ++end) {
        const auto [depth, next] = passages_[end];
        const bool goes_on = end - first < most_cells_on_axis &&
                             are_alike(screen.chart.rows, screen_at(next).chart.rows);
        if (!goes_on && depth > top + 1e-3 * width) break;
        width = std::max({width, 2 * rock_.balls[next].radius, radius_});
      }
      // Beyond where the axis enters the rock, a slanting wall may still be in it.
      add_sections(
          screen, first == 0 ? top - width : top,
          end == passages_.size() ? passages_.back().first + 2 * width : passages_[end].first,
          width);
      found.push_back(std::move(screen));
    }
    return found;
  }

 private:
  [[nodiscard]] CellClip clip(int cell) const {
    const Mesh& mesh = rock_.mesh;
    return {mesh.nodes, nodes_of(mesh.cells, mesh.shape, cell), mesh.shape};
  }

  [[nodiscard]] Screen screen_at(int cell) const {
    const int dimension = rock_.mesh.dimension();
    const Point& centre = rock_.balls[cell].centre;
    const Tensor resistivity = resistivity_at(conductivity_, {centre, 0, cell}, dimension);
    return {
        .cell = cell, .chart = {centre, stretching_of(resistivity, dimension)}, .radius = radius_};
  }

  [[nodiscard]] Screen around_point(int cell) const {
    Screen screen = screen_at(cell);
    const Chart& chart = screen.chart;
    const Point centre = chart(legs_[0].from);
    screen.directions = rock_.mesh.dimension();
    screen.sections = {{{centre, centre},
                        {chart.vector({radius_, 0, 0}), chart.vector({0, radius_, 0}),
                         chart.vector({0, 0, radius_})}}};
    return screen;
  }

  /// Whether the bore would leave the rock if it went on a little from an open end.
  [[nodiscard]] bool leaves_rock(const Point& end, const Point& onward) const {
    const Point beyond = end + radius_ / 2 * onward;
    return distance_to_legs(beyond, legs_) > radius_ / 4 &&
           std::ranges::none_of(near_,
                                [&](int cell) { return clip(cell)(beyond, beyond).has_value(); });
  }

  void add_sections(Screen& screen, double top, double bottom, double cell_width) const {
    const Chart& chart = screen.chart;
    const auto add = [&](const PathLeg& leg, bool is_own) {
      const auto [a, b] = axes_across(leg.direction());
      screen.sections.push_back({{chart(leg.from), chart(leg.to), leg.top, leg.bottom},
                                 {chart.vector(radius_ * a), chart.vector(radius_ * b)},
                                 is_own});
    };
    const double margin = 8 * cell_width;
    for (const PathLeg& leg : legs_between(legs_, top, bottom)) add(leg, true);
    for (const PathLeg& leg : legs_between(legs_, top - margin, top)) add(leg, false);
    for (const PathLeg& leg : legs_between(legs_, bottom, bottom + margin)) add(leg, false);
    // Where a bore ends in the top or the bottom of a layer, the flow is that of an endless one.
    for (const PathLeg& leg : legs_between(legs_, top - margin, bottom + margin)) {
      for (const auto& [end, onward] :
           {std::pair(leg.from, -1 * leg.direction()), std::pair(leg.to, leg.direction())}) {
        if (leaves_rock(end, onward)) add({end, end + 100 * cell_width * onward}, false);
      }
    }
  }

  const Ground& rock_;
  const TensorField& conductivity_;
  std::span<const PathLeg> legs_;
  double radius_;
  std::vector<int> near_;
  /// The depth at which the axis enters each cell, and that cell.
  std::vector<std::pair<double, int>> passages_;
};

}  // namespace

std::vector<Screen> screens_in_rock(const Ground& rock, const ConductingCells& conducting,
                                    const TensorField& conductivity, std::span<const PathLeg> legs,
                                    double radius) {
  return RockAlongBore(rock, conducting, conductivity, legs, radius).screens();
}

}  // namespace fracflow::detail
