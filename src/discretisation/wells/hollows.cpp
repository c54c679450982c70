#include "discretisation/wells/hollows.hpp"

#include <cmath>

namespace fracflow::detail {
namespace {

/// In radii. In a cell that reaches further from its centre, the bore's volume does not matter.
constexpr double widest_hollow_cell = 6;
constexpr int hollow_samples = 512;

/// The k-th of the points that fill a cell evenly.
Point sample_of(const Mesh& mesh, int cell, int k) {
  const ShapeInfo& shape = info(mesh.shape);
  Point local{(k + 0.5) / hollow_samples, std::fmod((k + 0.5) * 0.6180339887, 1),
              std::fmod((k + 0.5) * 0.4142135624, 1)};
  if (shape.simplex) {
    // The gaps between sorted numbers fill a simplex.
    for (int a = shape.dimension; a < 3; ++a) local[a] = 1;
    std::ranges::sort(local);
    local = {local[0], local[1] - local[0], local[2] - local[1]};
  }
  const std::span<const int> nodes = nodes_of(mesh.cells, mesh.shape, cell);
  const Point& corner = mesh.nodes[nodes[0]];
  Point x = corner;
  for (int a = 0; a < shape.dimension; ++a)
    x = x + local[a] * (mesh.nodes[nodes[shape.axes[a]]] - corner);
  return x;
}

double share_in_bore(const Ground& ground, int cell, std::span<const PathLeg> legs, double radius) {
  const CellBall& ball = ground.balls[cell];
  std::vector<PathLeg> near;
  for (const PathLeg& leg : legs) {
    const double distance = distance_to_segment(ball.centre, leg.from, leg.to);
    if (distance + ball.radius < radius) return 1;
    if (distance - ball.radius < radius) near.push_back(leg);
  }
  int inside = 0;
  for (int k = 0; k < hollow_samples; ++k)
    inside += distance_to_legs(sample_of(ground.mesh, cell, k), near) < radius ? 1 : 0;
  return static_cast<double>(inside) / hollow_samples;
}

}  // namespace

std::vector<Bore::Hollow> hollows_in(const Ground& ground, Medium in, std::span<const PathLeg> legs,
                                     double radius) {
  std::vector<Bore::Hollow> hollows;
  for (const int cell : ground.cells_near(legs, radius)) {
    if (ground.balls[cell].radius > widest_hollow_cell * radius) continue;
    if (const double share = share_in_bore(ground, cell, legs, radius); share > 0)
      hollows.push_back({in, cell, share});
  }
  return hollows;
}

}  // namespace fracflow::detail
