#include "stepping/adjoint_stepper.hpp"

#include <algorithm>
#include <utility>

#include "interface/schemes.hpp"
#include "model/law_batch.hpp"
#include "stepping/stages.hpp"

namespace fracflow::detail {
namespace {

void add_entries(Vector& y, const Entries& entries) {
  for (const auto& [position, value] : entries) y[position] += value;
}

}  // namespace

void AdjointStepper::Later::step_back(const Round& round, Vector by_old) {
  if (round.kind == Round::Kind::first_stage) add(by_old, 1, by_start);
  if (round.kind == Round::Kind::second_stage) {
    scale(by_start = by_old, weight_of_start(round.gamma));
    add(by_old, -1, by_start);
  }
  by_pressure = std::move(by_old);
}

AdjointStepper::AdjointStepper(DiscreteProblem& problem, Bases& bases, const Tape& tape)
    : problem_(problem),
      model_(*problem.state()->fracture_model),
      bases_(bases),
      tape_(tape),
      options_(problem.options()),
      sweeps_(layout().parts, 1),
      parts_(layout().parts.subdomains.size()),
      tangents_(network().elements.size()),
      state_(problem.state()->interface),
      by_resistance_(model_.laws.size() + model_.face_resistance.size()) {
  // Whatever found the solution, the default scheme finds its adjoint soonest.
  options_.scheme = Scheme::moldd;
  options_.L_u = options_.L_p = std::nullopt;
  options_.tolerance = std::min(10 * options_.tolerance, 1e-3);
  options_.max_iterations = std::max(options_.max_iterations, Options().max_iterations);
  for (int n = 0; n < rounds(); ++n) last_use_of_size_[entry(n).round.size] = n;
  later_.by_pressure.resize(tangents_.size());
  for (int i = 0; i < count_of(parts_); ++i) {
    parts_[i].at_rest.pressure.resize(layout().parts.subdomains[i].cells.size());
    parts_[i].later.by_pressure = parts_[i].at_rest.pressure;
  }
}

void AdjointStepper::plan(int n) {
  rocks_[n % rocks_.size()] = bases_.get(problem_.rock(), entry(n).round.size, [&](double size) {
    const auto found = last_use_of_size_.find(size);
    return found != last_use_of_size_.end() && found->second > n &&
           std::distance(last_use_of_size_.begin(), found) <= bases_.room();
  });
}

void AdjointStepper::sweep(int n, int subdomain,
                           void (RockSweeps::*direction)(const Condensation&, int,
                                                         RockSweeps::Lanes)) {
  RockPart& part = parts_[subdomain];
  const SweepLane lane{&part.forcing, &part.at_rest, &part.state, &part.flows};
  (sweeps_.*direction)(rock(n), subdomain, std::array{&lane});
}

void AdjointStepper::forward(int n, int subdomain) {
  const AdjointLoad& load = tape_.load_of(entry(n));
  const AdjointLoad::OfSubdomain none;
  const AdjointLoad::OfSubdomain& own = load.rock.empty() ? none : load.rock[subdomain];
  RockPart& part = parts_[subdomain];
  add_entries(part.later.by_pressure, own.pressures);
  SubdomainForcing& forcing = part.forcing;
  forcing.source = part.later.by_pressure;
  for (const auto& [c, lag] : rock(n).cells(subdomain).lags) forcing.source[c] *= 1 - lag;
  add_entries(forcing.source, own.driving);
  forcing.face_sources = own.traces;
  forcing.boundary.clear();
  for (const Subdomain::BoundaryFace& face : layout().parts.subdomains[subdomain].boundary) {
    const bool is_given = face.face >= layout().parts.subdomains[subdomain].unknowns;
    forcing.boundary.push_back(is_given ? value_or_zero(load.boundary_outflow, face.boundary) : 0);
  }
  sweep(n, subdomain, &RockSweeps::forward);
}

double AdjointStepper::share_of_way(const Tape::Entry& taken, int e) const {
  const double whole = e < network().cells ? model_.capacity[e] / taken.round.size : 0;
  return whole > 0 ? taken.diagonal[e] / whole : 1;
}

void AdjointStepper::linearise_laws(const Tape::Entry& taken, const AdjointLoad& load) {
  const int stride = network().stride;
  LawBatch::for_each(0, count_of(tangents_), [&](int e) {
    tangents_[e] = tangent_at(network().elements[e], model_.laws[e], &taken.flows[e * stride]);
  });
  for (const auto& [face, slope] : load.flows)
    tangents_[face / stride].bias[face % stride] += slope;
  for (const auto& [cell, slope] : load.secants) {
    by_resistance_[cell] += slope;
    for (int j = 0; j < stride; ++j) tangents_[cell].bias[j] += slope * tangents_[cell].change[j];
  }
  forcing_.tangents = tangents_;
}

/// Where a flow is given, its outflow has no derivative.
void AdjointStepper::set_openings(const Tape::Entry& taken, const AdjointLoad& load) {
  Vector& x = state_.iterate.x;
  for (int k = 0; k < count_of(network().ends); ++k) {
    const FractureEnd& end = network().ends[k];
    const int unknown = network().behind(end.outlet());
    if (unknown < network().free_unknowns) continue;
    x[unknown] = value_or_zero(load.boundary_outflow, end.boundary);
    if (model_.held_closely[k])
      x[end.leak] = x[network().elements[end.leak].behind[0]] = x[unknown];
  }
  controls_.clear();
  const Vector by_outflow = taken.round.kind == Round::Kind::first_stage
                                ? std::exchange(by_eased_outflow_, {})
                                : load.well_outflow;
  for (int w = 0; w < count_of(taken.wells); ++w) {
    const int bore = layout().domain.bores[w].element;
    controls_.push_back(taken.wells[w].is_held()
                            ? WellControl{bore, -Box::far, Box::far, value_or_zero(by_outflow, w),
                                          WellControl::Mode::at_pressure}
                            : WellControl{bore});
    // A slug replaces what the steady start has left in its bore.
    if (taken.round.kind == Round::Kind::steady_start && problem_.problem().wells[w].initial)
      forcing_.load[bore] = 0;
  }
  forcing_.wells = controls_;
}

void AdjointStepper::undo_easings(const Tape::Entry& first_stage, Vector& by_old) {
  const Round& round = first_stage.round;
  by_eased_outflow_.assign(first_stage.wells.size(), 0);
  for (int w = 0; w < count_of(first_stage.wells); ++w) {
    const WellControl& well = first_stage.wells[w];
    if (well.easing == WellControl::Easing::to_pressure) by_old[well.unknown] = 0;
    if (well.easing != WellControl::Easing::to_bound) continue;
    // The shift is what the rate lacks of its bound, over the time that the stage is stretched by.
    const double time = round.size * (1 - round.gamma) / round.gamma;
    by_eased_outflow_[w] = by_old[well.unknown] * time / model_.bore_capacity[w];
  }
}

void AdjointStepper::assemble_fractures(int n, int /*member*/) {
  if (has_failed_) return;
  const Tape::Entry& taken = entry(n);
  const AdjointLoad& load = tape_.load_of(taken);
  std::ranges::fill(state_.iterate.x, 0.0);
  std::ranges::fill(state_.iterate.q, 0.0);
  forcing_ = {Vector(state_.iterate.x.size()), taken.diagonal, {}, [this](int) {
                sweeps_.add_load(0, forcing_.load);
              }};
  add_entries(later_.by_pressure, load.pressures);
  for (int e = 0; e < count_of(tangents_); ++e)
    forcing_.load[e] = share_of_way(taken, e) * later_.by_pressure[e];
  add_entries(forcing_.load, load.unknowns);
  linearise_laws(taken, load);
  set_openings(taken, load);
  report_ = {.time = taken.round.moment.time};
  iteration_.emplace(*layout().plan, model_, options_, problem_.cycle(),
                     problem_.system_for(rocks_[n % rocks_.size()]), forcing_, state_, report_);
  problem_.cycle().start(solve_interface(*iteration_));
}

Phase AdjointStepper::iterate(int /*n*/, int /*member*/) {
  if (has_failed_) return Phase::done;
  const Phase phase = problem_.cycle().resume();
  if (phase != Phase::done) return phase;
  iteration_.reset();
  has_failed_ = report_.status != Status::converged;
  return phase;
}

void AdjointStepper::expand(int n, int node) {
  sweeps_.expand(rock(n), node, std::array<const Vector*, 1>{&state_.iterate.x});
}

void AdjointStepper::backward(int n, int subdomain) {
  expand(n, layout().parts.tree.leaves[subdomain]);
  sweep(n, subdomain, &RockSweeps::backward);
  RockPart& part = parts_[subdomain];
  const CellOperators& cells = rock(n).cells(subdomain);
  Vector by_old(cells.capacity.size());
  for (int c = 0; c < count_of(by_old); ++c)
    by_old[c] = cells.capacity[c] * part.state.driving_pressure(c);
  for (const auto& [c, lag] : cells.lags) by_old[c] += lag * part.later.by_pressure[c];
  part.later.step_back(entry(n).round, std::move(by_old));
}

void AdjointStepper::collect(int n) {
  if (has_failed_) return;
  const Tape::Entry& taken = entry(n);
  const Iterate& adjoint = state_.iterate;
  const int elements = count_of(tangents_);
  const int stride = network().stride;
  Vector by_old(elements);
  for (int e = 0; e < elements; ++e) {
    for (int j = 0; j < network().elements[e].faces; ++j) {
      const int face = e * stride + j;
      by_resistance_[e] += adjoint.q[face] * tangents_[e].weighted[j];
      by_resistance_[elements + face] += adjoint.q[face] * taken.flows[face];
    }
    const double share = share_of_way(taken, e);
    by_old[e] = taken.diagonal[e] * adjoint.x[e] + (1 - share) * later_.by_pressure[e];
    if (share == 1) continue;
    // What a cell draws in a short step depends on its transmissivity too.
    const double size = taken.round.size;
    by_resistance_[e] += (later_.by_pressure[e] * size / model_.capacity[e] - adjoint.x[e]) *
                         taken.rises[e] *
                         model_.capacity_slope(network(), e, size, problem_.rock()->always_lumped);
  }
  if (taken.round.kind == Round::Kind::second_stage) undo_easings(entry(n + 1), by_old);
  later_.step_back(taken.round, std::move(by_old));
  collected_ = n + 1;
}

void AdjointStepper::finish(GradientResult& result) const {
  if (collected_ < rounds()) {
    StepReport& failed = result.steps.emplace_back(report_);
    failed.status = result.status = has_failed_ ? report_.status : Status::cancelled;
    failed.advice = has_failed_ ? "in the adjoint, " + report_.advice : "the adjoint was cancelled";
    return;
  }
  std::vector<Dependence> dependences;
  const FractureModel recorded(layout().domain, problem_.problem(), &dependences);
  Vector by_resistance = by_resistance_;
  for (auto link = dependences.rbegin(); link != dependences.rend(); ++link)
    by_resistance[link->on] += link->derivative * by_resistance[link->of];
  result.by_fracture.resize(problem_.problem().fractures.size());
  for (int cell = 0; cell < network().cells; ++cell) {
    result.by_cell.push_back(0 - recorded.laws[cell].resistivity * by_resistance[cell]);
    result.by_fracture[network().grid.mesh.regions[cell]] += result.by_cell.back();
  }
}

}  // namespace fracflow::detail
