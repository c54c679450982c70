#include "results/transport_results.hpp"

#include <algorithm>
#include <cmath>

#include "results/history.hpp"

namespace fracflow::detail {
namespace {

void merge_into(NamedOpening& sum, const TransportReport::Opening& more) {
  const bool leaves = sum.outflow + more.outflow > 1e-9 * (sum.inflow + more.inflow);
  const double weight = leaves ? more.outflow : more.inflow;
  const double whole = weight + (leaves ? sum.outflow : sum.inflow);
  if (std::isnan(sum.value)) sum.value = more.value;
  if (weight > 0) sum.value = std::lerp(sum.value, more.value, weight / whole);
  sum.outflow += more.outflow;
  sum.inflow += more.inflow;
  sum.left += more.left;
  sum.entered += more.entered;
}

/// The flow-weighted mean of the wells that inject, or else of the boundaries that only feed.
double injected_value(const TransportReport& report) {
  for (const auto* openings : {&report.wells, &report.boundaries}) {
    double flow = 0;
    double carried = 0;
    for (const TransportReport::Opening& opening : *openings) {
      if (opening.inflow == 0 || opening.outflow > 1e-9 * opening.inflow) continue;
      flow += opening.inflow;
      carried += opening.inflow * opening.value;
    }
    if (flow > 0) return carried / flow;
  }
  return NAN;
}

/// `goal` is NaN for the curve's own peak. A change below `least` is none.
void find_arrivals(const Curve& curve, double first, double goal, double least,
                   Breakthrough& found) {
  const auto change = [&](double value) { return std::abs(value - first); };
  const auto peak = std::ranges::max_element(curve.values, {}, change);
  if (peak == curve.values.end() || !(change(*peak) > least)) return;
  found.peak = *peak;
  found.peak_time = curve.times[peak - curve.values.begin()];
  const double way = (std::isnan(goal) ? *peak : goal) - first;
  for (std::size_t k = 0; k < Breakthrough::shares.size() && std::abs(way) > least; ++k) {
    const double share = Breakthrough::shares[k];
    double before = 0;
    for (std::size_t n = 0; n < curve.values.size(); ++n) {
      const double gone = (curve.values[n] - first) / way;
      if (gone >= share) {
        found.arrivals[k] = std::lerp(n > 0 ? curve.times[n - 1] : 0, curve.times[n],
                                      (share - before) / (gone - before));
        break;
      }
      before = gone;
    }
  }
}

}  // namespace

std::vector<Carried> carried_in(const Problem& problem) {
  std::vector<Carried> all;
  if (problem.tracer) {
    all.push_back({"tracer", "concentration", Quantity::Kind::concentration, &StepReport::tracer,
                   &Solution::concentration, &Solution::sample_concentration});
  }
  if (problem.heat) {
    all.push_back({"heat", "temperature", Quantity::Kind::temperature, &StepReport::heat,
                   &Solution::temperature, &Solution::sample_temperature});
  }
  return all;
}

std::vector<NamedOpening> openings_of(const Problem& problem,
                                      const std::optional<TransportReport>& report) {
  std::vector<NamedOpening> openings;
  const auto add = [&](const auto& entries, auto list) {
    for (std::size_t k = 0; k < entries.size(); ++k) {
      auto found = std::ranges::find(openings, entries[k].name, &NamedOpening::name);
      if (found == openings.end()) found = openings.insert(found, {{NAN}, entries[k].name});
      if (report) merge_into(*found, ((*report).*list)[k]);
    }
  };
  add(problem.boundaries, &TransportReport::boundaries);
  add(problem.wells, &TransportReport::wells);
  return openings;
}

std::vector<double> yields_of(const Problem& problem, const Carried& carried,
                              const StepReport& step) {
  const TransportReport& report = *(step.*carried.report);
  const double all = report.initial + report.entered;
  const double injected = injected_value(report);
  std::vector<double> yields;
  for (const NamedOpening& opening : openings_of(problem, report)) {
    if (!carried.is_heat()) {
      yields.push_back(all != 0 ? std::max(0.0, opening.left / all) : 0);
    } else {
      yields.push_back(opening.is_outlet() ? problem.heat->fluid_heat_capacity * opening.outflow *
                                                 (opening.value - injected)
                                           : 0);
    }
  }
  return yields;
}

std::vector<Breakthrough> breakthroughs_of(const CaseInput& input, const Carried& carried,
                                           const History& history) {
  const Problem& problem = input.problem;
  const std::vector<NamedOpening> names = openings_of(problem, std::nullopt);
  std::vector<bool> is_outlet(names.size());
  std::vector<double> yields(names.size(), NAN);
  double goal = NAN;
  double size = 0;
  for (const StepReport& step : history.steps) {
    const TransportReport& report = *(step.*carried.report);
    const std::vector<NamedOpening> openings = openings_of(problem, report);
    for (std::size_t k = 0; k < names.size(); ++k)
      is_outlet[k] = is_outlet[k] || openings[k].is_outlet();
    if (carried.is_heat() && !std::isnan(injected_value(report))) goal = injected_value(report);
    size = std::max({size, std::abs(report.least), std::abs(report.greatest)});
  }
  if (!history.steps.empty()) yields = yields_of(problem, carried, history.steps.back());
  // In a gradient, what a well first yields is a mixture, and not the value at its head.
  const bool starts_even =
      (carried.is_heat() ? problem.heat->initial : problem.tracer->initial).is_constant();
  std::vector<Breakthrough> all;
  for (const Quantity& quantity : quantities_of(input)) {
    const auto k = std::ranges::find(names, quantity.name, &NamedOpening::name) - names.begin();
    const bool is_probe = k == std::ssize(names);
    if (quantity.kind != carried.quantity || (!is_probe && !is_outlet[k])) continue;
    Breakthrough& found = all.emplace_back(Breakthrough{quantity.name});
    if (!is_probe) {
      found.opening = static_cast<int>(k);
      found.yield = yields[k];
    }
    const Curve curve = history.series.curve(input, quantity);
    if (curve.values.empty()) continue;
    find_arrivals(curve, starts_even || is_probe ? curve.initial : curve.values[0], goal,
                  1e-9 * size, found);
  }
  return all;
}

}  // namespace fracflow::detail
