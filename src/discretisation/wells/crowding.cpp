#include "discretisation/wells/crowding.hpp"

#include <map>

#include "linalg/vector.hpp"
#include "mesh/locator.hpp"

namespace fracflow::detail {
namespace {

/// Of the cells' reach. Nearer than this, the bore's pressure may be over a tenth off.
constexpr double crowding_share = 0.7;

/// Distances are those in the screen's chart.
class NearestObstacle {
 public:
  NearestObstacle(const Screen& screen, double within)
      : screen_(screen),
        centre_(screen.sections[0].axis.from),
        wall_(screen.longest_radius()),
        within_(within) {}

  void offer_face(const Mesh& mesh, int half_face, Crowding::By by) {
    const FaceNodes nodes = nodes_of_half_face(mesh, half_face);
    Mesh face{.shape = info(mesh.shape).face};
    for (int k = 0; k < nodes.count; ++k) {
      face.nodes.push_back(screen_.chart(mesh.nodes[nodes.nodes[k]]));
      face.cells.push_back(k);
    }
    // What the bore cuts, the flow runs along.
    const Point normal = normal_of(face, 0);
    if (std::abs(dot(normal, centre_ - face.nodes[0])) > wall_)
      offer(norm(nearest_point_in(face, 0, centre_) - centre_), by);
  }

  /// Another well counts for a fracture where it passes through its plane.
  void offer_leg(const PathLeg& leg) {
    const Chart& chart = screen_.chart;
    const auto placed = [&](const Point& x) {
      return chart(x) + Point{0, 0, dot(chart.normal, x - chart.origin)};
    };
    offer(distance_to_segment(centre_, placed(leg.from), placed(leg.to)), Crowding::By::well);
  }

  [[nodiscard]] Crowding found() const { return found_; }

 private:
  void offer(double distance, Crowding::By by) {
    if (distance <= wall_ || distance >= within_) return;
    within_ = distance;
    found_ = {by, distance};
  }

  const Screen& screen_;
  Point centre_;
  double wall_;
  double within_;
  Crowding found_;
};

void offer_walls(NearestObstacle& nearest, const Domain& domain, std::span<const int> cells) {
  const int sides = info(domain.mesh->shape).faces;
  for (const int cell : cells) {
    for (int h = cell * sides; h < (cell + 1) * sides; ++h) {
      if (const Wall* wall = domain.faces.wall(h)) {
        nearest.offer_face(*domain.mesh, h,
                           wall->fracture_face >= 0 ? Crowding::By::fracture : Crowding::By::edge);
      }
    }
  }
}

/// The faces that other than two of the cells share.
void offer_edges(NearestObstacle& nearest, const Network& network, int fracture,
                 std::span<const int> cells) {
  const Mesh& mesh = network.grid.mesh;
  const int sides = info(mesh.shape).faces;
  std::map<int, int> sharing;
  for (const int cell : cells) {
    for (int j = 0; j < sides; ++j) ++sharing[network.elements[cell].behind[j]];
  }
  for (const int cell : cells) {
    for (int j = 0; j < sides && mesh.regions[cell] == fracture; ++j) {
      const int count = sharing[network.elements[cell].behind[j]];
      if (count == 2) continue;
      nearest.offer_face(mesh, cell * sides + j,
                         count == 1 ? Crowding::By::edge : Crowding::By::fracture);
    }
  }
}

}  // namespace

Crowding crowding_at(const Domain& domain, const Problem& problem, const Well& well,
                     const Ground& ground, const Screen& screen, std::span<const BoreLink> links) {
  if (screen.sections.empty() || screen.directions == 1 || links.empty()) return {};
  if (const PathLeg& axis = screen.sections[0].axis; axis.from != axis.to) return {};
  // A ring that has moved out over small cells is no reason.
  double widest = 0;
  double within = 0;
  for (const BoreLink& link : links) {
    widest = std::max(widest, 2 * ground.balls[link.cell].radius);
    within = std::max(within, crowding_share * link.width);
  }
  const auto& [x, y, z] = screen.chart.rows;
  within = std::min(within, crowding_share * widest * std::max({norm(x), norm(y), norm(z)}));
  NearestObstacle nearest(screen, within);
  const CellBall& ball = ground.balls[screen.cell];
  const std::vector<int> cells = ground.cells_near(
      std::array{PathLeg{ball.centre, ball.centre}},
      ball.radius + screen.longest_radius() + (screen.fracture < 0 ? 4 : 1) * widest);
  if (screen.fracture < 0) {
    offer_walls(nearest, domain, cells);
  } else {
    offer_edges(nearest, domain.network, screen.fracture, cells);
  }
  for (const Well& other : problem.wells) {
    if (&other == &well || other.radius == 0) continue;
    for (const PathLeg& leg : open_legs(other)) nearest.offer_leg(leg);
  }
  return nearest.found();
}

}  // namespace fracflow::detail
