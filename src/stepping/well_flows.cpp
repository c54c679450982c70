#include "stepping/well_flows.hpp"

#include <map>

namespace fracflow::detail {
namespace {

double pressure_around(const State& state, const BoreLink& link) {
  if (link.in() == Medium::fracture) return state.interface.iterate.x[link.cell];
  const auto [subdomain, cell] = state.layout->parts.addresses[link.cell];
  return state.rock[subdomain].driving_pressure(cell);
}

/// Stretches of one length, which is at least that of the links, and a hundredth of them all.
class RockLog {
 public:
  explicit RockLog(const Bore& bore) {
    double bottom = -Box::far;
    for (const BoreLink& link : bore.links) {
      if (link.in() != Medium::rock) continue;
      top_ = std::min(top_, link.top);
      bottom = std::max(bottom, link.bottom);
      length_ = std::max(length_, link.bottom - link.top);
    }
    if (length_ > 0)
      length_ = (bottom - top_) / std::min(100.0, std::floor((bottom - top_) / length_ + 1e-6));
  }

  void add(const BoreLink& link, double inflow) {
    if (link.bottom <= link.top) return add_at(link.top, link.top, inflow);
    for (double from = link.top; from < link.bottom;) {
      const double end = top_ + length_ * (stretch_at(from) + 1);
      const double to = end < link.bottom - 1e-6 * length_ ? end : link.bottom;
      add_at(from, to, inflow * (to - from) / (link.bottom - link.top));
      from = to;
    }
  }

  void append_to(std::vector<WellInflow>& log, int well) const {
    for (const auto& [number, stretch] : stretches_)
      log.push_back({well, -1, (stretch.top + stretch.bottom) / 2, stretch.inflow});
  }

 private:
  struct Stretch {
    double top = Box::far;
    double bottom = -Box::far;
    double inflow = 0;
  };

  [[nodiscard]] int stretch_at(double depth) const {
    return length_ > 0 ? static_cast<int>((depth - top_) / length_ + 1e-6) : 0;
  }
  void add_at(double from, double to, double inflow) {
    Stretch& stretch = stretches_[stretch_at(from)];
    stretch = {std::min(stretch.top, from), std::max(stretch.bottom, to), stretch.inflow + inflow};
  }

  double top_ = Box::far;
  double length_ = 0;
  std::map<int, Stretch> stretches_;
};

}  // namespace

WellControl control_of(const Problem& problem, int well, double value, const State& state,
                       double before) {
  const Well& given = problem.wells[well];
  const Bore& bore = state.layout->domain.bores[well];
  if (given.kind == Well::Kind::pressure) {
    const double most = given.max_rate.value_or(Box::far) / problem.thickness;
    return {bore.element, -most, most, state.datum.excess(value, bore.gauge),
            WellControl::Mode::at_pressure};
  }
  const double rate = value / problem.thickness;
  const std::optional<double> limit = rate < 0 ? given.min_pressure : given.max_pressure;
  if (!limit) return {bore.element, rate, rate};
  // A pump at its limit may stop, but does not run backwards.
  const double pressure = state.datum.excess(*limit, bore.gauge);
  return {bore.element, std::min(rate, 0.0), std::max(rate, 0.0), pressure,
          rate == 0 || before < pressure ? WellControl::Mode::at_most
          : before > pressure            ? WellControl::Mode::at_least
                                         : WellControl::Mode::at_pressure};
}

Vector link_inflows(const State& state, int well) {
  const Domain& domain = state.layout->domain;
  const Bore& bore = domain.bores[well];
  const Iterate& iterate = state.interface.iterate;
  Vector inflows(bore.links.size());
  for (int k = 0; k < count_of(inflows) && state.is_solved; ++k) {
    const BoreLink& link = bore.links[k];
    inflows[k] = link.in() == Medium::fracture
                     ? iterate.q[link.element * domain.network.stride]
                     : state.rock_model->link_conductance[well][k] *
                           (pressure_around(state, link) - iterate.x[bore.sandface]);
  }
  return inflows;
}

double total_conductance(const State& state, int well) {
  const std::vector<BoreLink>& links = state.layout->domain.bores[well].links;
  double sum = 0;
  for (int k = 0; k < count_of(links); ++k) {
    sum += links[k].in() == Medium::rock
               ? state.rock_model->link_conductance[well][k]
               : 1 / (links[k].resistance * state.fracture_model->laws[links[k].cell].resistivity);
  }
  return sum;
}

bool reports_its_cell(const Bore& bore) {
  return bore.links.size() == 1 && bore.links[0].skin_resistance == 0;
}

double well_pressure(const State& state, int well) {
  const Bore& bore = state.layout->domain.bores[well];
  const double level = state.datum.at(bore.gauge);
  if (!reports_its_cell(bore)) return level + state.interface.iterate.x[bore.element];
  const BoreLink& link = bore.links[0];
  if (link.in() == Medium::fracture) return level + state.interface.pressure_in(link.cell);
  const auto [subdomain, cell] = state.layout->parts.addresses[link.cell];
  return level + state.rock[subdomain].pressure[cell];
}

std::vector<WellInflow> flow_log(const State& state) {
  std::vector<WellInflow> log;
  const std::vector<Bore>& bores = state.layout->domain.bores;
  for (int well = 0; well < count_of(bores); ++well) {
    const std::vector<BoreLink>& links = bores[well].links;
    Vector inflows = link_inflows(state, well);
    scale(inflows, state.fracture_model->thickness);
    RockLog rock(bores[well]);
    std::map<std::pair<int, double>, double> by_fracture_and_depth;
    for (int k = 0; k < count_of(links); ++k) {
      if (links[k].in() == Medium::rock) {
        rock.add(links[k], inflows[k]);
      } else {
        by_fracture_and_depth[{links[k].fracture, links[k].depth}] += inflows[k];
      }
    }
    for (const auto& [place, inflow] : by_fracture_and_depth)
      log.push_back({well, place.first, place.second, inflow});
    rock.append_to(log, well);
  }
  std::ranges::stable_sort(log, {},
                           [](const WellInflow& at) { return std::pair(at.well, at.depth); });
  return log;
}

void fill_bore(State& state, int well, std::optional<double> pressure) {
  const Bore& bore = state.layout->domain.bores[well];
  Vector& x = state.interface.iterate.x;
  double mean = 0;
  double area = 0;
  for (const BoreLink& link : bore.links) {
    area += link.area;
    mean += link.area / area * (pressure_around(state, link) - mean);
    if (link.element >= 0) x[link.element] = x[link.cell];
  }
  x[bore.sandface] = x[bore.element] = pressure ? state.datum.excess(*pressure, bore.gauge) : mean;
}

void add_slugs(State& state, const Problem& problem) {
  for (int well = 0; well < count_of(problem.wells); ++well) {
    if (!problem.wells[well].initial) continue;
    fill_bore(state, well, problem.wells[well].initial);
    state.report.well_pressure[well] = well_pressure(state, well);
  }
}

}  // namespace fracflow::detail
