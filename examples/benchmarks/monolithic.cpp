#include <stdexcept>

#include "baselines.hpp"
#include "interface/anderson.hpp"
#include "interface/stopping.hpp"

namespace benchmark {
namespace {

using namespace fracflow;
using namespace fracflow::detail;

/// The unknowns are the network's, and then the rock's interior faces.
class Monolithic {
 public:
  Monolithic(const Case& input, int blas_threads)
      : input_(input),
        rock_(input),
        sub_(rock_.sub()),
        network_(rock_.layout->domain.network),
        model_(rock_.layout->domain, input.problem),
        momentum_(network_, model_),
        cholmod_(network_.unknowns + sub_.interior, blas_threads),
        z_{Vector(network_.unknowns + sub_.interior),
           Vector(network_.elements.size() * network_.stride)},
        pressure_(sub_.cells.size()),
        datum_(input.problem.rock.initial({})) {
    for (int face = 0; face < sub_.interior; ++face)
      unknown_of_.push_back(network_.unknowns + face);
    for (const int h : sub_.ports)
      unknown_of_.push_back(rock_.layout->domain.faces.wall(h)->fracture_face);
    for_each_entry([&](int row, int column, double value) { cholmod_.add(row, column, value); });
    for (int u = network_.free_unknowns; u < network_.unknowns; ++u) cholmod_.add(u, u, 1);
    rock_entries_ = cholmod_.entries();
    elements_.diagonal = model_.capacity;
    elements_.diagonal.resize(network_.elements.size());
    scale(elements_.diagonal, 1 / input.times[0]);
  }

  Measurement run() {
    if (input_.options.L_u) factorise(fixed_slopes(model_, *input_.options.L_u));
    for (std::size_t n = 0; n < input_.times.size(); ++n) {
      iterate(residual_of_step());
      recover();
    }
    update_law();
    for (int cell = 0; cell < network_.cells; ++cell) {
      result_.fastest_flow = std::max(result_.fastest_flow, norm(momentum_.flow()[cell]));
      result_.mean_pressure += (z_.x[cell] + datum_) / network_.cells;
    }
    return result_;
  }

 private:
  template <class Visit>
  void for_each_entry(const Visit& visit) const {
    const SparseLower& a = rock_.matrix;
    for (int j = 0; j < a.size(); ++j) {
      for (int k = a.starts[j]; k < a.starts[j + 1]; ++k)
        visit(unknown_of_[a.rows[k]], unknown_of_[j], a.values[k]);
    }
  }

  [[nodiscard]] double value_on(int boundary, const Point& x, double area) const {
    const Boundary& entry = input_.problem.boundaries[boundary];
    return entry.kind == Boundary::Kind::pressure ? entry.value({x}) - datum_
                                                  : entry.value({x}) * area;
  }

  Vector residual_of_step() {
    const std::size_t sides = sub_.faces.size() / sub_.cells.size();
    Vector load(sub_.size);
    traces_.assign(sub_.size, 0);
    for (std::size_t c = 0; c < pressure_.size(); ++c) {
      pressure_[c] *= rock_.cells.capacity[c];
      for (std::size_t k = c * sides; k < (c + 1) * sides; ++k)
        load[sub_.faces[k]] += rock_.cells.shares[k] * pressure_[c];
    }
    for (const auto& [face, boundary, area, centroid] : sub_.boundary) {
      if (face < sub_.unknowns) load[face] -= value_on(boundary, centroid, area);
      if (face >= sub_.unknowns) traces_[face] = value_on(boundary, centroid, area);
    }
    for (const auto [row, column, value] : rock_.cells.given_rows)
      load[column] -= value * traces_[row];

    Vector residual(z_.x.size());
    for (int face = 0; face < sub_.unknowns; ++face) residual[unknown_of_[face]] = load[face];
    for_each_entry([&](int row, int column, double value) {
      residual[row] -= value * z_.x[column];
      if (row != column) residual[column] -= value * z_.x[row];
    });
    for (int k = 0; k < count_of(network_.ends); ++k) {
      const FractureEnd& end = network_.ends[k];
      const int u = network_.behind(end.outlet());
      if (u >= network_.free_unknowns) z_.x[u] = value_on(end.boundary, end.centroid, 0);
      if (u < network_.free_unknowns)
        residual[u] -= value_on(end.boundary, end.centroid, model_.end_areas[k]);
    }
    for (int e = 0; e < count_of(network_.elements); ++e)
      add_outflows(network_.elements[e], e, -1, &z_.q[e * network_.stride], residual);
    return residual;
  }

  void recover() {
    const std::size_t sides = sub_.faces.size() / sub_.cells.size();
    for (int face = 0; face < sub_.unknowns; ++face) traces_[face] = z_.x[unknown_of_[face]];
    for (std::size_t c = 0; c < pressure_.size(); ++c) {
      pressure_[c] *= rock_.cells.compliance[c];
      for (std::size_t k = c * sides; k < (c + 1) * sides; ++k)
        pressure_[c] += rock_.cells.shares[k] * traces_[sub_.faces[k]];
    }
  }

  void update_law() { momentum_.update(z_, 0, count_of(network_.elements), !input_.options.L_u); }

  void factorise(Slopes slopes) {
    slopes_ = std::move(slopes);
    elements_.conductance = momentum_.conductances(slopes_);
    elements_.for_each_entry(network_, [&](int row, int column, double value) {
      if (row >= column && row < network_.free_unknowns) cholmod_.add(row, column, value);
    });
    cholmod_.factorise(rock_entries_);
    ++result_.factorisations;
  }

  /// MoLDD, with the rock in the matrix in place of S.
  void iterate(Vector residual) {
    const Options& options = input_.options;
    Anderson history(5);
    for (int k = 1; k <= options.max_iterations; ++k) {
      update_law();
      const bool renew = !options.L_u &&
                         (slopes_.empty() || (k > 1 && momentum_.drift(slopes_) > tolerated_drift));
      if (renew) factorise(momentum_.proposed_slopes());
      if (renew || k == 1) history.restart(momentum_.energy_weights(slopes_, elements_.diagonal));
      Iterate increment{k == 1 ? std::exchange(residual, {}) : Vector(z_.x.size()), {}};
      elements_.add_law_residual(network_, momentum_.residual(), increment.x);
      std::fill(increment.x.begin() + network_.free_unknowns,
                increment.x.begin() + network_.unknowns, 0.0);
      cholmod_.solve(increment.x);
      increment.q = elements_.flux_increment(network_, momentum_.residual(), increment.x);
      ++result_.iterations;
      if (model_.linear) return add(z_, 1, increment);

      const Changes changes = relative_changes(network_, momentum_, slopes_, z_, increment, {});
      if (!options.L_u) history.record(z_, increment);
      if (std::max(changes.flux, changes.pressure) * history.amplification() <= options.tolerance)
        return add(z_, 1, increment);
      add(z_, 1, options.L_u ? increment : history.step());
    }
    throw std::runtime_error("the monolithic iteration did not converge");
  }

  const Case& input_;
  WholeRock rock_;
  const Subdomain& sub_;
  const Network& network_;
  FractureModel model_;
  Momentum momentum_;
  Cholmod cholmod_;
  std::vector<int> unknown_of_;
  std::size_t rock_entries_ = 0;
  ElementMatrices elements_;
  Slopes slopes_;
  Iterate z_;
  Vector pressure_;
  Vector traces_;
  double datum_;
  Measurement result_;
};

}  // namespace

Measurement solve_monolithic(const Case& input, int blas_threads) {
  return Monolithic(input, blas_threads).run();
}

}  // namespace benchmark
