#include "results/series.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "formats/escape.hpp"
#include "model/schedule.hpp"
#include "results/transport_results.hpp"
#include "stepping/fields.hpp"

namespace fracflow::detail {
namespace {

/// In the order of quantities_of.
std::vector<double> row_of(const CaseInput& input, const StepReport& step,
                           std::span<const double> probes) {
  const Problem& problem = input.problem;
  std::vector<double> row;
  for (const Quantity& quantity : quantities_of(input)) {
    const auto sum_of = [&](const auto& entries, const std::vector<double>& values) {
      double sum = 0;
      for (std::size_t k = 0; k < entries.size(); ++k)
        sum += entries[k].name == quantity.name ? values[k] : 0;
      return sum;
    };
    if (quantity.kind == Quantity::Kind::outflow) {
      row.push_back(sum_of(problem.boundaries, step.boundary_outflow) +
                    sum_of(problem.wells, step.well_outflow));
    } else if (quantity.kind == Quantity::Kind::well_pressure) {
      const auto well = std::ranges::find(problem.wells, quantity.name, &Well::name);
      row.push_back(step.well_pressure[well - problem.wells.begin()]);
    }
  }
  row.insert(row.end(), probes.begin(), probes.end());
  return row;
}

/// Before the first step a cell has no gradient, so the initial values are read at the point.
double initial_at(const Problem& problem, const Solution& start, const Point& x, Medium in) {
  const Fields& fields = Fields::of(start);
  const int cell = fields.state().layout->cell_at(x, in);
  if (cell < 0) return NAN;
  if (in == Medium::rock) return problem.rock.initial({x, 0, cell});
  const Domain& domain = fields.domain();
  const std::optional<Field>& own =
      problem.fractures[domain.network.grid.mesh.regions[cell]].initial;
  return own ? (*own)({x, 0, domain.fracture_site(cell).cell})
             : problem.rock.initial({x, 0, domain.face_of_cell(cell).cell});
}

std::vector<double> probe_values(const CaseInput& input, const Solution& solution) {
  const bool is_initial = solution.step() == 0 && solution.report().iterations == 0;
  std::vector<double> values;
  for (const Probe& probe : input.probes) {
    if (probe.points.size() != 1) continue;
    values.push_back(is_initial ? initial_at(input.problem, solution, probe.points[0], probe.in)
                                : solution.sample(probe.points, probe.in)[0]);
  }
  for (const Carried& carried : carried_in(input.problem)) {
    const std::vector<NamedOpening> openings =
        openings_of(input.problem, solution.report().*carried.report);
    for (const NamedOpening& opening : openings) values.push_back(opening.value);
    for (const Probe& probe : input.probes) {
      if (probe.points.size() == 1 &&
          std::ranges::count(openings, probe.name, &NamedOpening::name) == 0)
        values.push_back((solution.*carried.sample)(probe.points, probe.in)[0]);
    }
  }
  return values;
}

/// Lagrange's polynomial in the logarithm of the time since `start`, along which a response is
/// smooth.
double in_log_time(std::span<const double> times, std::span<const double> values, double start,
                   double time) {
  double sum = 0;
  for (std::size_t i = 0; i < times.size(); ++i) {
    double weight = 1;
    for (std::size_t j = 0; j < times.size(); ++j) {
      if (j == i) continue;
      weight *= std::log((time - start) / (times[j] - start)) /
                std::log((times[i] - start) / (times[j] - start));
    }
    sum += weight * values[i];
  }
  return sum;
}

}  // namespace

std::map<std::string, double> quantities_at(const CaseInput& input, const Solution& solution) {
  const std::vector<double> row = row_of(input, solution.report(), probe_values(input, solution));
  std::map<std::string, double> named;
  for (const Quantity& quantity : quantities_of(input))
    named.emplace(quantity.label(), row[named.size()]);
  return named;
}

double Curve::at(double time, std::span<const double> changes) const {
  const auto first_from = [&](double t) {
    return std::ranges::lower_bound(times, t) - times.begin();
  };
  const std::ptrdiff_t next = first_from(time * (1 - same_time));
  if (time < 0 || next == std::ssize(times)) return NAN;
  if (times[next] <= time * (1 + same_time)) return values[next];
  const auto change = std::ranges::lower_bound(changes, time * (1 - same_time));
  const double start = change == changes.begin() ? 0 : change[-1];
  const std::ptrdiff_t first = first_from(start * (1 + same_time));
  const std::ptrdiff_t end =
      change == changes.end() ? std::ssize(times) : first_from(*change * (1 + same_time));
  const double time_before = next > 0 ? times[next - 1] : 0;
  const double before = next > 0 ? values[next - 1] : initial;
  if (next <= first || next >= end)
    return std::lerp(before, values[next], (time - time_before) / (times[next] - time_before));
  const std::ptrdiff_t from = std::max(first, next - 2);
  const std::size_t count = std::min(end, next + 2) - from;
  const auto [low, high] = std::minmax(before, values[next]);
  return std::clamp(in_log_time({&times[from], count}, {&values[from], count}, start, time), low,
                    high);
}

void Series::begin(const CaseInput& input, const Solution& start) {
  initial = row_of(input, start.report(), probe_values(input, start));
}

void Series::add(const CaseInput& input, const Solution& solution) {
  add(input, solution.report(), probe_values(input, solution));
}

void Series::add(const CaseInput& input, const StepReport& step, std::span<const double> probes) {
  times.push_back(step.time);
  std::ranges::copy(row_of(input, step, probes), std::back_inserter(values));
  for (const Carried& carried : carried_in(input.problem))
    std::ranges::copy(yields_of(input.problem, carried, step), std::back_inserter(yields));
}

Curve Series::curve(const CaseInput& input, const Quantity& quantity) const {
  const std::vector<Quantity> quantities = quantities_of(input);
  const std::size_t column = std::ranges::find(quantities, quantity) - quantities.begin();
  Curve result{initial.at(column)};
  for (std::size_t n = 0; n < times.size(); ++n) {
    const double value = values[n * quantities.size() + column];
    if (std::isnan(value)) continue;
    result.times.push_back(times[n]);
    result.values.push_back(value);
  }
  return result;
}

std::vector<double> residuals_of(const CaseInput& input, const Series& series,
                                 const Observation& observation) {
  const Curve curve = series.curve(input, observation.of);
  const std::vector<double> changes = changes_of(input.problem);
  std::vector<double> residuals;
  for (std::size_t k = 0; k < observation.times.size(); ++k) {
    const double value = curve.at(observation.times[k], changes);
    residuals.push_back((observation.as_drawdown ? curve.initial - value : value) -
                        observation.values[k]);
  }
  return residuals;
}

Misfit misfit_of(const CaseInput& input, const Series& series, const Observation& observation) {
  int readings = 0;
  double sum = 0;
  double squares = 0;
  for (const double residual : residuals_of(input, series, observation)) {
    if (std::isnan(residual)) continue;
    ++readings;
    sum += residual;
    squares += residual * residual;
  }
  if (readings == 0) return {observation.of.label(), 0, NAN, NAN};
  return {observation.of.label(), readings, std::sqrt(squares / readings), sum / readings};
}

std::string si_unit_of(const CaseInput& input, const Quantity& quantity) {
  if (input.output.units.assumed || quantity.kind >= Quantity::Kind::concentration) return {};
  return std::string(si_unit_of(quantity.measure(input.conventions)));
}

std::string misfit_text(const CaseInput& input, const Series& series,
                        const Observation& observation) {
  const Misfit misfit = misfit_of(input, series, observation);
  if (misfit.readings == 0)
    return fmt::format("{}: the run has no value at any reading", observation.of.label());
  const ShownUnits& units = input.output.units;
  const ShownUnit unit = observation.of.kind == Quantity::Kind::outflow ? units.rate
                         : observation.of.is_pressure()                 ? units.pressure
                                                                        : ShownUnit();
  return fmt::format(
      "{}: RMSE {:.4g}{} over {} reading{}{}", observation.of.label(), misfit.rmse / unit.size,
      units.assumed || unit.name.empty() ? "" : " " + unit.name, misfit.readings,
      misfit.readings == 1 ? "" : "s",
      observation.error > 0
          ? fmt::format(", {:.3g} times their error", misfit.rmse / observation.error)
          : "");
}

std::string history_text(const CaseInput& input, const Series& series) {
  const std::vector<Quantity> quantities = quantities_of(input);
  std::string text = "time";
  for (const Quantity& quantity : quantities) text += ',' + csv_field(quantity.label());
  auto value = series.values.begin();
  for (const double time : series.times) {
    text += fmt::format("\n{}", time);
    for (std::size_t k = 0; k < quantities.size(); ++k) text += fmt::format(",{}", *value++);
  }
  return text + '\n';
}

}  // namespace fracflow::detail
