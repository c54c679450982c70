#include "discretisation/rock_model.hpp"

#include <algorithm>

#include "discretisation/boundary_choice.hpp"
#include "parallel/for_each.hpp"

namespace fracflow::detail {
namespace {

/// Impermeable cells are not read.
template <class Value, class Reader>
CellValues<Value> read_cells(const Domain& domain, bool constant, const Reader& read) {
  const Mesh& mesh = *domain.mesh;
  if (domain.conducting.count() == 0) return {{Value()}};
  std::vector<Value> values(constant ? 1 : mesh.cell_count());
  for_each_range(count_of(values), 16384, [&](int begin, int end) {
    for (int cell = begin; cell < end; ++cell) {
      if (constant || domain.conducting.has(cell))
        values[cell] = read(Site{mesh.centroid(cell), 0, cell});
    }
  });
  return {std::move(values)};
}

Vector read_leak_resistances(const Domain& domain, const std::vector<Boundary>& boundaries) {
  const Mesh& mesh = *domain.mesh;
  const std::vector<Wall>& walls = domain.faces.walls;
  Vector resistances;
  for (int w = 0; w < count_of(walls); ++w) {
    if (walls[w].boundary < 0 || !boundaries[walls[w].boundary].conductance) continue;
    const FaceNodes face = nodes_of_half_face(mesh, walls[w].half_face);
    resistances.resize(walls.size());
    resistances[w] = 1 / (conductance_at(boundaries[walls[w].boundary],
                                         centroid_of(mesh.nodes, face), mesh.dimension()) *
                          measure_of(mesh.nodes, face, info(mesh.shape).face));
  }
  return resistances;
}

}  // namespace

Vector read_exchange_resistances(const Domain& domain, const Problem& problem) {
  const Mesh& mesh = *domain.mesh;
  Vector resistances;
  for (int f = 0; f < count_of(problem.fractures); ++f) {
    const Fracture& fracture = problem.fractures[f];
    const CheckedField exchange(fracture.coefficients.exchange, describe(fracture) + ": exchange",
                                Range::positive_or_infinite, mesh.dimension(), domain.face_count(f),
                                fracture.origin);
    for (int k = 0; k < domain.face_count(f); ++k) {
      const FractureFace& on = domain.faces.on_fractures[resistances.size()];
      const FaceNodes& face = on.nodes;
      const double area = measure_of(mesh.nodes, face, info(mesh.shape).face);
      resistances.push_back(
          !on.exchanges ? 0 : 1 / (exchange({centroid_of(mesh.nodes, face), 0, k}) * area));
    }
  }
  return resistances;
}

RockModel::RockModel(const Domain& domain, const Problem& problem, const Options& options)
    : exchange_resistance(read_exchange_resistances(domain, problem)),
      leak_resistance(read_leak_resistances(domain, problem.boundaries)),
      always_lumped(options.time.automatic) {
  const Mesh& mesh = *domain.mesh;
  const Rock& rock = problem.rock;
  resistivity = read_cells<Tensor>(domain, rock.conductivity.is_constant(), [&](const Site& site) {
    return resistivity_at(rock.conductivity, site, mesh.dimension());
  });
  storage = read_cells<double>(domain, rock.storage.is_constant(),
                               CheckedField(rock.storage, "the rock's storage", Range::non_negative,
                                            mesh.dimension(), mesh.cell_count()));
  for (int w = 0; w < count_of(problem.wells); ++w) {
    const double skin = std::max(problem.wells[w].skin, 0.0);
    Vector& conductances = link_conductance.emplace_back();
    for (const BoreLink& link : domain.bores[w].links) {
      if (link.in() == Medium::rock) linked_cells.push_back(link.cell);
      conductances.push_back(link.in() == Medium::rock
                                 ? mean_conductivity(resistivity[link.cell], mesh.dimension()) /
                                       (link.resistance + skin * link.skin_resistance)
                                 : 0);
    }
    for (const auto [in, cell, share] : domain.bores[w].hollows) {
      if (in != Medium::rock || storage[cell] == 0) continue;
      storage.values.resize(mesh.cell_count(), storage[0]);
      storage.values[cell] *= 1 - share;
    }
  }
  std::ranges::sort(linked_cells);
}

double rock_conductivity(const Domain& domain, const Rock& rock, int cell) {
  const Site site{domain.mesh->centroid(cell), 0, cell};
  return mean_conductivity(resistivity_at(rock.conductivity, site, domain.dimension()),
                           domain.dimension());
}

bool RockModel::same_as(const RockModel& other) const {
  return always_lumped == other.always_lumped && storage.values == other.storage.values &&
         link_conductance == other.link_conductance &&
         exchange_resistance == other.exchange_resistance &&
         leak_resistance == other.leak_resistance &&
         std::ranges::equal(resistivity.values, other.resistivity.values,
                            [](const Tensor& a, const Tensor& b) {
                              return a.xx == b.xx && a.yy == b.yy && a.zz == b.zz && a.xy == b.xy &&
                                     a.xz == b.xz && a.yz == b.yz;
                            });
}

}  // namespace fracflow::detail
