#include "results/fracture_gauge.hpp"

#include "parallel/for_each.hpp"
#include "results/transport_results.hpp"
#include "stepping/fields.hpp"

namespace fracflow::detail {

FractureGauge::FractureGauge(const Problem& problem, const Solution& any)
    : problem_(problem), inlets_(problem.fractures.size()) {
  const Domain& domain = Fields::of(any).domain();
  const Network& network = domain.network;
  const std::vector<int>& fracture_of = network.grid.mesh.regions;
  for (int cell = 0; cell < network.cells; ++cell) {
    Inlets& inlets = inlets_[fracture_of[cell]];
    if (inlets.end_cell == 0) inlets.first_cell = cell;
    inlets.end_cell = cell + 1;
  }
  for (const Wall& wall : domain.faces.walls) {
    if (wall.fracture_face >= 0 && wall.conducts)
      inlets_[domain.faces.on_fractures[wall.fracture_face].fracture].walls.push_back(
          wall.half_face);
  }
  const auto open = [&](int cell, const ElementFace& at) {
    if (cell >= network.cells) return;
    inlets_[fracture_of[cell]].openings.emplace_back(network.behind(at),
                                                     at.element * network.stride + at.face);
  };
  for (const Junction& junction : network.junctions) {
    for (const ElementFace& at : junction.branches) open(at.element, at);
  }
  for (const FractureEnd& end : network.ends) {
    open(end.at.element, end.via == FractureEnd::Via::face ? end.at : end.outlet());
    if (end.via == FractureEnd::Via::junction) open(end.at.element, {end.leak, 0, 1});
  }
  for (const Bore& bore : domain.bores) {
    for (const BoreLink& link : bore.links) {
      if (link.in() == Medium::fracture) open(link.cell, {link.element, 0, 1});
    }
  }
  for (Inlets& inlets : inlets_) {
    std::ranges::sort(inlets.openings);
    inlets.openings.erase(std::unique(inlets.openings.begin(), inlets.openings.end()),
                          inlets.openings.end());
  }
}

double FractureGauge::throughflow(const Solution& solution, int fracture) const {
  const Fields& fields = Fields::of(solution);
  const Inlets& inlets = inlets_[fracture];
  double in = 0;
  double out = 0;
  const auto add = [&](double inflow) { (inflow > 0 ? in : out) += std::abs(inflow); };
  for (const int wall : inlets.walls) add(fields.outflow(wall));
  // Water that crosses an intersection and stays in the fracture has not entered it again.
  const Vector& outflow = fields.state().interface.iterate.q;
  for (auto opening = inlets.openings.begin(); opening != inlets.openings.end();) {
    double net = 0;
    for (const int behind = opening->first;
         opening != inlets.openings.end() && opening->first == behind; ++opening)
      net -= outflow[opening->second];
    add(net);
  }
  const Field& source = problem_.fractures[fracture].coefficients.source;
  for (int cell = inlets.first_cell; cell < inlets.end_cell && !vanishes(source); ++cell) {
    add(fields.domain().network.elements[cell].measure *
        source(fields.domain().fracture_site(cell, solution.time())));
  }
  return problem_.thickness * std::max(in, out);
}

FractureReadings FractureGauge::read(const Solution& solution) const {
  const Domain& domain = Fields::of(solution).domain();
  const std::span<const double> pressure = solution.fracture_pressure();
  FractureReadings readings{solution.time(), std::vector<double>(inlets_.size()),
                            std::vector<double>(inlets_.size())};
  const auto mean_of = [&](std::span<const double> values, int f) {
    double size = 0;
    double integral = 0;
    for (int cell = inlets_[f].first_cell; cell < inlets_[f].end_cell; ++cell) {
      size += domain.network.elements[cell].measure;
      integral += domain.network.elements[cell].measure * values[cell];
    }
    return size > 0 ? integral / size : NAN;
  };
  for_each_range(count_of(inlets_), 64, [&](int begin, int end) {
    for (int f = begin; f < end; ++f) {
      readings.pressure[f] = mean_of(pressure, f);
      readings.flow[f] = throughflow(solution, f);
    }
  });
  for (const Carried& carried : carried_in(problem_)) {
    const std::span<const double> values = (solution.*carried.field)(Medium::fracture);
    const TransportReport& range = *(solution.report().*carried.report);
    std::vector<double>& means = readings.carried.emplace_back();
    // Rounding must not take a mean out of the values' range.
    for (int f = 0; f < count_of(inlets_); ++f)
      means.push_back(std::clamp(mean_of(values, f), range.least, range.greatest));
  }
  return readings;
}

}  // namespace fracflow::detail
