#include "transport/plume_stepper.hpp"

#include <algorithm>
#include <utility>

#include "parallel/for_each.hpp"

namespace fracflow::detail {
namespace {

constexpr double predictor_tolerance = 1e-3;
constexpr double balance_tolerance = 2e-11;
/// Storage may take a node's water down to this share of its capacity.
constexpr double driest_share = 0.01;

/// Amounts in the model's units.
struct Tally {
  double gained = 0;
  double moved = 0;
  double decayed = 0;
  double overdrawn = 0;
};

/// `visit(index, tally)` on each of `count`, with the sums in a fixed order.
template <class Visit>
void tally_into(Plume& plume, int count, const Visit& visit) {
  std::vector<Tally> parts(count / transport_piece + 1);
  for_each_range(count, transport_piece, [&](int begin, int end) {
    Tally own;
    for (int k = begin; k < end; ++k) visit(k, own);
    parts[begin / transport_piece] = own;
  });
  for (const Tally& part : parts) {
    plume.ledger.gained += part.gained;
    plume.ledger.moved += part.moved;
    plume.ledger.overdrawn += part.overdrawn;
    plume.report.decayed += plume.model->amount_scale * part.decayed;
  }
}

/// A mean that does not leave the range of its values, whatever the rounding.
struct RunningMean {
  double weight = 0;
  double value = NAN;

  void add(double more, double of) {
    if (more <= 0) return;
    weight += more;
    value = weight == more ? of : std::lerp(value, of, more / weight);
  }
};

void close_balance(Plume& plume) {
  TransportReport& report = plume.report;
  const double scale = plume.model->amount_scale;
  const double gained = scale * plume.ledger.gained;
  report.stored = report.initial + gained;
  // Each amount is counted where it comes from and where it goes. At rest the ratio would be of
  // the values' rounding.
  const double moved = scale * (plume.ledger.moved + 1e-5 * plume.ledger.content) +
                       std::abs(report.entered) + std::abs(report.left) + std::abs(report.decayed);
  const double lost = gained - report.entered + report.left + report.decayed;
  report.imbalance = moved > 0 ? std::abs(lost) / (moved / 2) : 0;
}

}  // namespace

PlumeStepper::PlumeStepper(std::shared_ptr<const TransportModel> model, const Currents& currents)
    : model_(std::move(model)),
      volumes_(*model_->volumes),
      currents_(currents),
      is_corrected_(model_->is_sharp || model_->diffuses()),
      system_(volumes_, currents),
      correction_(*model_, currents, conduction_, system_) {}

inline double PlumeStepper::capacity(const Plume& old, int node) const {
  const double held = model_->capacity[node] + value_or_zero(old.swelling, node);
  if (currents_.is_steady) return held;
  return std::max(held, driest_share * model_->capacity[node] - length_ * currents_.gain[node]);
}

void PlumeStepper::take_up_flow() {
  if (!model_->diffuses()) return;
  conduction_.set(*model_, currents_);
  system_.couplings = currents_.inflow;
  for (int half = 0; half < 2 * volumes_.first_wall; ++half)
    system_.couplings[half] += conduction_.conductances[half / 2];
}

std::shared_ptr<const Plume> PlumeStepper::step(const Plume& old, double from, double to,
                                                const TransportPace& pace,
                                                std::optional<double> tolerance) {
  auto next = std::make_shared<Plume>();
  next->model = model_;
  next->pace = pace;
  next->ledger = old.ledger;
  next->report = old.report;
  ++next->report.steps;
  length_ = to - from;
  read_exchanges(from, to, next->ledger);
  assemble(old);
  system_.close(is_corrected_ || tolerance);
  if (model_->diffuses()) change_.assign(volumes_.count, 0);
  system_.solve(load_, change_, predictor_tolerance);
  if (is_corrected_) correct(old, next->ledger);
  if (!take_back(cut_to_range(old, *next), old, *next)) {
    for (int node = 0; node < volumes_.count; ++node) correction_.reduce_outer(node, 0);
    system_.solve(load_, change_, balance_tolerance);
    cut_to_range(old, *next);
  }
  account_for_nodes(old, *next);
  account_for_layers(old, *next);
  account_for_exchanges(*next);
  close_balance(*next);
  note_extremes(*next);
  if (tolerance) keep_pace(old, *next, to, *tolerance);
  return next;
}

void PlumeStepper::read_exchanges(double from, double to, Plume::Ledger& ledger) {
  exchanges_.clear();
  for (int k = 0; k < count_of(volumes_.ports); ++k) {
    const ControlVolumes::Port& port = volumes_.ports[k];
    const double ambient = model_->ambient(port.node);
    Exchange& own = exchanges_.emplace_back(
        Exchange{port.node, port.opening, currents_.port_outflow[k],
                 value_or_zero(conduction_.port_conductances, k), ambient, ambient});
    const std::optional<CheckedField>& inlet = model_->inlets[port.opening];
    if (!inlet || own.outflow >= 0) continue;
    own.value = own.earlier = rate_at(*inlet, {port.x}, {from, to, to});
    if (model_->is_sharp && model_->may_hide_jumps)
      own.earlier = (*inlet)({port.x, from + 1e-6 * (to - from)});
  }
  for (const auto [node, outflow] : currents_.sources)
    exchanges_.push_back({node, -1, outflow, 0, model_->ambient(node), model_->ambient(node)});
  for (const Exchange& own : exchanges_) {
    if (own.outflow >= 0) continue;
    ledger.low = std::min({ledger.low, own.value, own.earlier});
    ledger.high = std::max({ledger.high, own.value, own.earlier});
  }
}

bool PlumeStepper::inlets_swing(const Plume& old, double from, double to) const {
  const double range = old.ledger.high - old.ledger.low;
  for (int k = 0; k < count_of(volumes_.ports) && model_->may_hide_jumps; ++k) {
    const ControlVolumes::Port& port = volumes_.ports[k];
    const std::optional<CheckedField>& inlet = model_->inlets[port.opening];
    if (!inlet || currents_.port_outflow[k] >= 0 || !inlet->changes().empty()) continue;
    const double first = (*inlet)({port.x, from});
    for (const double time : {(from + to) / 2, to}) {
      if (std::abs((*inlet)({port.x, time}) - first) > std::max(range, std::abs(first)) / 10)
        return true;
    }
  }
  return false;
}

void PlumeStepper::assemble(const Plume& old) {
  for (const Column& column : model_->columns)
    system_.couplings[2 * column.link] = system_.couplings[2 * column.link + 1] = 0;
  const Vector& couplings = system_.coupling();
  const Vector& values = old.values;
  const double decay = model_->decay;
  const double storing = 1 / length_ + decay;
  Vector& diagonal = system_.diagonal;
  diagonal.resize(volumes_.count);
  load_.resize(volumes_.count);
  holding_.resize(is_corrected_ ? volumes_.count : 0);
  for_each_range(volumes_.count, transport_piece, [&](int begin, int end) {
    for (int node = begin; node < end; ++node) {
      const double held = capacity(old, node);
      double sum = held * storing;
      double load = -decay * held * values[node];
      for (const auto [other, half] : volumes_.around(node)) {
        sum += couplings[half];
        load += couplings[half] * (values[other] - values[node]);
      }
      diagonal[node] = sum;
      load_[node] = load;
      if (is_corrected_) holding_[node] = held * storing;
    }
  });
  for (const Exchange& own : exchanges_) {
    diagonal[own.node] += own.feeding();
    load_[own.node] += own.feeding() * (own.value - values[own.node]);
  }
  add_columns(old);
}

ColumnStep PlumeStepper::column_step(const Plume& old, int k) const {
  const Column& column = model_->columns[k];
  const ControlVolumes::Link& link = volumes_.links[column.link];
  return {column,
          conduction_.columns[k],
          length_,
          model_->decay,
          old.values[link.to],
          std::span(old.layers).subspan(column.first, column.layers),
          old.values[link.from]};
}

void PlumeStepper::add_columns(const Plume& old) {
  column_terms_.resize(model_->columns.size());
  for_each_range(count_of(column_terms_), transport_piece / 8, [&](int begin, int end) {
    for (int k = begin; k < end; ++k) {
      const ColumnStep solved = column_step(old, k);
      column_terms_[k] = {solved.core_terms, solved.fracture_terms};
    }
  });
  for (int k = 0; k < count_of(column_terms_); ++k) {
    const int l = model_->columns[k].link;
    for (const int end : {0, 1}) {
      const int node = end == 0 ? volumes_.links[l].from : volumes_.links[l].to;
      const ColumnStep::Terms& terms = column_terms_[k][end];
      system_.diagonal[node] += terms.diagonal;
      system_.couplings[2 * l + end] = terms.coupling;
      load_[node] += terms.load;
      holding_[node] += std::max(0.0, terms.diagonal - currents_.inflow[2 * l + end]);
    }
  }
}

void PlumeStepper::correct(const Plume& old, const Plume::Ledger& ledger) {
  std::vector<Correction::Inlet> inlets;
  for (const Exchange& own : exchanges_) {
    const double rise = own.value - old.values[own.node] - change_[own.node];
    if (own.outflow < 0) inlets.push_back({own.node, own.value, own.feeding() * rise});
  }
  upwinded_ = change_;
  // Where a balance holds the values in place, upwinding's error would pass for a change in time.
  if (model_->is_sharp && (model_->diffuses() || model_->decay > 0)) {
    corrected_load_ = load_;
    correction_.add_spatial_to(corrected_load_, {old.values, upwinded_, inlets});
    system_.solve(corrected_load_, change_, predictor_tolerance);
  }
  predicted_ = change_;
  outer_.assign(volumes_.count, 0);
  if (model_->is_sharp) {
    for (int node = 0; node < volumes_.count && model_->decay > 0; ++node)
      outer_[node] = model_->decay * capacity(old, node) * predicted_[node] / 2;
    for (Exchange& own : exchanges_) {
      own.correction = ((std::max(own.outflow, 0.0) + own.conductance) * predicted_[own.node] +
                        own.feeding() * (own.earlier - own.value)) /
                       2;
      outer_[own.node] += own.correction;
    }
  }
  corrected_load_ = load_;
  correction_.add_to(corrected_load_, {old.values, predicted_, inlets}, outer_,
                     {upwinded_, holding_, ledger.low, ledger.high});
  system_.solve(corrected_load_, change_, balance_tolerance);
}

double PlumeStepper::correction_of(const Exchange& exchange) const {
  return exchange.correction != 0 ? exchange.correction * correction_.outer_share(exchange.node)
                                  : 0;
}

double PlumeStepper::cut_to_range(const Plume& old, Plume& next) const {
  const double low = next.ledger.low;
  const double high = next.ledger.high;
  Vector& values = next.values;
  values.clear();
  values.reserve(volumes_.count);
  double added = 0;
  for (int node = 0; node < volumes_.count; ++node) {
    const double free = old.values[node] + change_[node];
    values.push_back(std::clamp(free, low, high));
    if (is_corrected_) added += system_.weights[node] * (values[node] - free);
  }
  for (const Exchange& own : exchanges_) {
    if (own.outflow <= 0 || own.correction == 0) continue;
    // What leaves during the step must be in range too.
    const double lag = correction_of(own) / own.outflow;
    double& value = values[own.node];
    const double kept = std::clamp(std::clamp(value - lag, low, high) + lag, low, high);
    if (value - lag < low || value - lag > high)
      added += system_.weights[own.node] * (kept - std::exchange(value, kept));
  }
  return added;
}

/// For advection alone the limiter keeps the cells in range. It is more generous to diffusion and
/// at junctions, so values may have been cut off. That amount is taken from the corrections of the
/// opposite sign, which leaves each node between its upwinded and its corrected value.
bool PlumeStepper::take_back(double added, const Plume& old, Plume& next) {
  if (added == 0) return true;
  const double sign = added > 0 ? 1 : -1;
  const auto target = [&](int node) {
    return std::clamp(old.values[node] + upwinded_[node], next.ledger.low, next.ledger.high);
  };
  const auto excess = [&](int node) { return sign * (next.values[node] - target(node)); };
  const auto exported = [&](int node) {
    return -sign * outer_[node] * correction_.outer_share(node);
  };
  double available = 0;
  double moved = 0;
  for (int node = 0; node < volumes_.count; ++node) {
    available +=
        system_.weights[node] * std::max(excess(node), 0.0) + std::max(exported(node), 0.0);
    moved += system_.weights[node] * std::abs(change_[node]);
  }
  if (std::abs(added) <= 1e-2 * balance_tolerance * moved) return true;
  if (std::abs(added) > available) return false;
  const double share = std::abs(added) / available;
  for (int node = 0; node < volumes_.count; ++node) {
    if (excess(node) > 0) next.values[node] = std::lerp(next.values[node], target(node), share);
    if (exported(node) > 0) correction_.reduce_outer(node, 1 - share);
  }
  return true;
}

void PlumeStepper::account_for_nodes(const Plume& old, Plume& next) const {
  next.swelling = old.swelling;
  if (!currents_.is_steady) next.swelling.resize(volumes_.count);
  const double decay = model_->decay * length_;
  tally_into(next, volumes_.count, [&](int node, Tally& tally) {
    const double value = next.values[node];
    const double held = capacity(old, node);
    const double water = currents_.is_steady ? 0 : length_ * currents_.gain[node];
    const double gained = held * (value - old.values[node]) + water * value;
    tally.gained += gained;
    tally.moved += std::abs(gained);
    if (decay > 0) {
      const double lag =
          model_->is_sharp ? correction_.outer_share(node) * predicted_[node] / 2 : 0;
      tally.decayed += decay * held * (value - lag);
    }
    if (currents_.is_steady) return;
    const double swollen = next.swelling[node] + water;
    next.swelling[node] = std::max(swollen, (driest_share - 1) * model_->capacity[node]);
    if (node < volumes_.first_line)
      tally.overdrawn += (next.swelling[node] - swollen) * old.values[node];
  });
}

void PlumeStepper::account_for_layers(const Plume& old, Plume& next) const {
  next.layers.resize(old.layers.size());
  tally_into(next, count_of(model_->columns), [&](int k, Tally& tally) {
    const Column& column = model_->columns[k];
    const ControlVolumes::Link& link = volumes_.links[column.link];
    const ColumnStep solved = column_step(old, k);
    const double of_fracture = next.values[link.to] - old.values[link.to];
    const double of_core = next.values[link.from] - old.values[link.from];
    for (int j = 0; j < column.layers; ++j) {
      const double before = old.layers[column.first + j];
      const double value = next.layers[column.first + j] = std::clamp(
          before + solved.change(j, of_fracture, of_core), next.ledger.low, next.ledger.high);
      tally.gained += solved.capacities[j] * (value - before);
      tally.moved += solved.capacities[j] * std::abs(value - before);
      tally.decayed += model_->decay * length_ * solved.capacities[j] * value;
    }
  });
}

void PlumeStepper::account_for_exchanges(Plume& next) const {
  struct Means {
    RunningMean leaving;
    RunningMean entering;
    RunningMean beside;
  };
  TransportReport& report = next.report;
  const auto opening_at = [&](int k) -> TransportReport::Opening& {
    return k < model_->boundaries ? report.boundaries[k] : report.wells[k - model_->boundaries];
  };
  std::vector<Means> means(model_->inlets.size());
  const double scale = model_->amount_scale * length_;
  for (const Exchange& own : exchanges_) {
    const double value = next.values[own.node];
    const bool leaves = own.outflow > 0;
    const double correction = correction_of(own);
    const double left = leaves ? scale * (own.outflow * value - correction) : 0;
    const double entered = leaves ? 0
                                  : scale * (correction - own.outflow * own.value +
                                             own.conductance * (own.value - value));
    report.left += left;
    report.entered += entered;
    if (own.opening < 0) continue;
    opening_at(own.opening).left += left;
    opening_at(own.opening).entered += entered;
    means[own.opening].leaving.add(own.outflow, value);
    means[own.opening].entering.add(-own.outflow, own.value);
    means[own.opening].beside.add(1, value);
  }
  for (int k = 0; k < count_of(means); ++k) {
    const auto& [leaving, entering, beside] = means[k];
    TransportReport::Opening& opening = opening_at(k);
    opening.outflow = model_->thickness * leaving.weight;
    opening.inflow = model_->thickness * entering.weight;
    opening.value = leaving.weight > 1e-9 * entering.weight ? leaving.value
                    : entering.weight > 0                   ? entering.value
                                                            : beside.value;
  }
}

void PlumeStepper::keep_pace(const Plume& old, Plume& next, double to, double tolerance) const {
  std::array<StepMotion, 2> motions{};
  const double noise = 1e-10 * std::max(std::abs(next.ledger.low), std::abs(next.ledger.high));
  next.rates.reserve(volumes_.count);
  for (int node = 0; node < volumes_.count; ++node) {
    const double change = next.values[node] - old.values[node];
    const double weight = system_.weights[node] * length_;
    StepMotion& motion = motions[node < volumes_.first_fracture ? 0 : 1];
    motion.change += weight * std::abs(change);
    motion.surprise += weight * std::abs(change - length_ * value_or_zero(old.rates, node));
    motion.noise += weight * noise;
    next.rates.push_back(change / length_);
  }
  next.pace = pace_after(next.pace, motions, length_, to, tolerance);
}

}  // namespace fracflow::detail
