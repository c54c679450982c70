#include "monolithic.hpp"

#include "interface/anderson.hpp"
#include "interface/stopping.hpp"

namespace benchmark {

using namespace fracflow;
using namespace fracflow::detail;

namespace {

/// The unknowns are the network's, and then the rock's interior faces.
class Monolithic {
 public:
  Monolithic(const CaseInput& input, LinearSolver& solver)
      : input_(input),
        solver_(solver),
        rock_(input),
        sub_(rock_.sub()),
        network_(rock_.layout->domain.network),
        model_(rock_.layout->domain, input.problem),
        momentum_(network_, model_),
        z_{Vector(network_.unknowns + sub_.interior),
           Vector(network_.elements.size() * network_.stride)},
        pressure_(sub_.cells.size()),
        fracture_pressure_(network_.cells),
        datum_(input.problem.rock.initial({})) {
    for (int face = 0; face < sub_.interior; ++face)
      unknown_of_.push_back(network_.unknowns + face);
    for (const int h : sub_.ports)
      unknown_of_.push_back(rock_.layout->domain.faces.wall(h)->fracture_face);
    elements_.diagonal.resize(network_.elements.size());
    for (int cell = 0; cell < network_.cells; ++cell)
      elements_.diagonal[cell] = model_.capacity_in_step(cell, input.times[0], false);
    if (!solver.is_exact()) solver.place_unknowns(positions());
  }

  Measurement run() {
    if (input_.options.L_u) linearise(fixed_slopes(model_, *input_.options.L_u));
    for (; result_.steps < count_of(input_.times); ++result_.steps) {
      result_.stalled = !iterate(load_of_step());
      if (result_.stalled) return result_;
      recover();
    }
    update_law();
    for (int cell = 0; cell < network_.cells; ++cell) {
      result_.fastest_flow = std::max(result_.fastest_flow, norm(momentum_.flow()[cell]));
      result_.mean_pressure += (fracture_pressure_[cell] + datum_) / network_.cells;
    }
    return result_;
  }

 private:
  /// Each unknown gets the centre of a cell that it touches.
  [[nodiscard]] std::vector<Point> positions() const {
    const std::size_t sides = sub_.faces.size() / sub_.cells.size();
    std::vector<Point> points(z_.x.size());
    for (std::size_t c = 0; c < sub_.cells.size(); ++c) {
      const Point centre = input_.mesh->centroid(sub_.cells[c]);
      for (std::size_t k = c * sides; k < (c + 1) * sides; ++k) {
        if (sub_.faces[k] < sub_.unknowns) points[unknown_of_[sub_.faces[k]]] = centre;
      }
    }
    for (int e = 0; e < count_of(network_.elements); ++e) {
      const Element& element = network_.elements[e];
      for (int j = 0; j < element.faces; ++j) points[element.behind[j]] = points[e];
    }
    return points;
  }

  template <class Visit>
  void for_each_rock_entry(const Visit& visit) const {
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

  Vector load_of_step() {
    const std::size_t sides = sub_.faces.size() / sub_.cells.size();
    Vector load(sub_.size);
    traces_.assign(sub_.size, 0);
    for (std::size_t c = 0; c < pressure_.size(); ++c) {
      const double supply = rock_.cells.capacity[c] * pressure_[c];
      for (std::size_t k = c * sides; k < (c + 1) * sides; ++k)
        load[sub_.faces[k]] += rock_.cells.shares[k] * supply;
    }
    for (const auto& [face, boundary, area, centroid] : sub_.boundary) {
      if (face < sub_.unknowns) load[face] -= value_on(boundary, centroid, area);
      if (face >= sub_.unknowns) traces_[face] = value_on(boundary, centroid, area);
    }
    for (const auto [row, column, value] : rock_.cells.given_rows)
      load[column] -= value * traces_[row];

    Vector whole(z_.x.size());
    for (int face = 0; face < sub_.unknowns; ++face) whole[unknown_of_[face]] = load[face];
    for (int cell = 0; cell < network_.cells; ++cell)
      whole[cell] += elements_.diagonal[cell] * fracture_pressure_[cell];
    for (int k = 0; k < count_of(network_.ends); ++k) {
      const FractureEnd& end = network_.ends[k];
      const int u = network_.behind(end.outlet());
      if (u >= network_.free_unknowns) z_.x[u] = value_on(end.boundary, end.centroid, 0);
      if (u < network_.free_unknowns)
        whole[u] -= value_on(end.boundary, end.centroid, model_.end_areas[k]);
    }
    return whole;
  }

  [[nodiscard]] Vector mass_residual(const Vector& load) const {
    Vector residual = load;
    for_each_rock_entry([&](int row, int column, double value) {
      residual[row] -= value * z_.x[column];
      if (row != column) residual[column] -= value * z_.x[row];
    });
    for (int e = 0; e < count_of(network_.elements); ++e)
      residual[e] -= elements_.diagonal[e] * z_.x[e];
    subtract_outflows(z_.q, residual);
    return residual;
  }

  void subtract_outflows(const Vector& q, Vector& residual) const {
    for (int e = 0; e < count_of(network_.elements); ++e)
      add_outflows(network_.elements[e], e, -1, &q[e * network_.stride], residual);
  }

  /// With a single slice it never waits for a graph.
  void carry_out(Task task) {
    cycle_.start(std::move(task));
    cycle_.resume();
  }

  /// The cells' pressures. In a short step they go only a share of the way: see short_steps.hpp.
  void recover() {
    const CellOperators& cells = rock_.cells;
    const std::size_t sides = sub_.faces.size() / sub_.cells.size();
    for (int face = 0; face < sub_.unknowns; ++face) traces_[face] = z_.x[unknown_of_[face]];
    Vector reached(pressure_.size());
    for (std::size_t c = 0; c < reached.size(); ++c) {
      reached[c] = cells.compliance[c] * cells.capacity[c] * pressure_[c];
      for (std::size_t k = c * sides; k < (c + 1) * sides; ++k)
        reached[c] += cells.shares[k] * traces_[sub_.faces[k]];
    }
    for (const auto& [c, lag] : cells.lags) reached[c] = std::lerp(reached[c], pressure_[c], lag);
    pressure_ = std::move(reached);
    for (int cell = 0; cell < network_.cells; ++cell) {
      const double whole = model_.capacity[cell] / input_.times[0];
      const double share = whole > 0 ? elements_.diagonal[cell] / whole : 1;
      fracture_pressure_[cell] = std::lerp(fracture_pressure_[cell], z_.x[cell], share);
    }
  }

  void update_law() { momentum_.update(z_, 0, count_of(network_.elements), !input_.options.L_u); }

  void linearise(Slopes slopes) {
    slopes_ = std::move(slopes);
    elements_.conductance = momentum_.conductances(slopes_);
    solver_.set_matrix(count_of(z_.x), [&](const LinearSolver::Visit& visit) {
      for_each_rock_entry(visit);
      for (int u = network_.free_unknowns; u < network_.unknowns; ++u) visit(u, u, 1);
      elements_.for_each_entry(network_, [&](int row, int column, double value) {
        if (row >= column && row < network_.free_unknowns) visit(row, column, value);
      });
    });
    ++result_.factorisations;
  }

  /// MoLDD, with the rock in the matrix in place of S. Returns whether it converged.
  bool iterate(const Vector& load) {
    const Options& options = input_.options;
    Anderson history(5, cycle_);
    for (int k = 1; k <= options.max_iterations; ++k) {
      update_law();
      double drift = 1;
      if (k > 1 && !options.L_u) carry_out(momentum_.find_drift(cycle_, slopes_, drift));
      const double limit = solver_.is_exact() ? tolerated_drift : drift_of_cheap_matrix;
      const bool renew = !options.L_u && (slopes_.empty() || drift > limit);
      if (renew) linearise(momentum_.proposed_slopes());
      if (renew || k == 1) history.restart(momentum_.energy_weights(slopes_, elements_.diagonal));
      const bool balanced = k > 1 && solver_.is_exact();
      Iterate increment{balanced ? Vector(z_.x.size()) : mass_residual(load), Vector(z_.q.size())};
      elements_.find_flows(network_, momentum_.residual(), {}, increment.q);
      subtract_outflows(increment.q, increment.x);
      std::fill(increment.x.begin() + network_.free_unknowns,
                increment.x.begin() + network_.unknowns, 0.0);
      if (!solver_.solve(increment.x, model_.linear ? Accuracy::full : Accuracy::rough))
        return false;
      elements_.find_flows(network_, momentum_.residual(), increment.x, increment.q);
      ++result_.iterations;
      bool converged = model_.linear;
      if (!converged) {
        Changes changes;
        carry_out(find_relative_changes(cycle_, network_, slopes_, z_, increment, {}, changes));
        if (!options.L_u) carry_out(history.record(z_, increment));
        converged =
            std::max(changes.flux, changes.pressure) * history.amplification() <= options.tolerance;
      }
      if (!converged && !options.L_u) carry_out(history.find_step(increment));
      add(z_, 1, increment);
      if (converged) return true;
    }
    return false;
  }

  const CaseInput& input_;
  LinearSolver& solver_;
  WholeRock rock_;
  const Subdomain& sub_;
  const Network& network_;
  FractureModel model_;
  Momentum momentum_;
  Cycle cycle_;
  std::vector<int> unknown_of_;
  ElementMatrices elements_;
  Slopes slopes_;
  Iterate z_;
  Vector pressure_;
  Vector fracture_pressure_;
  Vector traces_;
  double datum_;
  Measurement result_;
};

}  // namespace

WholeRock::WholeRock(const CaseInput& input) {
  LayoutBuilder builder(input.mesh, input.problem, {.subdomains = 1});
  for (int array = 0; array < LayoutBuilder::arrays; ++array) builder.allocate(array);
  builder.sort_faces();
  for (int chunk = 0; chunk < builder.chunks(); ++chunk) {
    builder.check_cells(chunk);
    builder.pair_faces(chunk);
  }
  builder.find_fractures();
  builder.build_network();
  builder.list_links();
  builder.number_faces(0);
  layout = builder.layout();
  matrix =
      assemble_subdomain(layout->domain, RockModel(layout->domain, input.problem, input.options),
                         sub(), input.times[0], cells);
}

Measurement solve_monolithic(const CaseInput& input, LinearSolver& solver) {
  return Monolithic(input, solver).run();
}

}  // namespace benchmark
