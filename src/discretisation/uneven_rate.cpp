#include "discretisation/uneven_rate.hpp"

#include <fmt/format.h>

#include "discretisation/boundary_choice.hpp"
#include "model/warning.hpp"

namespace fracflow::detail {
namespace {

/// Stream tubes of one length, side by side.
class StreamTubes {
 public:
  void add(double area, double conductance) {
    area_ += area;
    conductance_ += conductance;
    loss_ += area * area / conductance;
  }
  /// The mean pressure that a rate needs when it is spread by area, over that when they share one.
  [[nodiscard]] double excess() const { return conductance_ * loss_ / (area_ * area_); }

 private:
  double area_ = 0;
  double conductance_ = 0;
  double loss_ = 0;
};

}  // namespace

std::optional<Note> uneven_rate_warning(const Domain& domain, const Problem& problem, int boundary,
                                        const RockModel& rock, const FractureModel& fractures) {
  const Boundary& entry = problem.boundaries[boundary];
  if (entry.kind != Boundary::Kind::rate || entry.shared_pressure) return std::nullopt;
  const Mesh& mesh = *domain.mesh;
  StreamTubes tubes;
  for (const Wall& wall : domain.faces.walls) {
    if (wall.boundary != boundary) continue;
    const FaceNodes face = nodes_of_half_face(mesh, wall.half_face);
    const Point normal = unit_normal(mesh, face);
    const double area = measure_of(mesh.nodes, face, info(mesh.shape).face);
    tubes.add(area, area / dot(normal,
                               rock.resistivity[wall.half_face / info(mesh.shape).faces] * normal));
  }
  for (int k = 0; k < count_of(domain.network.ends); ++k) {
    const FractureEnd& end = domain.network.ends[k];
    if (end.boundary != boundary || end.via != FractureEnd::Via::face) continue;
    // What is forced into a tight fracture soon leaves it for the rock.
    tubes.add(domain.face_of_cell(end.at.element).exchanges ? 0 : fractures.end_areas[k],
              end.at.measure / fractures.laws[end.at.element].resistivity);
  }
  constexpr double tolerated = 3;
  if (!(tubes.excess() > tolerated)) return std::nullopt;
  return warning_of(
      fmt::format("{} spreads its rate by area over parts that conduct very differently, which may "
                  "take {:.2g} times the pressure that they would need together; add "
                  "shared_pressure = true to let each take what it can",
                  describe(entry), tubes.excess()),
      entry.origin);
}

}  // namespace fracflow::detail
