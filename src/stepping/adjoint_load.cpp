#include "stepping/adjoint_load.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <fracflow/error.hpp>
#include <set>

#include "stepping/fields.hpp"
#include "stepping/well_flows.hpp"

namespace fracflow::detail {
namespace {

void check_slopes(const Vector& slopes, int count, const char* name) {
  if (!slopes.empty() && count_of(slopes) != count) {
    throw InputError(fmt::format("the objective has {} slopes by {}; give {}, or none",
                                 slopes.size(), name, count));
  }
  if (!std::ranges::all_of(slopes, [](double slope) { return std::isfinite(slope); }))
    throw InputError(fmt::format("a slope of the objective by {} is not finite", name));
}

/// Differentiates a sample by the few values around it. It is linear in them but for its limiter,
/// so differences on a copy of the state are exact to round-off.
class SampleSlopes {
 public:
  SampleSlopes(const State& state, AdjointLoad& load)
      : state_(std::make_shared<State>(state)), fields_(state_), load_(load) {}

  void add(const ObjectiveSlopes::Sample& sample) {
    sample_ = sample;
    const int cell = layout().cell_at(sample.at, sample.in);
    if (cell < 0 || !std::isfinite(sample.slope)) {
      throw InputError(fmt::format(
          "the objective has the slope {} at {}; give a finite one, at a point that has a pressure",
          sample.slope, to_text(sample.at, layout().domain.dimension())));
    }
    state_->datum = {sample.at, 0, state_->datum.weight};
    std::vector<int> around = layout().cells_around(cell, sample.in);
    if (sample.in == Medium::fracture) return add_in_fracture(cell, around);
    std::erase_if(around, [&](int other) { return !layout().domain.conducting.has(other); });
    add_in_rock(around);
  }

 private:
  [[nodiscard]] const Layout& layout() const { return *state_->layout; }

  /// Small beside the differences between these pressures, and large beside their round-off.
  static double step_among(const Vector& pressures) {
    const auto [low, high] = std::ranges::minmax(pressures);
    const double step = std::max(1e-5 * (high - low), 1e-8 * std::max(-low, high));
    return step > 1e-200 ? step : 1;
  }

  double slope_by(double& value, double step) {
    const double kept = value;
    const double high = value = kept + step;
    const double above = fields_.sample(sample_.at, sample_.in);
    const double low = value = kept - step;
    const double below = fields_.sample(sample_.at, sample_.in);
    value = kept;
    return sample_.slope * (above - below) / (high - low);
  }

  /// A lead is the unknown less the pressure. One of 0 tells that the step was not short.
  double slope_by_lead(Vector& leads, int cell, double step) {
    return value_or_zero(leads, cell) != 0 ? slope_by(leads[cell], step) : 0;
  }

  void add_in_rock(const std::vector<int>& around) {
    const Decomposition& parts = layout().parts;
    const int sides = info(layout().domain.mesh->shape).faces;
    Vector pressures;
    std::set<std::pair<int, int>> faces;
    for (const int other : around) {
      const auto [i, c] = parts.addresses[other];
      pressures.push_back(state_->rock[i].pressure[c]);
      for (int j = 0; j < sides; ++j) {
        const int face = parts.subdomains[i].faces[c * sides + j];
        pressures.push_back(state_->rock[i].traces[face]);
        if (face < parts.subdomains[i].unknowns) faces.emplace(i, face);
      }
    }
    const double step = step_among(pressures);
    load_.rock.resize(parts.subdomains.size());
    for (const int other : around) {
      const auto [i, c] = parts.addresses[other];
      const double by_lead = slope_by_lead(state_->rock[i].lead, c, step);
      load_.rock[i].driving.emplace_back(c, by_lead);
      load_.rock[i].pressures.emplace_back(c,
                                           slope_by(state_->rock[i].pressure[c], step) - by_lead);
    }
    for (const auto& [i, face] : faces)
      load_.rock[i].traces.emplace_back(face, slope_by(state_->rock[i].traces[face], step));
  }

  void add_in_fracture(int cell, const std::vector<int>& around) {
    const Network& network = layout().domain.network;
    InterfaceState& interface = state_->interface;
    std::set<int> unknowns(around.begin(), around.end());
    for (const int other : around) {
      const Element& element = network.elements[other];
      unknowns.insert(element.behind.begin(), element.behind.begin() + element.faces);
    }
    Vector pressures;
    for (const int u : unknowns) pressures.push_back(interface.iterate.x[u]);
    const double step = step_among(pressures);
    for (const int u : unknowns) {
      if (u < network.free_unknowns)
        load_.unknowns.emplace_back(u, slope_by(interface.iterate.x[u], step));
    }
    for (const int other : around) {
      const double by_lead = slope_by_lead(interface.lead, other, step);
      load_.unknowns.emplace_back(other, by_lead);
      load_.pressures.emplace_back(other, -by_lead);
    }
    const Element& element = network.elements[cell];
    const double resistivity = state_->fracture_model->laws[cell].resistivity;
    double& inertia = interface.inertia[cell];
    for (int j = 0; j < element.faces; ++j) {
      const int face = cell * network.stride + j;
      const double resistance = resistivity * (1 + inertia) * element.mass[j][j];
      load_.flows.emplace_back(face, slope_by(interface.iterate.q[face], step / resistance));
    }
    load_.secants.emplace_back(cell, slope_by(inertia, 1e-4 * (1 + inertia)) / resistivity);
  }

  std::shared_ptr<State> state_;
  Fields fields_;
  AdjointLoad& load_;
  ObjectiveSlopes::Sample sample_;
};

}  // namespace

AdjointLoad adjoint_load(const State& state, const ObjectiveSlopes& slopes) {
  const Layout& layout = *state.layout;
  const Domain& domain = layout.domain;
  check_slopes(slopes.boundary_outflow, count_of(state.report.boundary_outflow),
               "boundary_outflow");
  check_slopes(slopes.well_outflow, count_of(domain.bores), "well_outflow");
  check_slopes(slopes.well_pressure, count_of(domain.bores), "well_pressure");
  check_slopes(slopes.pressure, domain.mesh->cell_count(), "pressure");
  check_slopes(slopes.fracture_pressure, domain.network.cells, "fracture_pressure");

  AdjointLoad load;
  scale(load.boundary_outflow = slopes.boundary_outflow, state.fracture_model->thickness);
  scale(load.well_outflow = slopes.well_outflow, state.fracture_model->thickness);
  const auto add_cell = [&](Medium in, int cell, double slope) {
    if (slope == 0 || (in == Medium::rock && !domain.conducting.has(cell))) return;
    if (in == Medium::fracture) return load.pressures.push_back({cell, slope});
    const auto [subdomain, own] = layout.parts.addresses[cell];
    load.rock.resize(layout.parts.subdomains.size());
    load.rock[subdomain].pressures.emplace_back(own, slope);
  };
  for (int c = 0; c < count_of(slopes.pressure); ++c) add_cell(Medium::rock, c, slopes.pressure[c]);
  for (int c = 0; c < count_of(slopes.fracture_pressure); ++c)
    add_cell(Medium::fracture, c, slopes.fracture_pressure[c]);
  for (int w = 0; w < count_of(slopes.well_pressure); ++w) {
    const Bore& bore = domain.bores[w];
    if (reports_its_cell(bore)) {
      add_cell(bore.links[0].in(), bore.links[0].cell, slopes.well_pressure[w]);
    } else {
      load.unknowns.emplace_back(bore.element, slopes.well_pressure[w]);
    }
  }
  if (slopes.samples.empty()) return load;
  SampleSlopes sampler(state, load);
  for (const ObjectiveSlopes::Sample& sample : slopes.samples) sampler.add(sample);
  return load;
}

}  // namespace fracflow::detail
