#include "report/curves.hpp"

#include <algorithm>
#include <cmath>

#include "report/diagnostic.hpp"
#include "report/thinning.hpp"

namespace fracflow::detail {
namespace {

/// The columns of a table, with about `most` rows.
Json columns_json(std::initializer_list<const std::vector<double>*> columns, std::size_t most) {
  Json json = Json::array();
  for (const std::vector<double>* column : columns) {
    Json& kept = json.emplace_back(Json::array());
    for (const std::size_t k : thinned_early_too(column->size(), most))
      kept.push_back((*column)[k]);
  }
  return json;
}

Curve measured_curve(const Observation& observation, double initial) {
  Curve curve{initial, observation.times, observation.values};
  for (double& value : curve.values) value = observation.as_drawdown ? initial - value : value;
  return curve;
}

/// What goes on for long after the run would squeeze it against the axis.
Curve curve_until(Curve curve, double end) {
  curve.times.erase(std::ranges::upper_bound(curve.times, end * (1 + same_time)),
                    curve.times.end());
  curve.values.resize(curve.times.size());
  return curve;
}

/// Without the points before the elapsed time `first`, though the last one stays.
Diagnostic diagnostic_from(Diagnostic whole, double first) {
  if (whole.elapsed.empty()) return whole;
  const std::ptrdiff_t early =
      std::lower_bound(whole.elapsed.begin(), whole.elapsed.end() - 1, first * (1 - 1e-6)) -
      whole.elapsed.begin();
  for (std::vector<double>* column : {&whole.elapsed, &whole.change, &whole.derivative})
    column->erase(column->begin(), column->begin() + early);
  return whole;
}

Json diagnostics_json(const CaseInput& input, const Quantity& quantity, const Curve& curve,
                      const std::vector<Curve>& measured, const std::vector<Curve>& compared,
                      std::size_t budget) {
  constexpr double smoothing_of_runs = 0.05;
  constexpr std::size_t fewest_readings = 3;
  constexpr std::size_t most_plots = 12;
  Json plots = Json::array();
  if (!quantity.is_pressure() || curve.times.empty()) return plots;
  // Automatic steps are accurate only from this long after a change.
  const double first = input.options.time.first_time;
  const auto add = [&](std::span<const FlowPeriod> periods, bool has_rates) {
    const auto columns = [&](const Diagnostic& of) {
      return columns_json({&of.elapsed, &of.change, &of.derivative}, budget / 4);
    };
    const Diagnostic own = diagnose(curve, periods, smoothing_of_runs);
    if (own.change.size() < fewest_readings ||
        std::ranges::all_of(own.change, [&](double change) { return change == own.change[0]; }))
      return;
    Json& plot =
        plots.emplace_back(Json{{"start", periods.back().start},
                                {"before", periods.size() > 1 ? periods.end()[-2].rate : 0},
                                {"rate", periods.back().rate},
                                {"hasRates", has_rates},
                                {"accurateFrom", first},
                                {"computed", columns(diagnostic_from(own, first))},
                                {"measured", Json::array()},
                                {"compared", Json::array()}});
    for (const Curve& readings : measured)
      plot["measured"].push_back(columns(diagnose(readings, periods, 0.2)));
    for (const Curve& other : compared)
      plot["compared"].push_back(
          columns(diagnostic_from(diagnose(other, periods, smoothing_of_runs), first)));
  };
  const std::vector<FlowPeriod> periods = flow_periods(input.problem, quantity, curve.times.back());
  for (std::size_t n = 1; n <= periods.size() && plots.size() + 1 < most_plots; ++n)
    add(std::span(periods).first(n), true);
  // The recovery comes last, however many rates there were.
  if (plots.size() + 1 == most_plots && plots.back()["start"] != periods.back().start)
    add(periods, true);
  if (plots.empty()) {
    const double farthest = std::ranges::max(
        curve.values, {}, [&](double value) { return std::abs(value - curve.initial); });
    add(std::array{FlowPeriod{0, curve.times.back(), farthest < curve.initial ? -1.0 : 1.0}},
        false);
  }
  return plots;
}

}  // namespace

Json curves_json(const CaseInput& input, const Series& series) {
  const std::vector<Quantity> quantities = quantities_of(input);
  Json curves = Json::array();
  for (const Quantity& quantity : quantities) {
    const std::size_t budget = std::clamp<std::size_t>(
        6000 / (quantities.size() + input.output.compared.size()), 24, 1000);
    const Curve curve = series.curve(input, quantity);
    Json json{{"kind", static_cast<int>(quantity.kind)},
              {"name", quantity.name},
              {"computed", columns_json({&curve.times, &curve.values}, budget)},
              {"measured", Json::array()},
              {"compared", Json::array()}};
    std::vector<Curve> measured;
    for (const Observation& observation : input.observed) {
      if (observation.of != quantity) continue;
      const Curve& readings = measured.emplace_back(
          curve_until(measured_curve(observation, curve.initial), input.times.back()));
      const Misfit misfit = misfit_of(input, series, observation);
      json["measured"].push_back(
          {{"readings", columns_json({&readings.times, &readings.values}, 400)},
           {"error", observation.error},
           {"count", misfit.readings},
           {"rmse", misfit.rmse}});
    }
    std::vector<Curve> compared;
    for (const Comparison& other : input.output.compared) {
      if (other.of != quantity) continue;
      Curve shown = curve_until({curve.initial, other.times, other.values}, input.times.back());
      if (shown.times.empty()) continue;
      json["compared"].push_back(
          {{"name", other.name}, {"values", columns_json({&shown.times, &shown.values}, budget)}});
      compared.push_back(std::move(shown));
    }
    json["diagnostics"] = diagnostics_json(input, quantity, curve, measured, compared, budget);
    curves.push_back(std::move(json));
  }
  return curves;
}

Json breakthroughs_json(const CaseInput& input, const Carried& carried, const History& history) {
  const Series& series = history.series;
  const std::size_t openings = openings_of(input.problem, std::nullopt).size();
  const std::size_t first = carried.is_heat() && input.problem.tracer ? openings : 0;
  Json all = Json::array();
  for (const Breakthrough& found : breakthroughs_of(input, carried, history)) {
    Json& json = all.emplace_back(Json{{"name", found.name},
                                       {"arrivals", found.arrivals},
                                       {"peak", found.peak},
                                       {"peakTime", found.peak_time},
                                       {"yield", found.yield}});
    if (found.opening < 0) continue;
    std::vector<double> yields(series.times.size());
    for (std::size_t n = 0; n < yields.size(); ++n)
      yields[n] = series.yields[n * (series.yields.size() / yields.size()) + first + found.opening];
    json["yields"] = columns_json({&series.times, &yields}, 400);
  }
  return all;
}

Json flow_logs_json(const Problem& problem, const std::vector<FlowLog>& logs) {
  Json wells = Json::array();
  if (logs.empty()) return wells;
  const std::vector<WellInflow>& last = logs.back().inflows;
  const std::size_t times = std::clamp<std::size_t>(20'000 / (last.size() + 1), 2, 60);
  for (int w = 0; w < std::ssize(problem.wells); ++w) {
    Json json{{"name", problem.wells[w].name}};
    for (const WellInflow& entry : last) {
      if (entry.well != w) continue;
      json["depths"].push_back(entry.depth);
      json["fractures"].push_back(entry.fracture < 0 ? Json() : Json(source_of(problem, entry)));
    }
    if (json["depths"].size() < 2) continue;
    for (const std::size_t n : thinned(logs.size(), times)) {
      std::vector<double> inflows;
      for (const WellInflow& entry : logs[n].inflows) {
        if (entry.well == w) inflows.push_back(entry.inflow);
      }
      if (inflows.empty()) continue;
      json["times"].push_back(logs[n].time);
      json["inflows"].push_back(inflows);
    }
    wells.push_back(std::move(json));
  }
  return wells;
}

}  // namespace fracflow::detail
