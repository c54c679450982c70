#pragma once

#include <fracflow/options.hpp>
#include <fracflow/problem.hpp>
#include <vector>

#include "discretisation/domain.hpp"
#include "discretisation/raviart_thomas.hpp"
#include "discretisation/short_steps.hpp"
#include "linalg/vector.hpp"

namespace fracflow::detail {

/// One value for all cells, or one for each.
template <class Value>
struct CellValues {
  std::vector<Value> values;

  const Value& operator[](int cell) const { return values[values.size() == 1 ? 0 : cell]; }
};

struct CellInStep {
  /// M⁻¹. M includes the resistance of the walls, so that a face's unknown is the pressure of the
  /// fracture or the outside behind it.
  CellMatrix conductance;
  /// c |T| / τ, or less in a short step: see short_steps.hpp.
  double capacity;
  /// The share of the way that the cell's pressure then falls short by.
  double lag = 0;
};

/// The coefficients that the rock's matrices depend on, read and checked.
struct RockModel {
  RockModel(const Domain& domain, const Problem& problem, const Options& options);

  /// Whether the two give the same matrices.
  [[nodiscard]] bool same_as(const RockModel& other) const;

  /// 1/(α|F|) towards a fracture, the like on a leaky boundary, and else 0.
  [[nodiscard]] double resistance_behind(const Domain& domain, int half_face) const {
    const Wall* wall = domain.faces.wall(half_face);
    if (wall == nullptr) return 0;
    if (wall->fracture_face >= 0) return exchange_resistance[wall->fracture_face];
    return leak_resistance.empty() ? 0 : leak_resistance[~domain.faces.across[half_face]];
  }

  [[nodiscard]] CellInStep in_step(const Domain& domain, int cell, Shape shape,
                                   double step_size) const {
    const Mesh& mesh = *domain.mesh;
    const int faces = info(shape).faces;
    const CellGeometry geometry =
        cell_geometry(mesh.nodes, nodes_of(mesh.cells, shape, cell), shape);
    CellInStep result{mass_matrix(geometry, shape, resistivity[cell]),
                      storage[cell] * geometry.measure / step_size};
    CellMatrix& matrix = result.conductance;
    if (const double whole = result.capacity; whole > 0) {
      const double greatest = greatest_capacity(matrix, shape);
      result.capacity = drawn_capacity(whole, greatest, always_lumped);
      result.lag = 1 - result.capacity / whole;
      // A link is calibrated on its cell as it is.
      const bool may_lump = !info(shape).simplex && !std::ranges::binary_search(linked_cells, cell);
      for (int low = 0; low < faces && may_lump; low += 2) {
        const int h = cell * faces + low;
        if (!domain.faces.is_closed(h) || !domain.faces.is_closed(h + 1))
          lump_axis(matrix, low, always_lumped ? greatest : result.capacity);
      }
    }
    for (int j = 0; j < faces; ++j) matrix[j][j] += resistance_behind(domain, cell * faces + j);
    invert(matrix, faces);
    return result;
  }

  CellValues<Tensor> resistivity;
  CellValues<double> storage;
  /// For each face of RockFaces::on_fractures.
  Vector exchange_resistance;
  /// For each wall; empty if none is leaky.
  Vector leak_resistance;
  /// For each link of each well; 0 for those in fractures.
  std::vector<Vector> link_conductance;
  /// In order.
  std::vector<int> linked_cells;
  /// See drawn_capacity.
  bool always_lumped;
};

[[nodiscard]] Vector read_exchange_resistances(const Domain& domain, const Problem& problem);

/// The geometric mean of the principal values in a conducting cell.
[[nodiscard]] double rock_conductivity(const Domain& domain, const Rock& rock, int cell);

}  // namespace fracflow::detail
