#include "interface/iteration.hpp"

#include <fmt/format.h>

#include <utility>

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
      momentum_(network_, model, forcing.tangents),
      history_(history_depth(options, is_papers_scheme()), cycle),
      increment_{Vector(z_.x.size()), Vector(z_.q.size())},
      mass_residual_(z_.x.size()),
      pressure_stabilisation_(network_.elements.size()) {
  system.clear_failure();
  system.set_eliminates_cuts(state.eliminates_cuts);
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

bool Iteration::is_one_solve() const {
  return is_linear() && !split_ && (!options_.L_u || options_.scheme == Scheme::newton);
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
  const std::shared_ptr<const SharedFactor> offered = std::move(forcing_.factor);
  if (offered && offered->elements.diagonal == matrices.diagonal) {
    system_.adopt(offered);
  } else {
    Task factorisation = system_.factorise(
        std::move(matrices), split_ ? Part::fractures : Part::whole, inner_in_use(options_), true);
    co_await factorisation;
  }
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
  double drift = 1;
  if (factored_) co_await momentum_.find_drift(cycle_, state_.slopes, drift);
  const double limit = system_.factorises_cheaply() ? drift_of_cheap_matrix : tolerated_drift;
  const bool renew = state_.slopes.empty() || (is_linear() && !factored_) || drift > limit;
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

/// S must have been applied to z.
Task Iteration::subtract_outflows(const Iterate& z, double factor) {
  co_await cycle_.in_slices([&](Slice slice) {
    slice.for_each(plan_.size(), [&](int u) {
      const double stored = u < count_of(forcing_.diagonal) ? forcing_.diagonal[u] * z.x[u] : 0;
      mass_residual_[u] -=
          factor * (system_.rock_outflow_at(u) + stored + plan_.outflow_at(u, z.q));
    });
  });
}

Task Iteration::find_mass_residual() {
  Task rock = split_ ? system_.balance_cuts(forcing_.load, z_.x, mass_residual_)
                     : system_.apply_blocks(z_.x);
  co_await rock;
  mass_residual_ = forcing_.load;
  co_await subtract_outflows(z_, 1);
  for (WellControl& well : forcing_.wells) {
    well.needed = -mass_residual_[well.unknown];
    mass_residual_[well.unknown] += well.rate();
  }
}

/// A linear problem is solved to the end. In any other, a solve need only gain what the iteration
/// will; the paper's schemes get more, so that their counts stay.
Goal Iteration::goal() const {
  if (!is_one_solve()) return {is_papers_scheme() ? 1e-3 : 0.1};
  if (!moved_) return {1e-4, 0.2 * options_.tolerance, &z_.x};
  return {std::clamp(0.3 * options_.tolerance / report_.error_estimate, 1e-4, 0.3)};
}

/// δq = W (ρ + D δx)
Task Iteration::find_flux_increment(const Vector& law_residual, Iterate& increment) {
  increment.q.resize(z_.q.size());
  co_await cycle_.in_slices([&](Slice slice) {
    system_.elements().find_flows(network_, law_residual, increment.x, increment.q, slice);
  });
}

/// (DᵀWD + diagonal + S or L_p) δx = mass residual − DᵀWρ
Task Iteration::solve() {
  if (++report_.iterations == 1) co_await cycle_.request(Phase::gather, forcing_.gather);
  const bool inexact = system_.is_inexact();
  if (inexact && moved_) {
    // Found afresh, it would carry the round-off of the whole pressures into every increment.
    co_await system_.apply_blocks(increment_.x);
    co_await subtract_outflows(increment_, *moved_);
  } else if (!balanced_) {
    co_await find_mass_residual();
  }
  const bool has_residual = inexact || !balanced_;
  co_await cycle_.in_slices([&](Slice slice) {
    system_.elements().find_flows(network_, momentum_.residual(), {}, increment_.q, slice);
  });
  co_await cycle_.in_slices([&](Slice slice) {
    slice.for_each(plan_.size(), [&](int u) {
      increment_.x[u] = (has_residual ? mass_residual_[u] : 0) - plan_.outflow_at(u, increment_.q);
    });
  });
  if (!system_.has_failed()) co_await system_.solve(increment_.x, goal());
  moved_ = 0;
  co_await find_flux_increment(momentum_.residual(), increment_);
  co_await measure_increment();
}

/// Every step after a stall warns, since the one that stalled may be a steady start, which has no
/// report.
void Iteration::report_stall() {
  state_.eliminates_cuts = system_.eliminates_cuts();
  if (!state_.eliminates_cuts && !system_.is_slow()) return;
  const char* text =
      state_.eliminates_cuts
          ? "the iteration on the cuts stalled, so they are eliminated from here on; strong "
            "anisotropy or very flat cells do that. Setting cuts to \"eliminated\" would be faster"
          : "the iteration on the cuts is slow, and eliminating them would not fit in memory; "
            "strong anisotropy or very flat cells do that";
  add_warning(report_, warning_of(text, {}, "stalled cuts"));
}

Task Iteration::measure_increment() {
  const Vector none;
  const Vector& offset = is_papers_scheme() ? forcing_.offset : none;
  co_await find_relative_changes(cycle_, network_, state_.slopes, z_, increment_, offset, changes_);
  co_await history_.record(z_, increment_);
  if (!system_.is_inexact() || system_.has_failed()) co_return;
  const Vector energies = co_await cycle_.in_slices([&](Slice slice) {
    return Vector{slice.dot(increment_.x, mass_residual_),
                  slice.dot(increment_.q, momentum_.residual())};
  });
  balanced_ = std::abs(energies[0]) < 0.25 * energies[1];
  if (is_one_solve()) co_await measure_remainder();
}

/// The relative error that an inexact solve will have left, once its increment is taken.
Task Iteration::measure_remainder() {
  const Vector none;
  Iterate remainder{system_.remainder(), {}};
  co_await find_flux_increment(none, remainder);
  Iterate next = z_;
  add(next, 1, increment_);
  Changes left;
  co_await find_relative_changes(cycle_, network_, state_.slopes, next, remainder, none, left);
  left_over_ = std::max({left.flux, left.pressure, left.interface});
}

bool Iteration::stops() {
  const bool paper = is_papers_scheme();
  const Changes& changes = changes_;
  report_.flux_changes.push_back(changes.flux);
  report_.pressure_changes.push_back(changes.pressure);
  const int iterations = report_.iterations - earlier_iterations_;
  if (first_size_ == 0 || iterations <= 2) first_size_ = std::max(first_size_, history_.size());

  const double change = std::max(changes.flux, changes.pressure);
  const double whole_change = system_.is_inexact() ? std::max(change, changes.interface) : change;
  report_.error_estimate =
      is_one_solve() ? left_over_
                     : whole_change * std::max(least_amplification_, history_.amplification());
  const bool small = paper ? change <= options_.tolerance
                           : report_.error_estimate <= options_.tolerance &&
                                 (iterations > 1 || is_one_solve() || report_.error_estimate == 0);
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
    report_.advice = advice_on(report_, options_, failed, plan_.coarse_space() != nullptr);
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

Task Iteration::move(double length) {
  moved_ = moved_.value_or(0) + length;
  co_await cycle_.in_slices([&](Slice slice) { add(z_, length, increment_, slice); });
  co_await update_law();
}

Task Iteration::take_increment() {
  balanced_ = !split_;
  co_await move(1);
}

Task Iteration::find_descent(const Iterate& step, double& descent) {
  const Vector sum = co_await cycle_.in_slices(
      [&](Slice slice) { return Vector{slice.dot(step.q, momentum_.residual())}; });
  descent = sum[0];
}

/// Among flows that balance mass, the solution has the least of a convex energy, whose slope along
/// a step is −δq·ρ. The step is cut back until that slope shows the energy to have fallen.
Task Iteration::search() {
  double descent = 0;
  co_await find_descent(increment_, descent);
  co_await move(1);
  const bool above_noise = changes_.flux > 0;
  double length = 1;
  for (int trial = 0; trial < 30 && above_noise && descent > 0; ++trial) {
    double at_end = 0;
    co_await find_descent(increment_, at_end);
    if (-at_end <= 0.8 * descent) break;
    const double shorter = length * std::max(0.1, descent / (descent - at_end));
    history_.forget();
    co_await move(shorter - std::exchange(length, shorter));
  }
}

Task Iteration::search_along_increment() {
  Task step = balanced_ ? search() : take_increment();
  co_await step;
}

Task Iteration::take_accelerated_step() {
  co_await history_.find_step(accelerated_);
  double descent = 0;
  co_await find_descent(accelerated_, descent);
  if (split_ || descent > 0 || (system_.is_inexact() && !balanced_))
    std::swap(increment_, accelerated_);
  co_await search_along_increment();
}

/// One round of iterative refinement.
Task Iteration::refine() {
  const Vector none;
  increment_.x = mass_residual_;
  co_await system_.solve(increment_.x);
  co_await find_flux_increment(none, increment_);
  // A law that is singular at rest can make a first solve too inexact to balance mass.
  Changes changes;
  co_await find_relative_changes(cycle_, network_, state_.slopes, z_, increment_, none, changes);
  unsettled_ = !is_linear() &&
               std::max(changes.flux, changes.pressure) > std::max(100 * options_.tolerance, 1e-6);
  if (!system_.has_failed()) add(z_, 1, increment_);
}

/// Raises all free pressures alike, by what leaves the least error in energy. That is also what
/// balances mass as a whole.
Task Iteration::shift_pressures(double imbalance) {
  const Vector none;
  for (int u = 0; u < plan_.size(); ++u) increment_.x[u] = plan_.is_in(Part::whole, u) ? 1 : 0;
  for (const WellControl& well : forcing_.wells)
    increment_.x[well.unknown] = well.is_held() ? 0 : 1;
  Vector outflows;
  co_await system_.multiply(increment_.x, outflows);
  co_await find_flux_increment(none, increment_);
  if (const double outflow = dot(increment_.x, outflows); outflow > 0)
    add(z_, imbalance / outflow, increment_);
}

Task Iteration::finish() {
  if (report_.status == Status::converged) {
    co_await find_mass_residual();
    double imbalance = 0;
    double flow = 0;
    for (const WellControl& well : forcing_.wells) {
      flow += std::abs(well.rate());
      if (well.is_held()) mass_residual_[well.unknown] = 0;
    }
    for (int u = 0; u < plan_.size(); ++u) {
      if (!plan_.is_in(Part::whole, u)) continue;
      imbalance += mass_residual_[u];
      flow += std::abs(forcing_.load[u]);
    }
    if (!split_ && std::abs(imbalance) > 1e-14 * flow) {
      Task correction = system_.is_inexact() ? shift_pressures(imbalance) : refine();
      co_await correction;
    }
    co_await update_law();
    state_.inertia = momentum_.inertia();
  }
  report_stall();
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
  moved_.reset();
  earlier_iterations_ = report_.iterations;
  report_.warnings.clear();
  report_.notes.clear();
  return true;
}

}  // namespace fracflow::detail
