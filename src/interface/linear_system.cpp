#include "interface/linear_system.hpp"

#include <utility>

namespace fracflow::detail {
namespace {

/// Iterations on the cuts for each digit, past which a solve has stalled. A digit commonly takes
/// three, and eliminating costs as much as several hundred.
constexpr int patience = 40;
/// After a stall, when there is nothing left to fall back on.
constexpr int last_patience = 400;
/// What GMRES and MINRES gain in a solve.
constexpr int krylov_digits = 11;

}  // namespace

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
      block_products_(plan.size_by_blocks()),
      gradients_(cycle) {}

void LinearSystem::restrict_to(Part part, Vector& x) const {
  const Network& network = plan_.network();
  std::fill(x.begin() + (part == Part::cuts ? 0 : network.free_unknowns),
            part == Part::fractures ? x.end() : x.begin() + network.unknowns, 0.0);
}

bool LinearSystem::is_inexact() const {
  return plan_.coarse_space() != nullptr && part_ == Part::whole && method_ == Inner::direct;
}

void LinearSystem::set_eliminates_cuts(bool eliminates) {
  if (plan_.coarse_space() == nullptr || eliminates == eliminates_cuts_) return;
  eliminates_cuts_ = eliminates;
  factored_ = cuts_factored_ = false;
  for (const Part part : {Part::whole, Part::cuts}) {
    factors_[static_cast<int>(part)].reset();
    two_levels_[static_cast<int>(part)].reset();
  }
}

Task LinearSystem::factorise_part(Part part, const Vector& shift) {
  std::optional<InterfaceFactor>& exact = factors_[static_cast<int>(part)];
  std::optional<TwoLevel>& two_level = two_levels_[static_cast<int>(part)];
  if (has_two_levels(part) && !two_level) two_level.emplace(plan_, rock_, cycle_, part);
  if (has_two_levels(part) && !two_level->is_weighed()) co_await two_level->weigh_sides();
  if (!has_two_levels(part) && !exact) exact.emplace(plan_, part);
  InterfaceFactor& factor = has_two_levels(part) ? two_level->coarse_factor() : *exact;
  factor.clear();
  const Cycle::Work work = [&](int branch) { factor.factorise(branch, elements_, shift, rock_); };
  co_await cycle_.request(Phase::factor, work);
  if (!factor.was_definite()) failed_ = true;
  if (part == Part::cuts) cuts_factored_ = true;
}

/// A preconditioner takes the symmetric part of Newton's Jacobian.
Task LinearSystem::factorise_symmetric_part(Part part, const Vector& shift) {
  std::vector<ElementMatrix> exact;
  if (!symmetric_) {
    exact = elements_.conductance;
    for (ElementMatrix& w : elements_.conductance) {
      for (int i = 0; i < max_element_faces; ++i) {
        for (int j = 0; j < i; ++j) w[i][j] = w[j][i] = (w[i][j] + w[j][i]) / 2;
      }
    }
  }
  co_await factorise_part(part, shift);
  if (!symmetric_) elements_.conductance = std::move(exact);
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
  const bool iterates = plan_.coarse_space() != nullptr && part == Part::whole;
  if (iterates && inner == Inner::direct && !symmetric) inner = Inner::gmres;
  if (factored_ && part == part_ && inner == method_ && symmetric == symmetric_ &&
      elements == elements_)
    co_return;
  factored_ = false;
  shared_.reset();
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
    const Vector& shift = part == Part::whole && !iterates ? rock_diagonal_ : none;
    co_await factorise_symmetric_part(iterates ? Part::whole : Part::fractures, shift);
  }
  factored_ = !failed_;
}

std::shared_ptr<const SharedFactor> LinearSystem::shared_factor() {
  const std::optional<InterfaceFactor>& whole = factors_[static_cast<int>(Part::whole)];
  const bool is_direct =
      factored_ && part_ == Part::whole && method_ == Inner::direct && symmetric_;
  if (!shared_ && whole && is_direct && !is_inexact())
    shared_ = std::make_shared<const SharedFactor>(SharedFactor{elements_, whole->factors()});
  return shared_;
}

void LinearSystem::adopt(std::shared_ptr<const SharedFactor> factor) {
  if (factor == shared_) return;
  shared_ = std::move(factor);
  elements_ = shared_->elements;
  factors_[static_cast<int>(Part::whole)].emplace(plan_, Part::whole).adopt(shared_->factors);
  part_ = Part::whole;
  method_ = Inner::direct;
  factored_ = symmetric_ = true;
}

bool LinearSystem::factorises_cheaply() const {
  const Network& network = plan_.network();
  return is_inexact() && !eliminates_cuts_ &&
         count_of(network.elements) < plan_.size() - network.unknowns;
}

Task LinearSystem::apply_blocks(const Vector& x) {
  const Cycle::Work work = [&](int block) {
    const std::vector<int>& unknowns = plan_.blocks()[block].unknowns;
    Vector local(unknowns.size());
    for (int k = 0; k < count_of(unknowns); ++k) local[k] = x[unknowns[k]];
    rock_.apply(block, local,
                std::span(block_products_).subspan(plan_.first_of_block(block), unknowns.size()));
  };
  co_await cycle_.request(Phase::apply, work);
}

Task LinearSystem::apply_rock(const Vector& x, Vector& y) {
  co_await apply_blocks(x);
  y.resize(x.size());
  co_await cycle_.in_slices([&](Slice slice) {
    slice.for_each(plan_.size(), [&](int u) { y[u] = rock_outflow_at(u); });
  });
}

Task LinearSystem::multiply(Part part, const Vector& x, Vector& y) {
  const Network& network = plan_.network();
  if (part != Part::fractures) co_await apply_blocks(x);
  if (part != Part::cuts) {
    element_flows_.resize(network.elements.size() * network.stride);
    co_await cycle_.in_slices(
        [&](Slice slice) { elements_.find_flows(network, {}, x, element_flows_, slice); });
  }
  y.resize(x.size());
  co_await cycle_.in_slices([&](Slice slice) {
    slice.for_each(plan_.size(), [&](int u) {
      y[u] = 0;
      if (!plan_.is_in(part, u)) return;
      if (part != Part::fractures) y[u] = rock_outflow_at(u);
      y[u] += plan_.outflow_at(u, element_flows_);
      if (u < count_of(network.elements)) y[u] += elements_.diagonal[u] * x[u];
    });
  });
}

Task LinearSystem::precondition(Part part, const Vector& x, Vector& y) {
  if (has_two_levels(part)) {
    co_await two_levels_[static_cast<int>(part)]->apply(x, y);
    co_return;
  }
  y = x;
  if (eliminates_cuts_) {
    co_await solve_part(part, y);
    co_return;
  }
  if (part != Part::cuts) co_await solve_part(Part::fractures, y);
  for (int u = plan_.network().unknowns; u < plan_.size(); ++u) y[u] /= rock_diagonal_[u];
}

/// Eliminates the cuts from here on, if there is room.
Task LinearSystem::answer_stall(Part part) {
  is_slow_ = !rock_.can_eliminate();
  if (is_slow_) co_return;
  const Vector none;
  set_eliminates_cuts(true);
  ++rock_.counters().interface_factorizations;
  co_await factorise_symmetric_part(part, none);
  factored_ = part == part_ && !failed_;
}

Task LinearSystem::iterate(Part part, Inner method, Vector& x) {
  const bool on_cuts = plan_.coarse_space() != nullptr && part != Part::fractures;
  const LinearMap matrix = [&](const Vector& in, Vector& out) { return multiply(part, in, out); };
  const LinearMap preconditioner = [&](const Vector& in, Vector& out) {
    if (on_cuts) ++rock_.counters().cut_iterations;
    return precondition(part, in, out);
  };
  const auto krylov = method == Inner::gmres ? gmres : minres;
  bool converged = false;
  if (has_two_levels(part) && !is_slow_) {
    Vector load = x;
    co_await krylov(matrix, preconditioner, x, converged, krylov_digits * patience);
    if (converged) co_return;
    x = std::move(load);
    co_await answer_stall(part);
  }
  const int most_products = on_cuts ? krylov_digits * last_patience : most_krylov_products;
  if (!failed_) co_await krylov(matrix, preconditioner, x, converged, most_products);
  if (!converged) failed_ = true;
}

Task LinearSystem::iterate_on_cuts(Part part, Goal goal, Vector& x) {
  const LinearMap matrix = [&](const Vector& in, Vector& out) { return multiply(part, in, out); };
  const LinearMap preconditioner = [&](const Vector& in, Vector& out) {
    return precondition(part, in, out);
  };
  gradients_.start(x);
  co_await gradients_.run(matrix, preconditioner, goal, patience, x);
  if (gradients_.outcome() != ConjugateGradients::Outcome::reached && !eliminates_cuts_) {
    co_await answer_stall(part);
    if (!failed_) co_await gradients_.run(matrix, preconditioner, goal, last_patience, x);
  }
  rock_.counters().cut_iterations += gradients_.iterations();
  if (gradients_.outcome() != ConjugateGradients::Outcome::reached) failed_ = true;
}

Task LinearSystem::solve(Vector& x, Goal goal) {
  restrict_to(part_, x);
  if (is_inexact()) {
    co_await iterate_on_cuts(part_, goal, x);
  } else if (method_ != Inner::direct) {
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
  const Vector none;
  const Condensing condensing = rock_.condensing();
  if (condensing != Condensing::matrix_free && !cuts_factored_)
    co_await factorise_part(Part::cuts, none);
  Task solution = condensing == Condensing::merged ? solve_part(Part::cuts, correction)
                  : condensing == Condensing::two_level
                      ? iterate_on_cuts(Part::cuts, {}, correction)
                      : iterate(Part::cuts, Inner::minres, correction);
  co_await solution;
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
