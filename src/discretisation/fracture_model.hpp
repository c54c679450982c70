#pragma once

#include <fracflow/problem.hpp>
#include <vector>

#include "discretisation/domain.hpp"
#include "discretisation/short_steps.hpp"
#include "linalg/vector.hpp"
#include "model/cell_law.hpp"

namespace fracflow::detail {

/// How one of a model's resistances follows from an earlier one. They are numbered: the elements'
/// resistivities, and then FractureModel::face_resistance.
struct Dependence {
  int of;
  int on;
  double derivative;
};

/// The coefficients of the network's elements, read and checked.
struct FractureModel {
  /// Appends to `dependences`, if it is given.
  FractureModel(const Domain& domain, const Problem& problem,
                std::vector<Dependence>* dependences = nullptr);
  FractureModel(const FractureModel&) = delete;
  FractureModel& operator=(const FractureModel&) = delete;

  /// c_γ |T| / τ of a cell, or less in a short step: see short_steps.hpp.
  [[nodiscard]] double capacity_in_step(int cell, double step_size, bool always_lumped) const {
    return drawn_capacity(capacity[cell] / step_size, greatest_capacity_[cell], always_lumped);
  }

  /// Its derivative by the cell's resistivity.
  [[nodiscard]] double capacity_slope(const Network& network, int cell, double step_size,
                                      bool always_lumped) const;

  /// For each element; Darcy's along lines and in leaks.
  std::vector<CellLaw> laws;
  /// For each element face: 1/(α|F|) towards a junction, else 0.
  Vector face_resistance;
  /// For each cell: c_γ |T|.
  Vector capacity;
  /// For each well, its storage for a unit of thickness.
  Vector bore_capacity;
  double thickness;
  /// For each of Network::ends: the area through which a flux, a rate or a leak passes.
  Vector end_areas;
  /// For each of them: whether it has a leak that resists far less than the fracture's cell does.
  std::vector<bool> held_closely;
  /// For each boundary entry: the area over which its rate is spread.
  Vector boundary_areas;
  /// For each fracture, as messages name it.
  std::vector<std::string> names;
  std::vector<std::string> origins;
  bool linear = true;

 private:
  void read_cells(const Domain& domain, const Fracture& fracture, int index);
  void bound_capacities(const Domain& domain, const Rock& rock);
  void join(const Network& network, int dimension);
  void measure_boundaries(const Domain& domain, const std::vector<Boundary>& boundaries);
  void read_well(const Domain& domain, const Problem& problem, int w);
  void read_leaks(const Domain& domain, const Problem& problem);
  [[nodiscard]] double leak_resistance(const Domain& domain, const Problem& problem, int k) const;
  [[nodiscard]] double leak_resistivity(const Domain& domain, const Problem& problem, int k) const;
  void record_leak(const Domain& domain, const Problem& problem, int k);
  void record(int of, int on, double derivative) {
    if (dependences_ != nullptr) dependences_->push_back({of, on, derivative});
  }
  [[nodiscard]] int number_of_face(int face) const { return count_of(laws) + face; }

  /// While it is being made.
  std::vector<Dependence>* dependences_;
  /// For each element; 0 where there is none.
  Vector apertures_;
  /// For each cell.
  Vector greatest_capacity_;
  /// The cells' laws point to these.
  std::vector<Law::Function> functions_;
};

}  // namespace fracflow::detail
