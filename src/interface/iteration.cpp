#include "interface/iteration.hpp"

#include <fmt/format.h>

#include <utility>

#include "interface/stopping.hpp"
#include "model/warning.hpp"

namespace fracflow::detail {
namespace {

/// ItLDD's slow modes are as many as the rock has; MoLDD's error falls in a few iterations.
int history_depth(const Options& options, bool papers_scheme) {
  if (papers_scheme || options.scheme == Scheme::newton) return 1;
  return options.scheme == Scheme::itldd ? 60 : 5;
}

}  // namespace

Iteration::Iteration(const InterfacePlan& plan, const FractureModel& model, const Options& options,
                     Cycle& cycle, LinearSystem& system, InterfaceForcing& forcing,
                     InterfaceState& state, StepReport& report)
    : plan_(plan),
      network_(plan.network()),
      model_(model),
      options_(options),
      cycle_(cycle),
      system_(system),
      forcing_(forcing),
      state_(state),
      report_(report),
      z_(state.iterate),
      momentum_(network_, model),
      history_(history_depth(options, is_papers_scheme())),
      pressure_stabilisation_(network_.elements.size()) {
  system.clear_failure();
  hold_wells();
}

void Iteration::hold_wells() {
  for (const WellControl& well : forcing_.wells) {
    if (well.is_held()) z_.x[well.unknown] = well.pressure;
  }
}

/// A diagonal so large that the unknown never moves. Unlike taking the unknown out, it leaves the
/// plan as it is.
Vector Iteration::diagonal_with_held_wells() const {
  Vector diagonal = forcing_.diagonal;
  for (const WellControl& well : forcing_.wells) {
    if (well.is_held()) diagonal[well.unknown] = immovable;
  }
  return diagonal;
}

bool Iteration::is_papers_scheme() const {
  return options_.L_u &&
         (options_.scheme == Scheme::moldd || (options_.scheme == Scheme::itldd && options_.L_p));
}

Task Iteration::split_off_rock() {
  split_ = true;
  if (options_.L_p) {
    co_await system_.set_bores_stiffness(pressure_stabilisation_);
  } else {
    co_await system_.automatic_pressure_stabilisation(pressure_stabilisation_);
  }
  for (int e = 0; e < network_.cells && options_.L_p; ++e) {
    if (system_.touches_rock(e))
      pressure_stabilisation_[e] = *options_.L_p * network_.elements[e].measure;
  }
}

Task Iteration::use_slopes() {
  ElementMatrices matrices{momentum_.conductances(state_.slopes), diagonal_with_held_wells()};
  add(matrices.diagonal, 1, pressure_stabilisation_);
  Task factorisation = system_.factorise(
      std::move(matrices), split_ ? Part::fractures : Part::whole, inner_in_use(options_), true);
  co_await factorisation;
  factored_ = true;
  // What ItLDD has learnt of its slow modes belongs to the rock, and outlasts the slopes.
  if (split_) least_amplification_ = std::max(least_amplification_, history_.amplification());
  history_.restart(momentum_.energy_weights(state_.slopes, system_.elements().diagonal));
}

Task Iteration::use_fixed_slopes(double L_u) {
  const Slopes fixed = fixed_slopes(model_, L_u);
  if (state_.slopes.empty()) state_.slopes = fixed;
  std::copy_n(fixed.begin(), network_.ground_elements, state_.slopes.begin());
  co_await use_slopes();
}

Task Iteration::adapt_slopes() {
  // At the start of a step the residual is what the last one left, and says nothing.
  const bool renew = state_.slopes.empty() || (is_linear() && !factored_) ||
                     (factored_ && momentum_.drift(state_.slopes) > tolerated_drift);
  if (renew) {
    const Slopes& proposed = momentum_.proposed_slopes();
    const int first = options_.L_u ? network_.ground_elements : 0;
    state_.slopes.resize(proposed.size());
    std::copy(proposed.begin() + first, proposed.end(), state_.slopes.begin() + first);
  }
  if (renew || !factored_) co_await use_slopes();
}

Task Iteration::use_jacobian() {
  state_.slopes = momentum_.proposed_slopes();
  ElementMatrices matrices{momentum_.jacobians(z_), diagonal_with_held_wells()};
  Task factorisation =
      system_.factorise(std::move(matrices), Part::whole, inner_in_use(options_), false);
  co_await factorisation;
  history_.restart(momentum_.energy_weights(state_.slopes, system_.elements().diagonal));
}

Task Iteration::update_law() {
  const bool propose = !options_.L_u || options_.scheme == Scheme::newton;
  const Cycle::Work work = [&](int group) {
    const int begin = group * plan_.group_size();
    momentum_.update(z_, begin, std::min(begin + plan_.group_size(), count_of(network_.elements)),
                     propose);
  };
  co_await cycle_.request(Phase::law, work);
}

Task Iteration::find_mass_residual(Vector& residual) {
  if (split_) {
    co_await system_.balance_cuts(forcing_.load, z_.x, residual);
  } else {
    co_await system_.apply_rock(z_.x, residual);
  }
  scale(residual, -1);
  add(residual, 1, forcing_.load);
  for (int e = 0; e < count_of(network_.elements); ++e) {
    residual[e] -= forcing_.diagonal[e] * z_.x[e];
    add_outflows(network_.elements[e], e, -1, &z_.q[e * network_.stride], residual);
  }
  for (WellControl& well : forcing_.wells) {
    well.needed = -residual[well.unknown];
    residual[well.unknown] += well.rate();
  }
}

/// (DᵀWD + diagonal + S or L_p) δx = mass residual − DᵀWρ
Task Iteration::solve() {
  if (++report_.iterations == 1) co_await cycle_.request(Phase::gather, forcing_.gather);
  increment_.x.assign(z_.x.size(), 0);
  if (!balanced_) co_await find_mass_residual(increment_.x);
  system_.elements().add_law_residual(network_, momentum_.residual(), increment_.x);
  if (!system_.has_failed()) co_await system_.solve(increment_.x);
  increment_.q = system_.elements().flux_increment(network_, momentum_.residual(), increment_.x);
}

bool Iteration::stops() {
  const bool paper = is_papers_scheme();
  const Changes changes = relative_changes(network_, momentum_, state_.slopes, z_, increment_,
                                           paper ? forcing_.offset : Vector());
  report_.flux_changes.push_back(changes.flux);
  report_.pressure_changes.push_back(changes.pressure);
  history_.record(z_, increment_);
  const int iterations = report_.iterations - earlier_iterations_;
  if (first_size_ == 0 || iterations <= 2) first_size_ = std::max(first_size_, history_.size());

  const double change = std::max(changes.flux, changes.pressure);
  const bool exact = is_linear() && !split_ && (!options_.L_u || options_.scheme == Scheme::newton);
  report_.error_estimate =
      exact ? 0 : change * std::max(least_amplification_, history_.amplification());
  const bool small = paper ? change <= options_.tolerance
                           : report_.error_estimate <= options_.tolerance &&
                                 (iterations > 1 || report_.error_estimate == 0);
  const bool failed = system_.has_failed();
  if (failed || !std::isfinite(changes.flux + changes.pressure + history_.size()) ||
      history_.size() > 1e20 * first_size_) {
    report_.status = Status::diverged;
  } else if (!small && report_.iterations >= options_.max_iterations) {
    report_.status = Status::max_iterations;
  } else if (!small) {
    return false;
  }
  if (report_.status != Status::converged) {
    report_.advice = advice_on(report_, options_, failed);
    report_.error_estimate = std::numeric_limits<double>::infinity();
    return true;
  }
  add(z_, 1, increment_);
  if (report_.error_estimate > 10 * options_.tolerance) {
    add_warning(
        report_,
        warning_of(
            fmt::format("the iteration contracts slowly: it met the tolerance {:.2g}, "
                        "but its error is about {:.1g}; lower {}, or use \"auto\"",
                        options_.tolerance, report_.error_estimate, split_ ? "L_u or L_p" : "L_u"),
            {}, "slow contraction"));
  }
  return true;
}

Task Iteration::take_increment() {
  add(z_, 1, increment_);
  balanced_ = !split_;
  co_await update_law();
}

/// Among flows that balance mass, the solution has the least of a convex energy, whose slope along
/// a step is −δq·ρ. The step is cut back until that slope shows the energy to have fallen.
Task Iteration::search(const Iterate& step) {
  const double descent = dot(step.q, momentum_.residual());
  add(z_, 1, step);
  co_await update_law();
  const bool above_noise = report_.flux_changes.back() > 0;
  double length = 1;
  for (int trial = 0; trial < 30 && above_noise && descent > 0; ++trial) {
    const double ascent = -dot(step.q, momentum_.residual());
    if (ascent <= 0.8 * descent) break;
    const double shorter = length * std::max(0.1, descent / (descent + ascent));
    add(z_, shorter - length, step);
    length = shorter;
    history_.forget();
    co_await update_law();
  }
}

Task Iteration::search_along_increment() {
  Task move = balanced_ ? search(increment_) : take_increment();
  co_await move;
}

Task Iteration::take_accelerated_step() {
  Iterate step = history_.step();
  if (split_ || dot(step.q, momentum_.residual()) > 0) increment_ = std::move(step);
  co_await search_along_increment();
}

Task Iteration::finish() {
  if (report_.status == Status::converged) {
    co_await find_mass_residual(increment_.x);
    double imbalance = 0;
    double flow = 0;
    for (int u = 0; u < plan_.size(); ++u) {
      if (!plan_.is_in(Part::whole, u)) continue;
      imbalance += increment_.x[u];
      flow += std::abs(forcing_.load[u]);
    }
    for (const WellControl& well : forcing_.wells) flow += std::abs(well.rate());
    if (!split_ && std::abs(imbalance) > 1e-14 * flow) {
      co_await system_.solve(increment_.x);
      increment_.q = system_.elements().flux_increment(network_, Vector(z_.q.size()), increment_.x);
      // A law that is singular at rest can make a first solve too inexact to balance mass.
      const Changes changes =
          relative_changes(network_, momentum_, state_.slopes, z_, increment_, {});
      unsettled_ = !is_linear() && std::max(changes.flux, changes.pressure) >
                                       std::max(100 * options_.tolerance, 1e-6);
      if (!system_.has_failed()) add(z_, 1, increment_);
    }
    co_await update_law();
    state_.inertia = momentum_.inertia();
  }
  if (is_linear()) co_return;
  for (Note& warning : momentum_.monotony_warnings(report_.status != Status::converged))
    add_warning(report_, std::move(warning));
}

bool Iteration::must_go_on() {
  if (report_.status != Status::converged) return false;
  bool switched = false;
  for (WellControl& well : forcing_.wells) {
    const WellControl::Mode mode = well.mode_after(z_.x[well.unknown], 10 * options_.tolerance);
    switched = std::exchange(well.mode, mode) != mode || switched;
  }
  if (!std::exchange(unsettled_, false) && !switched) return false;
  if (report_.iterations >= options_.max_iterations) {
    report_.status = Status::max_iterations;
    report_.error_estimate = std::numeric_limits<double>::infinity();
    report_.advice = fmt::format(
        "after {} iterations {}. Raise max_iterations, or take shorter time steps",
        report_.iterations,
        switched ? "the wells still switch between their limits" : "mass is still not balanced");
    return false;
  }
  hold_wells();
  factored_ = balanced_ = false;
  earlier_iterations_ = report_.iterations;
  report_.warnings.clear();
  report_.notes.clear();
  return true;
}

}  // namespace fracflow::detail
