#include "mesh/cell_clip.hpp"

namespace fracflow::detail {

CellClip::CellClip(std::span<const Point> points, std::span<const int> nodes, Shape shape)
    : shape_(&info(shape)), corner_(points[nodes[0]]) {
  std::array<Point, 3> edges{{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};
  for (int a = 0; a < shape_->dimension; ++a) edges[a] = points[nodes[shape_->axes[a]]] - corner_;
  const double volume = dot(edges[0], cross(edges[1], edges[2]));
  for (int a = 0; a < shape_->dimension; ++a)
    duals_[a] = 1 / volume * cross(edges[(a + 1) % 3], edges[(a + 2) % 3]);
}

std::optional<std::array<double, 2>> CellClip::operator()(const Point& from,
                                                          const Point& to) const {
  constexpr double round_off = 1e-10;
  std::array<double, 2> part{0, 1};
  const auto keep = [&](const Point& inward, double offset) {
    const double first = dot(inward, from - corner_) + offset + round_off;
    const double last = dot(inward, to - corner_) + offset + round_off;
    if (first < 0) part[0] = last < 0 ? 1 : std::max(part[0], first / (first - last));
    if (last < 0) part[1] = first < 0 ? 0 : std::min(part[1], first / (first - last));
  };
  for (int a = 0; a < shape_->dimension; ++a) {
    keep(duals_[a], 0);
    if (!shape_->simplex) keep(-1 * duals_[a], 1);
  }
  if (shape_->simplex) keep(-1 * (duals_[0] + duals_[1] + duals_[2]), 1);
  if (part[1] - part[0] > 100 * round_off) return part;
  return std::nullopt;
}

CellBall ball_around(const Mesh& mesh, int cell) {
  CellBall ball{mesh.centroid(cell), 0};
  for (const int node : nodes_of(mesh.cells, mesh.shape, cell))
    ball.radius = std::max(ball.radius, norm(mesh.nodes[node] - ball.centre));
  return ball;
}

}  // namespace fracflow::detail
