#include "subdomain/compartments.hpp"

#include <algorithm>
#include <utility>

#include "discretisation/disjoint_sets.hpp"
#include "model/checked_field.hpp"

namespace fracflow::detail {
namespace {

// Past these two, further means cost more than the iterations that they save.

/// A face is strong if it conducts this share of what the best faces of its cells do.
constexpr double strong_share = 0.07;
/// A cell is loose if its second best cut conducts this share of what ties it to its subdomain.
constexpr double loose_share = 0.7;

/// From the middle of each cell to each of its faces, roughly.
Vector half_conductances(const Mesh& mesh, const Rock& rock, const Subdomain& sub) {
  const ShapeInfo& shape = info(mesh.shape);
  Vector conductances;
  conductances.reserve(sub.faces.size());
  for (const int cell : sub.cells) {
    const Tensor k = rock.conductivity({mesh.centroid(cell), 0, cell});
    const double factor =
        (shape.simplex ? shape.faces / (shape.faces - 1.0) : 2) / mesh.measure(cell);
    for (int h = cell * shape.faces; h < (cell + 1) * shape.faces; ++h) {
      const FaceNodes face = nodes_of_half_face(mesh, h);
      const Point normal = measure_of(mesh.nodes, face, shape.face) * unit_normal(mesh, face);
      conductances.push_back(factor * dot(normal, k * normal));
    }
  }
  return conductances;
}

bool is_loose(const Domain& domain, const Subdomain& sub, int cell,
              std::span<const double> halves) {
  const int sides = count_of(halves);
  double ties = 0;
  double best_cut = 0;
  double second_cut = 0;
  for (int j = 0; j < sides; ++j) {
    const Wall* wall = domain.faces.wall(sub.cells[cell] * sides + j);
    if (wall == nullptr && sub.faces[cell * sides + j] >= sub.interior) {
      second_cut = std::max(second_cut, std::min(best_cut, halves[j]));
      best_cut = std::max(best_cut, halves[j]);
    } else if (wall == nullptr || sub.faces[cell * sides + j] >= sub.interior) {
      ties += halves[j];
    }
  }
  return second_cut > loose_share * ties;
}

}  // namespace

std::vector<Subdomain::Attachment> attachments_of(const Domain& domain, const Rock& rock,
                                                  const Vector& exchange_resistances,
                                                  const Subdomain& sub) {
  const int sides = info(domain.mesh->shape).faces;
  const Vector halves = half_conductances(*domain.mesh, rock, sub);
  const auto halves_of = [&](int cell) { return std::span(halves).subspan(cell * sides, sides); };
  DisjointSets sets(count_of(sub.cells));
  std::vector<int> side_at(sub.size, -1);
  for (int k = 0; k < count_of(sub.faces); ++k) {
    const int other = std::exchange(side_at[sub.faces[k]], k);
    if (other < 0) continue;
    double resistance = 1 / halves[k] + 1 / halves[other];
    if (sub.faces[k] >= sub.interior) {
      const Wall& wall = *domain.faces.wall(sub.cells[k / sides] * sides + k % sides);
      resistance += 2 * exchange_resistances[wall.fracture_face];
    }
    const double best = std::max(std::ranges::max(halves_of(k / sides)),
                                 std::ranges::max(halves_of(other / sides)));
    if (strong_share * best * resistance <= 1) sets.unite(k / sides, other / sides);
  }
  std::vector<Subdomain::Attachment> attachments(sub.ports.size());
  for (int port = 0; port < count_of(sub.ports); ++port) {
    const int cell = side_at[sub.interior + port] / sides;
    attachments[port] = {sets.find(cell), is_loose(domain, sub, cell, halves_of(cell)) ? cell : -1,
                         halves[side_at[sub.interior + port]]};
  }
  return attachments;
}

}  // namespace fracflow::detail
