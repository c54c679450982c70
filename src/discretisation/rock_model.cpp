#include "discretisation/rock_model.hpp"

#include <algorithm>

#include "discretisation/boundary_choice.hpp"
#include "discretisation/well_index.hpp"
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

double rock_well_index(const Domain& domain, const Tensor& r, int cell, double radius) {
  const Mesh& mesh = *domain.mesh;
  const int faces = info(mesh.shape).faces;
  CellMatrix inverse = mass_matrix(
      cell_geometry(mesh.nodes, nodes_of(mesh.cells, mesh.shape, cell), mesh.shape), mesh.shape, r);
  invert(inverse, faces);
  double conductance = 0;
  for (int i = 0; i < faces; ++i) {
    for (int j = 0; j < faces; ++j) conductance += inverse[i][j];
  }
  const double determinant =
      mesh.dimension() == 2
          ? r.xx * r.yy - r.xy * r.xy
          : dot({r.xx, r.xy, r.xz}, cross({r.xy, r.yy, r.yz}, {r.xz, r.yz, r.zz}));
  return well_index(mesh, cell, radius, std::pow(determinant, -1.0 / mesh.dimension()),
                    conductance);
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

RockModel::RockModel(const Domain& domain, const Problem& problem)
    : exchange_resistance(read_exchange_resistances(domain, problem)),
      leak_resistance(read_leak_resistances(domain, problem.boundaries)) {
  const Mesh& mesh = *domain.mesh;
  const Rock& rock = problem.rock;
  resistivity = read_cells<Tensor>(domain, rock.conductivity.is_constant(), [&](const Site& site) {
    return resistivity_at(rock.conductivity, site, mesh.dimension());
  });
  storage = read_cells<double>(domain, rock.storage.is_constant(),
                               CheckedField(rock.storage, "the rock's storage", Range::non_negative,
                                            mesh.dimension(), mesh.cell_count()));
  for (int w = 0; w < count_of(problem.wells); ++w) {
    const Well& well = problem.wells[w];
    const int cell = domain.well_cells[w];
    well_indices.push_back(well.in == Medium::rock && well.radius > 0
                               ? rock_well_index(domain, resistivity[cell], cell, well.radius)
                               : 0);
    well_conductance.push_back(well.kind == Well::Kind::pressure ? well_indices.back() : 0);
  }
}

bool RockModel::same_as(const RockModel& other) const {
  return storage.values == other.storage.values && well_indices == other.well_indices &&
         exchange_resistance == other.exchange_resistance &&
         leak_resistance == other.leak_resistance &&
         std::ranges::equal(resistivity.values, other.resistivity.values,
                            [](const Tensor& a, const Tensor& b) {
                              return a.xx == b.xx && a.yy == b.yy && a.zz == b.zz && a.xy == b.xy &&
                                     a.xz == b.xz && a.yz == b.yz;
                            });
}

}  // namespace fracflow::detail
