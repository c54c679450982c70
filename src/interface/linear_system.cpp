#include "interface/linear_system.hpp"

namespace fracflow::detail {

Inner inner_in_use(const Options& options) {
  const bool needs_basis = options.inner == Inner::direct && options.scheme != Scheme::itldd;
  const bool cannot = (needs_basis && options.rock_operator == Operator::matrix_free) ||
                      (options.inner == Inner::minres && options.scheme == Scheme::newton);
  return cannot ? Inner::gmres : options.inner;
}

LinearSystem::LinearSystem(const InterfacePlan& plan, const Condensation& rock, Cycle& cycle)
    : plan_(plan),
      rock_(rock),
      cycle_(cycle),
      rock_diagonal_(rock.port_diagonal()),
      block_products_(plan.blocks().size()) {}

void LinearSystem::restrict_to(Part part, Vector& x) const {
  for (int u = 0; u < count_of(x); ++u) {
    if (!plan_.is_in(part, u)) x[u] = 0;
  }
}

Task LinearSystem::factorise_part(Part part, const Vector& shift) {
  std::optional<InterfaceFactor>& factor = factors_[static_cast<int>(part)];
  if (!factor) factor.emplace(plan_, part);
  const Cycle::Work work = [&](int branch) { factor->factorise(branch, elements_, shift, rock_); };
  co_await cycle_.request(Phase::factor, work);
  if (!factor->was_definite()) failed_ = true;
}

Task LinearSystem::solve_part(Part part, Vector& x) {
  InterfaceFactor& factor = *factors_[static_cast<int>(part)];
  const Cycle::Work up = [&](int branch) { factor.forward(branch, x); };
  const Cycle::Work down = [&](int branch) { factor.backward(branch, x); };
  co_await cycle_.request(Phase::solve, up, &down);
}

void LinearSystem::factorise_unsymmetric() {
  if (!lu_) lu_.emplace();
  const Network& network = plan_.network();
  const auto add_entry = [&](int row, int column, double value) {
    if (plan_.is_in(Part::whole, row) && plan_.is_in(Part::whole, column))
      lu_->add(row, column, value);
  };
  elements_.for_each_entry(network, add_entry);
  for (int u = network.free_unknowns; u < network.unknowns; ++u) lu_->add(u, u, 1);
  for (int b = 0; b < count_of(plan_.blocks()); ++b) {
    const std::vector<int>& unknowns = plan_.blocks()[b].unknowns;
    for (int j = 0; j < count_of(unknowns); ++j) {
      const double* column = rock_.block_basis(b).column(j);
      for (int i = j; i < count_of(unknowns); ++i) {
        add_entry(unknowns[i], unknowns[j], column[i]);
        if (i > j) add_entry(unknowns[j], unknowns[i], column[i]);
      }
    }
  }
  if (!lu_->factorise(plan_.size())) failed_ = true;
}

Task LinearSystem::factorise(ElementMatrices elements, Part part, Inner inner, bool symmetric) {
  if (factored_ && part == part_ && inner == method_ && symmetric == symmetric_ &&
      elements == elements_)
    co_return;
  factored_ = false;
  elements_ = std::move(elements);
  part_ = part;
  method_ = inner;
  symmetric_ = symmetric;
  ++rock_.counters().interface_factorizations;
  const Vector none;
  if (inner == Inner::direct && !symmetric) {
    factorise_unsymmetric();
  } else if (inner == Inner::direct) {
    co_await factorise_part(part, none);
  } else {
    // The preconditioner takes the symmetric part of Newton's Jacobian.
    std::vector<ElementMatrix> exact = elements_.conductance;
    for (ElementMatrix& w : elements_.conductance) {
      for (int i = 0; i < max_element_faces; ++i) {
        for (int j = 0; j < i; ++j) w[i][j] = w[j][i] = (w[i][j] + w[j][i]) / 2;
      }
    }
    const Vector& shift = part == Part::whole ? rock_diagonal_ : none;
    co_await factorise_part(Part::fractures, shift);
    elements_.conductance = std::move(exact);
  }
  factored_ = !failed_;
}

Task LinearSystem::apply_rock(const Vector& x, Vector& y) {
  const Cycle::Work work = [&](int block) {
    const std::vector<int>& unknowns = plan_.blocks()[block].unknowns;
    Vector local(unknowns.size());
    for (int k = 0; k < count_of(unknowns); ++k) local[k] = x[unknowns[k]];
    block_products_[block].resize(unknowns.size());
    rock_.apply(block, local, block_products_[block]);
  };
  co_await cycle_.request(Phase::apply, work);
  y.assign(x.size(), 0);
  for (int b = 0; b < count_of(plan_.blocks()); ++b) {
    const std::vector<int>& unknowns = plan_.blocks()[b].unknowns;
    for (int k = 0; k < count_of(unknowns); ++k) y[unknowns[k]] += block_products_[b][k];
  }
}

Task LinearSystem::multiply(Part part, const Vector& x, Vector& y) {
  y.assign(x.size(), 0);
  if (part != Part::fractures) co_await apply_rock(x, y);
  if (part != Part::cuts) elements_.add_product(plan_.network(), x, y);
  restrict_to(part, y);
}

Task LinearSystem::precondition(Part part, const Vector& x, Vector& y) {
  y = x;
  if (part != Part::cuts) co_await solve_part(Part::fractures, y);
  for (int u = plan_.network().unknowns; u < plan_.size(); ++u) y[u] /= rock_diagonal_[u];
}

Task LinearSystem::iterate(Part part, Inner method, Vector& x) {
  const LinearMap matrix = [&](const Vector& in, Vector& out) { return multiply(part, in, out); };
  const LinearMap preconditioner = [&](const Vector& in, Vector& out) {
    return precondition(part, in, out);
  };
  bool converged = false;
  Task krylov = (method == Inner::gmres ? gmres : minres)(matrix, preconditioner, x, converged);
  co_await krylov;
  if (!converged) failed_ = true;
}

Task LinearSystem::solve(Vector& x) {
  restrict_to(part_, x);
  if (method_ != Inner::direct) {
    co_await iterate(part_, method_, x);
  } else if (symmetric_) {
    co_await solve_part(part_, x);
  } else {
    lu_->solve(x);
  }
}

Task LinearSystem::balance_cuts(const Vector& load, Vector& x, Vector& y) {
  co_await apply_rock(x, y);
  if (plan_.size() == plan_.network().unknowns) co_return;
  Vector correction = load;
  add(correction, -1, y);
  restrict_to(Part::cuts, correction);
  if (rock_.matrix_free()) {
    co_await iterate(Part::cuts, Inner::minres, correction);
  } else {
    const Vector none;
    if (!cuts_factored_) co_await factorise_part(Part::cuts, none);
    cuts_factored_ = true;
    co_await solve_part(Part::cuts, correction);
  }
  add(x, 1, correction);
  co_await apply_rock(x, y);
}

Task LinearSystem::robin_to_neumann(const Vector& x, Vector& y) {
  const Vector no_load(x.size());
  Vector extended = x;
  co_await balance_cuts(no_load, extended, y);
  restrict_to(Part::fractures, y);
}

Task LinearSystem::robin_to_neumann(const Vector& x, Vector& y,
                                    std::span<const int> floating_bores) {
  co_await robin_to_neumann(x, y);
  if (floating_bores.empty()) co_return;
  const auto on_bores = [&](const Vector& all, bool scaled) {
    Vector part(all.size());
    for (const int u : floating_bores) part[u] = scaled ? all[u] / rock_diagonal_[u] : all[u];
    return part;
  };
  const LinearMap matrix = [&](const Vector& in, Vector& out) -> Task {
    co_await robin_to_neumann(in, out);
    out = on_bores(out, false);
  };
  const LinearMap preconditioner = [&](const Vector& in, Vector& out) -> Task {
    out = on_bores(in, true);
    co_return;
  };
  Vector fall = on_bores(y, false);
  bool converged = false;
  co_await minres(matrix, preconditioner, fall, converged);
  if (!converged) failed_ = true;
  Vector whole = x;
  add(whole, -1, fall);
  co_await robin_to_neumann(whole, y);
}

Task LinearSystem::set_bores_stiffness(Vector& stabilisation) {
  const Network& network = plan_.network();
  const int first = network.ground_elements;
  for (int e = first + count_of(bores_stiffness_); e < count_of(network.elements); ++e) {
    Vector unit(plan_.size());
    Vector column(plan_.size());
    unit[e] = 1;
    if (touches_rock(e)) co_await robin_to_neumann(unit, column);
    bores_stiffness_.push_back(std::max(column[e], 1e-6 * rock_diagonal_[e]));
  }
  std::ranges::copy(bores_stiffness_, stabilisation.begin() + first);
}

Task LinearSystem::automatic_pressure_stabilisation(Vector& stabilisation) {
  stabilisation = rock_diagonal_;
  restrict_to(Part::fractures, stabilisation);
  co_await set_bores_stiffness(stabilisation);
  if (!relaxation_) {
    const LinearMap s = [&](const Vector& in, Vector& out) { return robin_to_neumann(in, out); };
    Extremes spectrum;
    co_await lanczos(s, stabilisation, 10, spectrum);
    // Lanczos's largest value is a little low, and half of the true one is the limit of stability.
    relaxation_ = (spectrum.smallest + 1.1 * spectrum.largest) / 2;
  }
  stabilisation.resize(plan_.network().elements.size());
  scale(stabilisation, *relaxation_);
}

}  // namespace fracflow::detail
