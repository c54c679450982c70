#include "stepping/flux_gauge.hpp"

#include <utility>

#include "stepping/well_flows.hpp"

namespace fracflow::detail {
namespace {

/// The step's mean of what `read` gives of a state.
template <class Read>
double over_stages(const FlowStep& step, const Read& read) {
  const double last = read(*step.end);
  return step.stage ? last + (1 - step.round.gamma) * (read(*step.stage) - last) : last;
}

}  // namespace

void FluxGauge::prepare(const FlowStep& step) {
  currents_.inflow.resize(2 * volumes_.links.size());
  currents_.port_outflow.resize(volumes_.ports.size());
  currents_.is_steady = step.is_steady;
  if (taps_.empty()) place_taps(*step.end->rock_model);
}

void FluxGauge::place_taps(const RockModel& rock) {
  const Domain& domain = layout_.domain;
  const int sides = info(domain.mesh->shape).faces;
  taps_.resize(layout_.parts.subdomains.size());
  const auto place = [&](int h, int target, double share) {
    if (h < 0 || !domain.conducting.has(h / sides)) return;
    const auto [subdomain, cell] = layout_.parts.addresses[h / sides];
    taps_[subdomain].list.push_back({cell, h % sides, target, share});
  };
  const auto resistance = [&](int node) {
    const Tensor& r = rock.resistivity[volumes_.cell_of[node]];
    return volumes_.measures[node] * (r.xx + r.yy);
  };
  for (int l = 0; l < volumes_.first_in_network; ++l) {
    const auto [from, to, faces] = volumes_.links[l];
    if (domain.faces.across[faces[0]] < 0 || from >= domain.conducting.count()) continue;
    // The cell that resists more has less round-off in its flux. A close call keeps the order.
    const bool from_end = resistance(to) > 4 * resistance(from);
    place(faces[from_end ? 1 : 0], l, from_end ? -1 : 1);
  }
  for (int l = volumes_.first_wall; l < volumes_.first_of_bores; ++l) {
    place(volumes_.links[l].faces[0], l,
          l < volumes_.end_of_walls ? volumes_.wall_shares[l - volumes_.first_wall] : 1);
  }
  for (int k = 0; k < count_of(volumes_.ports); ++k) {
    if (volumes_.ports[k].by == ControlVolumes::Port::By::rock)
      place(volumes_.ports[k].face, ~k, 1);
  }
}

void FluxGauge::calibrate(int subdomain, const State& state) {
  Taps& taps = taps_[subdomain];
  const Domain& domain = layout_.domain;
  // Only rectangles and bricks change their conductance with the step.
  const double size = info(domain.mesh->shape).simplex ? HUGE_VAL : state.solved_size;
  if (taps.rock == state.rock_model && taps.step_size == size) return;
  taps.rows.clear();
  with_shape(domain.mesh->shape, [&](auto shape) {
    taps.rows.reserve(taps.list.size() * info(shape).faces);
    CellMatrix conductance{};
    int known = -1;
    for (const Tap& tap : taps.list) {
      const int cell = layout_.parts.subdomains[subdomain].cells[tap.cell];
      if (std::exchange(known, cell) != cell)
        conductance = state.rock_model->in_step(domain, cell, shape, size).conductance;
      for (int j = 0; j < info(shape).faces; ++j)
        taps.rows.push_back(tap.share * conductance[tap.side][j]);
    }
  });
  taps.rock = state.rock_model;
  taps.step_size = size;
}

void FluxGauge::read_rock(const FlowStep& step, int part) {
  const int subdomains = count_of(taps_);
  for (int i = subdomains * part / parts(); i < subdomains * (part + 1) / parts(); ++i) {
    calibrate(i, *step.end);
    const int* faces = layout_.parts.subdomains[i].faces.data();
    with_shape(layout_.domain.mesh->shape, [&](auto shape) {
      constexpr int sides = info(shape).faces;
      const double* row = taps_[i].rows.data();
      for (const Tap& tap : taps_[i].list) {
        const double flux = over_stages(step, [&](const State& state) {
          const SubdomainState& values = state.rock[i];
          const double pressure = values.driving_pressure(tap.cell);
          double sum = 0;
          for (int j = 0; j < sides; ++j)
            sum += row[j] * (pressure - values.traces[faces[tap.cell * sides + j]]);
          return sum;
        });
        row += sides;
        if (tap.target >= 0) {
          currents_.set_flux(tap.target, flux);
        } else {
          currents_.port_outflow[~tap.target] = flux;
        }
      }
    });
  }
}

/// For each link of the bores.
void FluxGauge::read_bores(const State& state, double weight, Vector& inflows) const {
  for (int w = 0; w < count_of(volumes_.bores); ++w) {
    const ControlVolumes::BoreRun& bore = volumes_.bores[w];
    const Vector taken = link_inflows(state, w);
    Vector rising(bore.lengths.size() + 1);
    double* own = &inflows[bore.first_link - volumes_.first_of_bores];
    for (int k = 0; k < count_of(taken); ++k) {
      own[k] += weight * taken[k];
      rising[volumes_.links[bore.first_link + k].to - bore.first_station] += taken[k];
    }
    for (int s = count_of(bore.lengths) - 1; s > 0; --s)
      own[count_of(taken) + s - 1] += weight * (rising[s] += rising[s + 1]);
  }
}

void FluxGauge::read_network(const FlowStep& step) {
  const auto outflow = [&](int face) {
    return over_stages(step, [&](const State& state) { return state.interface.iterate.q[face]; });
  };
  for (int l = volumes_.first_in_network; l < volumes_.first_wall; ++l) {
    const auto [first, second] = volumes_.links[l].faces;
    currents_.set_flux(l, second < 0 ? outflow(first) : (outflow(first) - outflow(second)) / 2);
  }
  Vector inflows(count_of(volumes_.links) - volumes_.first_of_bores);
  read_bores(*step.end, step.stage ? step.round.gamma : 1, inflows);
  if (step.stage) read_bores(*step.stage, 1 - step.round.gamma, inflows);
  for (int k = 0; k < count_of(inflows); ++k)
    currents_.set_flux(volumes_.first_of_bores + k, inflows[k]);
  const int boundaries = count_of(layout_.domain.network.galleries);
  for (int k = 0; k < count_of(volumes_.ports); ++k) {
    const ControlVolumes::Port& port = volumes_.ports[k];
    if (port.by == ControlVolumes::Port::By::network)
      currents_.port_outflow[k] = outflow(port.face);
    if (port.by != ControlVolumes::Port::By::well) continue;
    currents_.port_outflow[k] = over_stages(step, [&](const State& state) {
      return state.report.well_outflow[port.opening - boundaries] / state.fracture_model->thickness;
    });
  }
  read_sources(step);
}

void FluxGauge::read_sources(const FlowStep& step) {
  const Domain& domain = layout_.domain;
  currents_.sources.clear();
  const auto add_source = [&](const CheckedField& source, int node, const Site& site) {
    const double rate = over_stages(step, [&](const State& state) {
      Moment moment = step.round.moment;
      if (&state == step.stage.get()) moment.time = state.report.time;
      return rate_at(source, site, moment);
    });
    if (rate != 0) currents_.sources.push_back({node, -rate * volumes_.measures[node]});
  };
  if (step.rock_source) {
    const CheckedField source(*step.rock_source, "the rock's source", Range::finite,
                              domain.dimension(), domain.mesh->cell_count());
    for (int node = 0; node < domain.conducting.count(); ++node) {
      const int cell = volumes_.cell_of[node];
      add_source(source, node, {domain.mesh->centroid(cell), 0, cell});
    }
  }
  const std::vector<int>& fracture_of = domain.network.grid.mesh.regions;
  for (const auto& [f, field] : step.fracture_sources) {
    const CheckedField source(field, "a fracture's source", Range::finite, domain.dimension(),
                              domain.face_count(f));
    auto cell = static_cast<int>(std::ranges::lower_bound(fracture_of, f) - fracture_of.begin());
    for (; cell < count_of(fracture_of) && fracture_of[cell] == f; ++cell)
      add_source(source, volumes_.first_fracture + cell, domain.fracture_site(cell));
  }
}

}  // namespace fracflow::detail
